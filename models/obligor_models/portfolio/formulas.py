"""What can be said of a book without simulation."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtr, ndtri

from obligor_models import basel
from obligor_models.arrays import Floats, Ints, broadcast_floats
from obligor_models.checks import check_range
from obligor_models.vasicek.distribution import conditional_pd

# The shape of the gamma factor that Gordy and Lütkebohmert calibrate their adjustment with.
GAMMA_SHAPE = 0.25


def unexpected_default_rate(pd: Floats, correlation: Floats, level: float) -> Floats:
    """An infinitely fine book's default rate at a level, less its mean, under one factor."""
    return np.where(correlation == 0, 0, conditional_pd(ndtri(level), pd, correlation) - pd)


def granularity_adjustment(
    ead: ArrayLike,
    pd: ArrayLike,
    lgd: ArrayLike = 0.45,
    correlation: ArrayLike | None = None,
    *,
    count: ArrayLike = 1,
    level: float = basel.CONFIDENCE,
    lgd_variance: float = 0.0,
) -> float:
    """The capital to add for large borrowers, by the formula of Gordy and Lütkebohmert (2013).

    Give one entry for each borrower, or for each pool of `count` equal borrowers that together
    owe `ead`. The result is in the unit of `ead`. `correlation` is Basel's for corporates unless
    you give it. LGD has the variance `lgd_variance` × LGD × (1 − LGD). The result is NaN for a book
    that needs no capital under the IRB formula, as the adjustment divides by that capital.

    The formula is a first-order approximation, and is far too high for a few dozen borrowers.

    >>> round(granularity_adjustment([1.0] * 100, pd=0.01), 2)
    0.95
    """
    if correlation is None:
        correlation = basel.asset_correlation(pd)
    ead, pd, lgd, correlation, count = broadcast_floats(ead, pd, lgd, correlation, count)
    check_terms(ead, pd, lgd, correlation, count, lgd_variance)
    check_range("level", level, 0.5, 1, "[)")
    capital = lgd * unexpected_default_rate(pd, correlation, level)
    if not (total := np.sum(ead * capital)) > 0:
        return np.nan
    quantile = gammaincinv(GAMMA_SHAPE, level) / GAMMA_SHAPE
    delta = (quantile - 1) * (GAMMA_SHAPE + (1 - GAMMA_SHAPE) / quantile)
    stressed = capital + lgd * pd
    severity = lgd + lgd_variance * (1 - lgd)
    relative_variance = lgd_variance * (1 - lgd) / np.where(lgd > 0, lgd, 1)
    terms = delta * stressed * (severity + stressed * relative_variance)
    terms -= capital * (severity + 2 * stressed * relative_variance)
    return float(np.sum(ead**2 / count * terms) / (2 * total))


def check_terms(
    ead: Floats, pd: Floats, lgd: Floats, correlation: Floats, count: Floats, lgd_variance: float
) -> None:
    """Refuse the arguments of a public function that describe no book."""
    given = {"ead": ead, "pd": pd, "lgd": lgd, "correlation": correlation, "count": count}
    for name, values in given.items():
        if np.isnan(values).any():
            raise ValueError(f"{name} has a missing value. Fill it in, or leave its borrower out.")
    check_range("ead", ead, 0, np.inf, "[)")
    check_range("pd", pd, 0, 1)
    check_range("lgd", lgd, 0, 1)
    check_range("correlation", correlation, 0, 1, "[)")
    check_range("count", count, 1, np.inf)
    check_range("lgd_variance", lgd_variance, 0, 1, "[)")


def herfindahl(ead: Floats, count: Floats) -> float:
    """The sum of the borrowers' squared fractions of the exposure, or NaN if there is none."""
    return float(np.sum((ead / ead.sum()) ** 2 / count)) if ead.any() else np.nan


def condition_factors(matrix: Floats, fixed: Ints, values: Floats) -> tuple[Floats, Floats]:
    """Every factor's mean and variance, given the values of the `fixed` ones.

    Where the matrix rules those values out, the nearest ones that it allows are taken.
    """
    slopes = matrix[:, fixed] @ np.linalg.pinv(matrix[np.ix_(fixed, fixed)], 1e-9, hermitian=True)
    return slopes @ values, np.clip(1 - np.sum(slopes * matrix[:, fixed], axis=1), 0, 1)


def pd_given_factor(pd: Floats, correlation: Floats, mean: Floats, variance: Floats) -> Floats:
    """The PD when the sector's factor has this mean and variance. A negative factor is bad."""
    spread = np.sqrt(1 - correlation + correlation * variance)
    return ndtr((ndtri(pd) - np.sqrt(correlation) * mean) / spread)
