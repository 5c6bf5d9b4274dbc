"""The five estimators of a class's asset correlation, with one kind of result."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from obligor_models.arrays import Floats, Ints, broadcast_floats
from obligor_models.checks import check_range
from obligor_models.default_correlation.bootstrap import bootstrap_interval
from obligor_models.default_correlation.history import History
from obligor_models.default_correlation.likelihood import Likelihood
from obligor_models.default_correlation.mle import (
    maximum_likelihood,
    rate_autocorrelation,
    sigma_intervals,
)
from obligor_models.default_correlation.moments import (
    MOMENT_ESTIMATORS,
    ROUNDING,
    default_correlation,
    default_moments,
    implied_correlation,
)
from obligor_models.normal import bivariate_cdf
from obligor_models.persistence import correlation

ESTIMATORS = (*MOMENT_ESTIMATORS, "mle")


@dataclass(frozen=True)
class Estimate:
    """One class's PD and asset correlation, with intervals.

    A number that cannot be estimated is NaN, and `status` says why.
    """

    estimator: str
    status: str
    """One of `ok`; `boundary` (defaults cluster no more than chance, and ρ is 0); `out_of_range`
    (they cluster more than any ρ below 1 explains); `no_defaults`; `one_year`; `no_survivors`;
    `no_pairs` (fewer than two years have two obligors). From rates without counts also
    `censored` (some rates are 0 or 1) and `not_identified` (under three lie between, or those are
    all the same)."""
    pd: float
    jdp: float = np.nan
    """The probability that two given obligors default in the same year."""
    rho: float = np.nan
    """The asset correlation."""
    default_correlation: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    """By profile likelihood for `mle`, and by bootstrap for the others. Both take the years to be
    independent."""
    fisher_lower: float = np.nan
    fisher_upper: float = np.nan
    lower_persistent: float = np.nan
    upper_persistent: float = np.nan
    """For `mle`, an interval that also holds when bad years come in runs."""
    autocorrelation: float = np.nan
    """Given with that interval: of the yearly default rates' probits. Over 0.7, even it may be
    too narrow."""


def likelihood_estimate(history: History, confidence: float | None) -> Estimate:
    if status := history.obstacle:
        return Estimate("mle", status, history.pooled_rate)
    likelihood = Likelihood.of_one_class(history.defaults, history.obligors)
    best = maximum_likelihood(likelihood)
    if best is None:
        return Estimate("mle", "out_of_range", history.pooled_rate)
    threshold, rho = best.mu[0] / np.hypot(1, best.sigma), float(correlation(best.sigma))
    jdp = float(bivariate_cdf(threshold, threshold, rho))
    estimate = solved("mle", float(ndtr(threshold)), jdp, rho)
    if confidence is None:
        return estimate
    estimate = replace(estimate, autocorrelation=rate_autocorrelation(likelihood, history.years))
    sigmas = asdict(sigma_intervals(likelihood, history.years, best, confidence))
    ends: dict[str, Any] = {end: float(correlation(sigma)) for end, sigma in sigmas.items()}
    return with_intervals(replace(estimate, **ends), history, None, confidence)


def moment_estimates(history: History) -> list[Estimate]:
    """One for each of `MOMENT_ESTIMATORS`, as yet without intervals."""
    if status := history.obstacle:
        return [Estimate(name, status, history.pooled_rate) for name in MOMENT_ESTIMATORS]
    pds, jdps = default_moments(history.defaults, history.obligors)
    estimates = []
    for name, pd, jdp in zip(MOMENT_ESTIMATORS, pds.tolist(), jdps.tolist(), strict=True):
        rho = implied_correlation(pd, pd, jdp) if jdp > pd**2 * (1 + ROUNDING) else 0.0
        unsolved = Estimate(name, "out_of_range", pd, jdp)
        estimates.append(unsolved if np.isnan(rho) else solved(name, pd, jdp, rho))
    return estimates


def with_intervals(
    estimate: Estimate, history: History, tally: Ints | None, confidence: float
) -> Estimate:
    """Adds Fisher's interval, and the bootstrap's from the estimator's tally if there is one."""
    if np.isnan(estimate.rho):
        return estimate
    estimate = with_bootstrap(estimate, tally, confidence)
    low, high = fisher_interval(estimate.rho, history.obligors.mean(), confidence=confidence)
    return replace(estimate, fisher_lower=float(low), fisher_upper=float(high))


def with_bootstrap(estimate: Estimate, tally: Ints | None, confidence: float) -> Estimate:
    if tally is None or np.isnan(estimate.rho):
        return estimate
    lower, upper = bootstrap_interval(tally, estimate.rho, confidence)
    return replace(estimate, lower=lower, upper=upper)


def fisher_interval(
    rho: ArrayLike, obligors: ArrayLike, *, confidence: float = 0.95
) -> tuple[Floats, Floats]:
    """tanh(atanh ρ ± z / √(m − 3)), for the m = n(n − 1)/2 pairs in a class of average size n.

    This is Ammari and Lakhnati's interval. It takes pairs for independent observations, and so is
    far too narrow. It can reach below zero, and is NaN for three pairs or fewer.
    """
    check_confidence(confidence)
    rho, obligors = broadcast_floats(rho, obligors)
    check_range("rho", rho, -1, 1, "()")
    freedom = obligors * (obligors - 1) / 2 - 3
    reach = ndtri((1 + confidence) / 2) / np.sqrt(np.where(freedom > 0, freedom, np.nan))
    return np.tanh(np.arctanh(rho) - reach), np.tanh(np.arctanh(rho) + reach)


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie in (0, 1), such as 0.95, and is {confidence:g}.")


def solved(estimator: str, pd: float, jdp: float, rho: float) -> Estimate:
    if rho == 0:
        return Estimate(estimator, "boundary", pd, jdp, 0.0, 0.0)
    return Estimate(estimator, "ok", pd, jdp, rho, default_correlation(pd, pd, jdp))
