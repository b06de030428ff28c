"""Summing a counts table over some of its columns."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ._errors import InputError
from ._grid import gather, to_grid


def pool(counts: pd.DataFrame, over: str | Iterable[str]) -> pd.DataFrame:
    """Sum deaths and exposure over one or more columns.

    Args:
        counts: A counts table. The strata that are summed must have the same age groups.
        over: A column or a list of them: any stratum, ``education``, ``cause`` (exposure counts
            once) or ``age`` (one group that spans all the ages).

    Returns:
        A counts table without those columns, ``age`` excepted.
    """
    grid = to_grid(counts)
    columns = list(over) if isinstance(over, Iterable) and not isinstance(over, str) else [over]
    allowed = [*grid.keys.columns, "age", *([] if grid.causes is None else ["cause"])]
    unknown = [column for column in columns if column not in allowed]
    if unknown:
        raise InputError(f"Cannot pool over {unknown}: choose from {allowed}.")

    if "cause" in columns:
        grid = replace(grid, deaths_by_cause=grid.deaths[..., None], causes=None)
    if "age" in columns:
        grid = replace(
            grid,
            age=grid.age[:, :1],
            width=np.nansum(grid.width, axis=1, keepdims=True),
            exposure=grid.exposure.sum(axis=1, keepdims=True),
            deaths_by_cause=grid.deaths_by_cause.sum(axis=1, keepdims=True),
        )
    grid = gather(grid, [column for column in grid.keys.columns if column in columns])
    return replace(
        grid, exposure=grid.exposure.sum(axis=2), deaths_by_cause=grid.deaths_by_cause.sum(axis=2)
    ).to_counts()
