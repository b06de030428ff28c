"""From education categories to fixed segments of the education ranking."""

import numpy as np
import pandas as pd

from . import _gradient
from ._fit import Fit, by_category, fit
from ._grid import Grid
from ._segments import Segments, SegmentsArgument, read_segments
from ._types import Floats


def regroup_by_rank(
    counts: pd.DataFrame, segments: SegmentsArgument = 5, *, method: str = "regression"
) -> pd.DataFrame:
    """Replace education categories with fixed segments of the education ranking.

    These are Steps 1-6 of Hendi, Elo and Martikainen (2021), done apart for every stratum and
    age. People are ranked by their share of that stratum's exposure at that age.

    Args:
        counts: A counts table with an ordered ``education`` column.
        segments: A number of equal groups, or pairs of ranks such as ``[(0, 0.34), (0.79, 1)]``.
            Pairs may overlap or leave gaps.
        method: How the curve is fitted. ``"regression"``: unweighted least squares of the log
            mortality ratio on the category's midpoint rank; an age group in which a category has
            no deaths is fitted as by ``"poisson"``, with a warning. ``"poisson"``: maximum
            likelihood, with each category at the curve's average over its ranks.
            ``"calibration"``: unweighted least squares of the ratios on those averages.

    Returns:
        An all-cause counts table. Its ``education`` is an ordered categorical labelled
        ``"0-20%"``, ``"20-40%"`` and so on. Its deaths are the model's, and only those of
        ``"poisson"`` sum to the observed deaths.
    """
    wanted = read_segments(segments)
    grid = by_category(counts)
    return by_segment(grid, fit(grid, method), wanted).to_counts()


def by_segment(grid: Grid, model: Fit, segments: Segments) -> Grid:
    """Steps 5 and 6: lay a fitted gradient on the overall rates of ``grid``."""
    lower, upper, labels = segments
    # A segment's rate is the overall rate times its ratio; its exposure is its share of the total.
    size = np.where(model.undefined[..., None], np.nan, upper - lower)
    all_deaths = grid.deaths.sum(axis=-1, keepdims=True)
    ratio = _gradient.average_ratio(model.alpha, model.beta, lower, upper)
    deaths = all_deaths * size * np.where(all_deaths > 0, ratio, 0)
    exposure = grid.exposure.sum(axis=-1, keepdims=True) * size

    def row_for_each_segment(values: Floats) -> Floats:
        return values.swapaxes(1, 2).reshape(-1, grid.age.shape[1])

    stratum, segment = np.divmod(np.arange(len(grid.keys) * len(labels)), len(labels))
    education = pd.Categorical.from_codes(segment, pd.Index(labels), ordered=True)
    return Grid(
        keys=grid.keys.take(stratum).assign(education=education),
        age=grid.age[stratum],
        width=grid.width[stratum],
        exposure=row_for_each_segment(exposure),
        deaths_by_cause=row_for_each_segment(deaths)[..., None],
        causes=None,
        widths_given=grid.widths_given,
    )
