"""The model ln R = alpha + beta * e on arrays: R is a mortality ratio and e an education rank.

Education is the last axis, lowest first; any axes may come before it. Equation numbers are those
of Hendi, Elo and Martikainen (2021).
"""

import numpy as np

from ._types import Floats


def rank_intervals(shares: Floats) -> tuple[Floats, Floats]:
    """The ranks at which each category starts and ends."""
    upper = np.cumsum(shares, axis=-1)
    return upper - shares, upper


@np.errstate(divide="ignore", invalid="ignore")
def fit_line(x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """Intercept, slope and R-squared by unweighted least squares, over the finite ``y``."""
    used = np.isfinite(y)

    def mean(values: Floats) -> Floats:
        total = np.sum(values, axis=-1, where=used, keepdims=True)
        return np.asarray(total / used.sum(axis=-1, keepdims=True))

    dx, dy = x - mean(x), y - mean(y)
    slope = mean(dx * dy) / mean(dx**2)
    intercept = mean(y) - slope * mean(x)
    # Equal ratios leave nothing to explain but rounding error.
    r_squared = np.where(mean(dy**2) > 1e-24, slope**2 * mean(dx**2) / mean(dy**2), np.nan)
    return intercept[..., 0], slope[..., 0], r_squared[..., 0]


@np.errstate(invalid="ignore")
def average_ratio(alpha: Floats, beta: Floats, lower: Floats, upper: Floats) -> Floats:
    """Equation 3: the mean of exp(alpha + beta * e) over the ranks from ``lower`` to ``upper``."""
    from scipy.special import exprel  # (exp(z) - 1) / z, and 1 at z = 0

    alpha, beta = alpha[..., None], beta[..., None]
    # Working down from the interval's highest ratio keeps a steep slope from overflowing.
    highest = np.exp(alpha + np.maximum(beta * lower, beta * upper))
    average = highest * exprel(-np.abs(beta) * (upper - lower))
    # An infinite slope (see fit_poisson) puts every death at one end of the ranking.
    holds_that_end = np.where(beta < 0, lower == 0, upper == 1)
    return np.asarray(np.where(np.isinf(beta), holds_that_end / (upper - lower), average))


@np.errstate(divide="ignore", invalid="ignore")
def fit_poisson(deaths: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Maximum-likelihood alpha and beta, if deaths are Poisson around equation 3's averages.

    The best beta makes the mean rank of the dead, as the model places them inside their own
    categories, equal to the mean rank that it predicts. The best alpha then returns the total.
    """
    from scipy.special import exprel

    lower, upper = rank_intervals(shares)
    share_of_deaths = deaths / deaths.sum(axis=-1, keepdims=True)
    # The likelihood has one peak, so halving cannot fail; sinh lets it reach any slope.
    position, step = np.zeros(deaths.shape[:-1]), 10.0
    while step > 1e-13:
        beta = np.sinh(position)
        observed = (share_of_deaths * _mean_rank(beta[..., None], lower, upper)).sum(axis=-1)
        position = position + step * np.sign(observed - _mean_rank(beta, 0.0, 1.0))
        step /= 2
    beta = np.sinh(position)
    alpha = -np.maximum(beta, 0) - np.log(exprel(-np.abs(beta)))

    # With every death in the lowest or the highest category the likelihood rises without end.
    sole = (deaths > 0) & (np.count_nonzero(deaths, axis=-1, keepdims=True) == 1)
    people_so_far = np.cumsum(shares > 0, axis=-1)
    lowest = (sole & (people_so_far == 1)).any(axis=-1)
    highest = (sole & (people_so_far == people_so_far[..., -1:])).any(axis=-1)
    beta = np.where(lowest, -np.inf, np.where(highest, np.inf, beta))
    return np.where(np.isinf(beta), -beta, alpha), beta


def _mean_rank(beta: Floats, lower: Floats | float, upper: Floats | float) -> Floats:
    """The mean rank of those who die between two ranks, when mortality follows exp(beta * e)."""
    half = (upper - lower) / 2
    z = beta * half
    tilt = np.where(np.abs(z) < 1e-3, z / 3 * (1 - z * z / 15), 1 / np.tanh(z) - 1 / z)
    return np.asarray(lower + half * (1 + tilt))
