"""Prudent PDs: upper confidence bounds that stay above zero for classes with no default.

They follow Pluto and Tasche (2005), Estimating Probabilities of Default for Low Default Portfolios.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from obligor_models.arrays import Floats, Ints
from obligor_models.backtest import checked_cohorts, correlated_p, multi_year_p
from obligor_models.checks import check_range

# The correlation of each year's factor with the year before's, as in the paper's multi-period case.
AUTOCORRELATION = 0.3
LOW_DEFAULT_LIMIT = 20
# A bound is sought between the PDs of these probits, which are 6e-16 from 0 and from 1.
_WIDEST_PROBIT = 8.0


@dataclass(frozen=True)
class PrudentBounds:
    """Each array has an entry for each class, safest first."""

    pd: Floats
    last_pooled: Ints
    """The position of the worst class in this one's pool. It is its own if it stands alone."""
    capped_by: Ints
    """The position of the worse class whose lower bound this one took, or else its own."""
    defaults: Floats
    obligors: Floats
    years: Ints
    """The last three describe the pool: its defaults, obligor-years and years with obligors."""


def prudent_pds(
    defaults: ArrayLike,
    obligors: ArrayLike,
    rho: ArrayLike = 0.0,
    *,
    confidence: float = 0.95,
    low_default_limit: int = LOW_DEFAULT_LIMIT,
) -> Floats:
    """Return Pluto and Tasche's most prudent PD of each rating class, from one period's counts.

    It is the PD at which so few defaults have a chance of 1 − `confidence`. No class gets a higher
    one than the next worse class, unless its default rate is higher too.

    Args:
        defaults: The defaults of each class, safest first.
        obligors: The obligors of each class.
        rho: The asset correlation, for all classes or for each.
        confidence: The level of the upper bound.
        low_default_limit: The best classes that together have at most so many defaults form a
            low-default portfolio, in which each is pooled with the worse ones. Any other class
            stands alone.

    >>> prudent_pds([0, 0, 0], [100, 400, 300], confidence=0.9).round(4)
    array([0.0029, 0.0033, 0.0076])
    """
    defaults, obligors, _, rho = map(np.ravel, checked_cohorts(defaults, obligors, 0, rho))
    return prudent_bounds(
        defaults, obligors[:, None], np.zeros(1), rho, confidence, low_default_limit
    ).pd


def prudent_bounds(
    defaults: Floats,
    obligors: Floats,
    years: Floats,
    rho: Floats,
    confidence: float,
    low_default_limit: int,
) -> PrudentBounds:
    """Find the bounds over several `years`, each of which has a factor of its own.

    `obligors` has a row for each class and a column for each year. `defaults` are each class's
    total over those years.
    """
    check_range("confidence", confidence, 0, 1, "()")
    check_range("low_default_limit", low_default_limit, 0, np.inf)
    own = np.arange(defaults.size)
    last_pooled = np.maximum(own, np.count_nonzero(defaults.cumsum() <= low_default_limit) - 1)
    in_pool = (own[:, None] <= own) & (own <= last_pooled[:, None])
    totals, cohorts = in_pool @ defaults, in_pool @ obligors
    pools = zip(totals, cohorts, rho, strict=True)
    bounds = np.array([_upper_bound(*pool, years, confidence) for pool in pools])

    rates, capped_by = defaults / np.maximum(obligors.sum(axis=1), 1), own.copy()
    for at in reversed(own[:-1]):
        if rates[at] <= rates[at + 1] and bounds[at] > bounds[at + 1]:
            bounds[at], capped_by[at] = bounds[at + 1], capped_by[at + 1]
    return PrudentBounds(
        bounds, last_pooled, capped_by, totals, cohorts.sum(axis=1), (cohorts > 0).sum(axis=1)
    )


def _upper_bound(
    defaults: float, cohorts: Floats, rho: float, years: Floats, confidence: float
) -> float:
    from scipy.optimize import brentq

    if np.isnan(rho):
        return np.nan
    if defaults == cohorts.sum():
        return 1.0
    years, cohorts = years[cohorts > 0], cohorts[cohorts > 0]
    # Only the total counts, so one more default than was seen is dealt to the cohorts in turn.
    dealt = np.diff(np.minimum(cohorts.cumsum(), defaults + 1), prepend=0)

    def chance_of_more(pd: float) -> float:
        if cohorts.size == 1 or rho == 0:
            return float(correlated_p(defaults + 1, cohorts.sum(), pd, rho))
        return multi_year_p(dealt, cohorts, pd, rho, years=years, autocorrelation=AUTOCORRELATION)

    def excess(probit: float) -> float:
        return chance_of_more(ndtr(probit)) - confidence

    return float(ndtr(brentq(excess, -_WIDEST_PROBIT, _WIDEST_PROBIT, xtol=1e-10)))
