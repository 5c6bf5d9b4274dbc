"""Tests of whether an assigned PD is too low.

Each test gives the chance of at least as many defaults as were seen, if the PD is right.

Given the year's factor z, an obligor defaults with probability N(μ + σz), where
σ² = ρ / (1 − ρ) and μ = N⁻¹(PD) √(1 + σ²). There are d or more defaults among n exactly when the
dth smallest of n uniforms, B ~ Beta(d, n − d + 1), lies below that. So the tail is
P(N⁻¹(B) ≤ μ + σz), for two independent variables. Integrating over the narrower of them leaves a
smooth integrand for a cohort of any size, where a rule over z alone would meet a step.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincinv, ndtr, ndtri

from obligor_models.arrays import Floats, broadcast_floats
from obligor_models.checks import check_range

# The trapezoid rule on normal scores, whose error falls exponentially for a smooth integrand.
_SCORES = np.linspace(-8, 8, 49)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_PATHS = 2048
_NEWTON_STEPS = 3
_TINY = 1e-15


def binomial_p(defaults: ArrayLike, obligors: ArrayLike, pd: ArrayLike) -> Floats:
    """Return the p-value of `defaults` among `obligors` at this `pd`, if they are independent."""
    defaults, obligors, pd, _ = checked_cohorts(defaults, obligors, pd, 0)
    tail = betainc(np.maximum(defaults, 1), obligors - defaults + 1, pd)
    return np.where(defaults == 0, 1 + 0 * pd, tail)[()]


def jeffreys_p(defaults: ArrayLike, obligors: ArrayLike, pd: ArrayLike) -> Floats:
    """Return Jeffreys' p-value BetaCDF(PD; d + ½, n − d + ½), for independent defaults."""
    defaults, obligors, pd, _ = checked_cohorts(defaults, obligors, pd, 0)
    return betainc(defaults + 0.5, obligors - defaults + 0.5, pd)


def correlated_p(defaults: ArrayLike, obligors: ArrayLike, pd: ArrayLike, rho: ArrayLike) -> Floats:
    """Return the binomial p-value of one year's defaults, at the asset correlation `rho`."""
    defaults, obligors, pd, rho = checked_cohorts(defaults, obligors, pd, rho)
    mu, sigma = _probit_line(pd, rho)
    tails = np.empty(pd.shape)
    for at in np.ndindex(pd.shape):
        tails[at] = _Tail(float(defaults[at]), float(obligors[at])).at(mu[at], sigma[at])
    return tails[()]


def multi_year_p(
    defaults: ArrayLike,
    obligors: ArrayLike,
    pd: ArrayLike,
    rho: ArrayLike,
    *,
    years: ArrayLike | None = None,
    autocorrelation: float = 0.0,
) -> float:
    """Return the correlated p-value of several cohorts' total defaults, with a factor a year.

    The cohorts are of consecutive years unless `years` says otherwise. Those of one year share its
    factor, which follows an AR(1) process with the given `autocorrelation`.

    A path of factors is its mean level plus deviations from that. The deviations are simulated,
    from a fixed seed. For each, the probit of the total's rate is all but linear in the level,
    which is then integrated out as for one year. The result is good to 0.01, or 0.002 near 5%.
    """
    check_range("autocorrelation", autocorrelation, 0, 1, "[)")
    defaults, obligors, pd, rho = map(np.ravel, checked_cohorts(defaults, obligors, pd, rho))
    periods, period = np.unique(
        np.arange(pd.size) if years is None else np.asarray(years), return_inverse=True
    )
    if period.shape != pd.shape:
        raise ValueError(f"There are {pd.size} cohorts, and years for {period.size}.")
    total, size = defaults.sum(), obligors.sum()
    if not total:
        return 1.0
    if not (obligors * pd).any():
        return 0.0
    mu, sigma = _probit_line(np.clip(pd, _TINY, 1 - _TINY), rho)
    shares, tail = obligors / size, _Tail(total, size)
    if not sigma.any():
        return float(tail.at(ndtri((shares * pd).sum()), 0.0))

    pull = np.bincount(period, shares * sigma * _density(ndtri(pd)) + _TINY)
    loadings, deviations = _split_paths(periods, pull, autocorrelation)
    starts, slopes = mu + sigma * deviations[:, period], sigma * loadings[period]
    crossing, level = ndtri(total / (size + 1)), np.zeros(len(starts))
    for _ in range(_NEWTON_STEPS):
        probits = starts + slopes * level[:, None]
        height = ndtri(np.clip((shares * ndtr(probits)).sum(axis=1), _TINY, 1 - _TINY))
        slope = (shares * slopes * _density(probits)).sum(axis=1) / _density(height)
        intercept = height - slope * level
        level = np.clip((crossing - intercept) / np.maximum(slope, _TINY), -8, 8)
    return float(tail.at(intercept, slope).mean())


