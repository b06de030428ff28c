title: edumort-lite
author: the edumort-lite authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, .pytest_cache, notebooks/text, "**.ipynb_checkpoints"]

execute:
  # The book shows the stored outputs, which the tests vouch for, so it builds without the data.
  execute_notebooks: "off"

html:
  home_page_in_navbar: true

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  local_extensions:
    fold_solutions: book/_tools
    report_page: book/_tools
  recursive_update: true
  config:
    autodoc_typehints: none
    autodoc_member_order: bysource
    add_module_names: false
    napoleon_use_rtype: false
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_theme_options:
      # Without this the phone menu does not open and the desktop shows two search boxes.
      navbar_persistent: []
