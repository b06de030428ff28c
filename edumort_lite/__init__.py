"""Mortality by education: the helper package of the edumort-lite book.

Every method takes the same tidy *counts table* (``age``, ``deaths``, ``exposure`` and any
strata), so methods chain: ``life_expectancy(regroup_by_rank(counts, 5))``.
"""

from . import appendix, datasets, plots, report, steps
from ._errors import DataUnavailableError, DataWarning, InputError, MismatchError
from ._grid import validate_counts
from ._life_table import life_expectancy, life_table
from ._pool import pool
from ._rank import fit_gradient, regroup_by_rank

__version__ = "0.1.0"

__all__ = [
    "DataUnavailableError",
    "DataWarning",
    "InputError",
    "MismatchError",
    "appendix",
    "datasets",
    "fit_gradient",
    "life_expectancy",
    "life_table",
    "plots",
    "pool",
    "regroup_by_rank",
    "report",
    "steps",
    "validate_counts",
]
