"""The registry of checks behind ``edumort check``, the book's report page and the tests."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from . import _printed, appendix, steps

__all__ = ["checks"]

_COLUMNS = ["source", "table", "row", "column", "published", "computed", "tolerance", "status"]


class _Block(NamedTuple):
    """Computed cells of one table, and the status that they earn by matching."""

    table: int
    status: str
    computed: pd.DataFrame


def checks() -> pd.DataFrame:
    """Compute every registered number afresh and compare it with its paper.

    Returns:
        A row for each printed number: ``source table row column published computed tolerance
        status``. ``published`` is text, to keep the printed digits, and ``tolerance`` is half a
        unit of the last of them.
    """
    compared = []
    for source, blocks in _REGISTRY.items():
        for table, status, computed in blocks():
            cells = _printed.compare(source, table, computed)
            earned = cells["matches"].map({True: status, False: "failed"})
            compared.append(cells.assign(source=source, table=f"Table {table}", status=earned))
    return pd.concat(compared, ignore_index=True)[_COLUMNS]


def _hendi_appendix() -> Iterator[_Block]:
    # Left out: two columns of 1.000, and Table 5's copy of the overall rate. They test nothing.
    shares, rates, overall = appendix.inputs()
    ratios, midpoints = steps.mortality_ratios(rates, overall), steps.midpoints(shares)
    parameters = steps.fit(ratios, midpoints)
    quintile_ratios = steps.segment_ratios(parameters, 5)
    quintile_rates = steps.segment_rates(quintile_ratios, overall)

    def e30(columns: pd.DataFrame) -> pd.DataFrame:
        return steps.life_expectancies(columns).to_frame("e30").T

    yield _Block(1, "input", shares)
    yield _Block(2, "input", rates.join(overall))
    yield _Block(2, "reproduced", e30(rates.join(overall)))
    yield _Block(3, "reproduced", ratios)
    yield _Block(4, "reproduced", midpoints)
    yield _Block(5, "reproduced", parameters)
    yield _Block(5, "reproduced", quintile_ratios.add_prefix("ratio "))
    yield _Block(5, "reproduced", quintile_rates.add_prefix("rate "))
    yield _Block(5, "reproduced", e30(quintile_rates.add_prefix("rate ")))


_REGISTRY = {appendix._SOURCE: _hendi_appendix}


def _summary(results: pd.DataFrame) -> pd.DataFrame:
    """How many numbers of each table have each status."""
    statuses = list(dict.fromkeys([*results["status"][results["status"] != "failed"], "failed"]))
    counted = pd.crosstab([results["source"], results["table"]], results["status"])
    return counted.reindex(columns=statuses, fill_value=0).rename_axis(columns=None).reset_index()