class _Tail:
    """The chance of `defaults` or more among `obligors`, at a rate of N(μ + σz)."""

    def __init__(self, defaults: float, obligors: float) -> None:
        self._certain = defaults == 0
        self._shape = max(defaults, 1), obligors - defaults + 1
        low = _SCORES[_SCORES <= 0]  # Each half from its own end, where the quantile is exact.
        below = ndtri(betaincinv(*self._shape, ndtr(low)))
        above = -ndtri(betaincinv(*self._shape[::-1], ndtr(low[-2::-1])))
        self._probits = np.concatenate([below, above])
        self._spread = (above[0] - below[-2]) / (2 * (_SCORES[1] - _SCORES[0]))

    def at(self, mu: ArrayLike, sigma: ArrayLike) -> Floats:
        mu, sigma = broadcast_floats(mu, sigma)
        if self._certain:
            return np.where(np.isnan(mu), np.nan, 1.0)
        wide, chances = sigma > self._spread, np.empty((*mu.shape, _SCORES.size))
        chances[wide] = ndtr((mu[wide, None] - self._probits) / sigma[wide, None])
        rates = ndtr(mu[~wide, None] + sigma[~wide, None] * _SCORES)
        chances[~wide] = betainc(*self._shape, rates)
        return np.minimum((chances * _WEIGHTS).sum(axis=-1), 1)


def _split_paths(
    years: ArrayLike, pull: ArrayLike, autocorrelation: float
) -> tuple[Floats, Floats]:
    """Factors as loadings × level + deviations (paths, years). The level is Σ pull × factor."""
    years, pull = broadcast_floats(years, pull)
    paths = np.random.default_rng(0).standard_normal((years.size, _PATHS))
    for year, memory in enumerate(autocorrelation ** np.diff(years), start=1):
        paths[year] = memory * paths[year - 1] + np.sqrt(1 - memory**2) * paths[year]
    covariances = (autocorrelation ** np.abs(years[:, None] - years) * pull).sum(axis=1)
    spread = np.sqrt((pull * covariances).sum())
    loadings, levels = covariances / spread, (pull[:, None] * paths).sum(axis=0) / spread
    return loadings, paths.T - levels[:, None] * loadings


def _probit_line(pd: Floats, rho: Floats) -> tuple[Floats, Floats]:
    return ndtri(pd) / np.sqrt(1 - rho), np.sqrt(rho / (1 - rho))


def _density(x: Floats) -> Floats:
    return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)


def checked_cohorts(
    defaults: ArrayLike, obligors: ArrayLike, pd: ArrayLike, rho: ArrayLike
) -> tuple[Floats, ...]:
    defaults, obligors, pd, rho = broadcast_floats(defaults, obligors, pd, rho)
    for name, counts in (("defaults", defaults), ("obligors", obligors)):
        whole = np.isfinite(counts) & (counts >= 0) & (counts == np.round(counts))
        if not whole.all():
            raise ValueError(
                f"{name} holds {counts[~whole][0]:g}. Give counts, whole and not negative."
            )
    if (defaults > obligors).any():
        raise ValueError("There are more defaults than obligors. Check that they are not swapped.")
    check_range("pd", pd, 0, 1)
    check_range("rho", rho, 0, 1, "[)")
    return defaults, obligors, pd, rho
