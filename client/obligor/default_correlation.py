"""The asset correlation that one rating class's history of defaults implies.

Every estimator but `large_pool` takes `defaults`, a count for each year in order, and `obligors`,
the count at the start of each year or one number for all. Lists, arrays and Series will do. Years
with no default are evidence, so leave them in, and give a missing year 0 obligors.
`confidence=None` skips the intervals.
"""

import numpy as np
from numpy.typing import ArrayLike

from obligor._labels import paired_by_label
from obligor_models.default_correlation import estimates as _estimates
from obligor_models.default_correlation import moments as _moments
from obligor_models.default_correlation.bootstrap import tally_replicates
from obligor_models.default_correlation.estimates import (
    Estimate,
    check_confidence,
    likelihood_estimate,
    moment_estimates,
    with_intervals,
)
from obligor_models.default_correlation.history import History
from obligor_models.default_correlation.large_pool import checked_rates, large_pool_estimate
from obligor_models.default_correlation.moments import (
    MOMENT_ESTIMATORS,
    PairEstimate,
)

__all__ = [
    "Estimate",
    "PairEstimate",
    "between_classes",
    "fisher_interval",
    "jdp",
    "jdp_mean",
    "large_pool",
    "mle",
    "moments",
    "moments_finite",
]

between_classes = paired_by_label(_moments.between_classes)
fisher_interval = paired_by_label(_estimates.fisher_interval)


@paired_by_label
def mle(defaults: ArrayLike, obligors: ArrayLike, *, confidence: float | None = 0.95) -> Estimate:
    """Estimate PD and ρ jointly by maximum likelihood, from yearly counts.

    Returns an `Estimate`. Its interval from `lower` to `upper` takes the years to be independent.
    The one from `lower_persistent` to `upper_persistent` also holds when bad years come in runs,
    as they do in real histories.

    >>> estimate = mle(defaults=[2, 11, 5, 30, 4, 9, 1, 17], obligors=1000)
    >>> estimate.status, round(estimate.rho, 2)
    ('ok', 0.1)
    """
    if confidence is not None:
        check_confidence(confidence)
    return likelihood_estimate(History.of(defaults, obligors), confidence)


def large_pool(rates: ArrayLike, *, confidence: float | None = 0.95) -> Estimate:
    """Estimate PD and ρ from yearly default rates without counts, and return an `Estimate`.

    `rates` are decimals, with NaN for a missing year. N⁻¹(rate) is taken to be normal, and a rate
    of 0 or 1 is censored at the nearest other one.
    """
    if confidence is not None:
        check_confidence(confidence)
    return large_pool_estimate(checked_rates(rates), confidence)


@paired_by_label
def jdp(
    defaults: ArrayLike,
    obligors: ArrayLike,
    *,
    confidence: float | None = 0.95,
    replicates: int = 1000,
    seed: int = 0,
) -> Estimate:
    """Estimate ρ from the share of defaulting pairs over all years (Ammari and Lakhnati 2017).

    It takes yearly counts, and returns an `Estimate` with an interval from `replicates` bootstrap
    samples.
    """
    return _match("jdp", History.of(defaults, obligors), confidence, replicates, seed)


@paired_by_label
def jdp_mean(
    defaults: ArrayLike,
    obligors: ArrayLike,
    *,
    confidence: float | None = 0.95,
    replicates: int = 1000,
    seed: int = 0,
) -> Estimate:
    """Estimate ρ from the mean of each year's share of defaulting pairs.

    This is safer than `jdp` when cohort sizes drift. Arguments and result are as for `jdp`.
    """
    return _match("jdp_mean", History.of(defaults, obligors), confidence, replicates, seed)


@paired_by_label
def moments(
    defaults: ArrayLike,
    obligors: ArrayLike,
    *,
    confidence: float | None = 0.95,
    replicates: int = 1000,
    seed: int = 0,
) -> Estimate:
    """Estimate ρ from the variance of default rates, all of it put down to the factor.

    This runs too high in small classes. Arguments and result are as for `jdp`.
    """
    return _match("moments", History.of(defaults, obligors), confidence, replicates, seed)


@paired_by_label
def moments_finite(
    defaults: ArrayLike,
    obligors: ArrayLike,
    *,
    confidence: float | None = 0.95,
    replicates: int = 1000,
    seed: int = 0,
) -> Estimate:
    """Estimate ρ from the variance of default rates, less what binomial chance explains.

    Arguments and result are as for `jdp`.
    """
    return _match("moments_finite", History.of(defaults, obligors), confidence, replicates, seed)


def _match(
    estimator: str, history: History, confidence: float | None, replicates: int, seed: int
) -> Estimate:
    if confidence is not None:
        check_confidence(confidence)
    if replicates < 1:
        raise ValueError(f"replicates is {replicates}. For no interval, give confidence=None.")
    estimates, index = moment_estimates(history), MOMENT_ESTIMATORS.index(estimator)
    if confidence is None or np.isnan(estimates[index].rho):
        return estimates[index]
    rho = np.array([estimate.rho for estimate in estimates])
    tally = tally_replicates(history, rho, seed, range(replicates))
    return with_intervals(estimates[index], history, tally[index], confidence)
