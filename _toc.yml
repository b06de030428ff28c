format: jb-book
root: book/index
parts:
  - caption: The problem
    chapters:
      - file: notebooks/why-categories-mislead
  - caption: Life expectancy by quantile
    chapters:
      - file: notebooks/step-0-inputs
      - file: notebooks/step-1-mortality-ratios
      - file: notebooks/step-2-midpoints
      - file: notebooks/step-3-check-the-shape
      - file: notebooks/step-4-fit-the-line
      - file: notebooks/step-5-quantile-ratios
      - file: notebooks/step-6-quantile-rates
      - file: notebooks/step-7-life-expectancy
      - file: notebooks/united-states
  - caption: Beyond the example
    chapters:
      - file: notebooks/choosing-an-estimator
      - file: notebooks/how-sure-are-we
      - file: notebooks/counterfactuals
      - file: notebooks/as-published
  - caption: Look up
    chapters:
      - file: book/report
      - file: book/reference
      - file: book/running
      - file: book/sources
