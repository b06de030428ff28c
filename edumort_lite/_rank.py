"""From education categories to fixed segments of the education ranking."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from . import _gradient
from ._counts import require_ordered_education
from ._errors import InputError, require_choice, warn
from ._grid import Grid, gather, to_grid
from ._segments import SegmentsArgument, read_segments
from ._types import Flags, Floats

_METHODS = ("regression",)


@dataclass(frozen=True)
class _Fit:
    """The fitted model of each stratum (rows) and age (columns)."""

    grid: Grid
    alpha: Floats
    beta: Floats
    r_squared: Floats
    undefined: Flags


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
        method: ``"regression"``: unweighted least squares of the log mortality ratio on the
            category's midpoint rank. An age group in which a category has no deaths is fitted
            by Poisson likelihood instead, with a warning.

    Returns:
        An all-cause counts table. Its ``education`` is an ordered categorical labelled
        ``"0-20%"``, ``"20-40%"`` and so on. Its deaths are the model's: they are not rescaled
        to sum to the observed deaths.
    """
    lower, upper, labels = read_segments(segments)
    fit = _fit(counts, method)
    grid = fit.grid

    # A segment's rate is the overall rate times its ratio; its exposure is its share of the total.
    size = np.where(fit.undefined[..., None], np.nan, upper - lower)
    all_deaths = grid.deaths.sum(axis=-1, keepdims=True)
    ratio = np.where(all_deaths > 0, _gradient.average_ratio(fit.alpha, fit.beta, lower, upper), 0)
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
        deaths_by_cause=row_for_each_segment(all_deaths * size * ratio)[..., None],
        causes=None,
        widths_given=grid.widths_given,
    ).to_counts()


def fit_gradient(counts: pd.DataFrame, *, method: str = "regression") -> pd.DataFrame:
    """The model behind ``regroup_by_rank``: ln(mortality ratio) = alpha + beta * rank.

    Args:
        counts: A counts table with an ordered ``education`` column.
        method: As in ``regroup_by_rank``.

    Returns:
        The stratum columns, then ``age alpha beta r_squared``. ``r_squared`` is that of the log
        regression, so it is NaN where a category has no deaths or all rates are equal.
    """
    fit = _fit(counts, method)
    return fit.grid.by_age({"alpha": fit.alpha, "beta": fit.beta, "r_squared": fit.r_squared})


@np.errstate(divide="ignore", invalid="ignore")
def _fit(counts: pd.DataFrame, method: str) -> _Fit:
    require_choice("method", method, _METHODS)
    grid = to_grid(counts)
    require_ordered_education(counts)
    grid = gather(grid, ["education"])
    deaths, exposure = grid.deaths, grid.exposure
    if deaths.shape[-1] < 2:
        raise InputError(
            "Ranking needs two or more education categories in a stratum, and each has one. "
            f"The strata are {list(grid.keys.columns)}: drop any that changes with education."
        )

    shares = exposure / exposure.sum(axis=-1, keepdims=True)
    ratios = deaths / deaths.sum(axis=-1, keepdims=True) / shares  # equation 1
    lower, upper = _gradient.rank_intervals(shares)
    alpha, beta, r_squared = _gradient.fit_line((lower + upper) / 2, np.log(ratios))  # equation 2

    occupied = exposure > 0
    undefined = (occupied.sum(axis=-1) < 2) | (~occupied & (deaths != 0)).any(axis=-1)
    has_zero = (occupied & (deaths == 0)).any(axis=-1) & ~undefined
    if has_zero.any():
        alpha[has_zero], beta[has_zero] = _gradient.fit_poisson(deaths[has_zero], shares[has_zero])
    alpha[undefined] = beta[undefined] = r_squared[undefined | has_zero] = np.nan

    fit = _Fit(grid, alpha, beta, r_squared, undefined)
    _warn_special_cases(fit, has_zero)
    return fit


def _warn_special_cases(fit: _Fit, has_zero: Flags) -> None:
    cases = {
        "A category has no deaths, so Poisson likelihood replaces the log regression": has_zero,
        "All deaths are in the lowest or the highest category, so the slope is infinite and "
        "they all go to that end of the ranking; wider age groups would help": np.isinf(fit.beta),
        "The result is NaN where fewer than two categories have exposure, or one has deaths "
        "without exposure or undefined counts": fit.undefined & fit.grid.present,
    }
    found = [f"{case} ({fit.grid.places(where)})." for case, where in cases.items() if where.any()]
    if found:
        warn(" ".join(found))
