"""Sphinx extension: fold each run of cells tagged ``solution``, prose and code together."""

import json
from itertools import groupby
from typing import Any

from sphinx.application import Sphinx


def fold(app: Sphinx, docname: str, source: list[str]) -> None:
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = json.loads(source[0])
    cells: list[dict[str, Any]] = []
    for is_solution, run in groupby(
        notebook["cells"], lambda cell: "solution" in cell["metadata"].get("tags", [])
    ):
        if is_solution:
            cells.append(_html('<details class="solution"><summary>Solution</summary>', len(cells)))
        cells.extend(run)
        if is_solution:
            cells.append(_html("</details>", len(cells)))
    source[0] = json.dumps({**notebook, "cells": cells})


def _html(markup: str, position: int) -> dict[str, Any]:
    return {"cell_type": "markdown", "id": f"fold-{position}", "metadata": {}, "source": markup}


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", fold)
    return {"parallel_read_safe": True}
