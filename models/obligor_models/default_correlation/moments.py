"""Estimators that match a joint default probability: N₂(N⁻¹PD, N⁻¹PD; ρ) = JDP.

With d defaults among n obligors and r = d/n in each year:

    jdp             PD = Σd / Σn   JDP = Σd(d − 1) / Σn(n − 1)
    jdp_mean        PD = mean r    JDP = mean of d(d − 1) / n(n − 1)
    moments         PD = mean r    JDP = PD² + var r
    moments_finite  PD = mean r    JDP = PD² + (var r − k PD(1 − PD)) / (1 − k), k = mean 1/n
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from obligor_models.arrays import Floats
from obligor_models.default_correlation.history import checked_counts
from obligor_models.normal import bivariate_cdf

MOMENT_ESTIMATORS = ("jdp", "jdp_mean", "moments", "moments_finite")
ROUNDING = 1e-9
"""Probabilities within this relative distance are the same."""


@dataclass(frozen=True)
class PairEstimate:
    """The dependence between an obligor of one class and an obligor of another."""

    years: int
    """In which both classes have obligors."""
    jdp: float = np.nan
    rho: float = np.nan
    default_correlation: float = np.nan
    status: str = "ok"


def default_moments(defaults: Floats, obligors: Floats) -> tuple[Floats, Floats]:
    """PD and JDP, each (estimators, …), from defaults (…, years) and obligors (years)."""
    rates = defaults / obligors
    mean, variance = rates.mean(axis=-1), rates.var(axis=-1, ddof=1)
    pairs, defaulted_pairs = obligors * (obligors - 1), defaults * (defaults - 1)
    chance = np.mean(1 / obligors)
    pd = [defaults.sum(axis=-1) / obligors.sum(), mean, mean, mean]
    jdp = [
        defaulted_pairs.sum(axis=-1) / pairs.sum(),
        (defaulted_pairs / np.maximum(pairs, 1)).sum(axis=-1) / np.count_nonzero(pairs),
        mean**2 + variance,
        np.maximum(mean**2 + (variance - chance * mean * (1 - mean)) / (1 - chance), 0),
    ]
    return np.array(pd), np.array(jdp)


def implied_correlation(first_pd: float, second_pd: float, jdp: float) -> float:
    """The ρ in (−1, 1) that gives a joint default probability, or NaN if none does."""
    from scipy.optimize import brentq

    least, most = max(first_pd + second_pd - 1, 0), min(first_pd, second_pd)
    if not least * (1 + ROUNDING) < jdp < most * (1 - ROUNDING):
        return np.nan
    h, k = ndtri(first_pd), ndtri(second_pd)
    return float(brentq(lambda rho: bivariate_cdf(h, k, rho) - jdp, -1, 1, xtol=1e-14))


def default_correlation(first_pd: float, second_pd: float, jdp: float) -> float:
    """The correlation of two default indicators."""
    spread = np.sqrt(first_pd * (1 - first_pd) * second_pd * (1 - second_pd))
    return float((jdp - first_pd * second_pd) / spread)


def between_classes(
    first_defaults: ArrayLike,
    first_obligors: ArrayLike,
    second_defaults: ArrayLike,
    second_obligors: ArrayLike,
) -> PairEstimate:
    """The asset correlation between two classes, from their counts over the same years.

    JDP = Σd₁d₂ / Σn₁n₂ and each PD = Σd / Σn, over the years in which both have obligors.
    Unlike the correlation within a class, this one can be negative.
    """
    d1, n1 = checked_counts(first_defaults, first_obligors)
    d2, n2 = checked_counts(second_defaults, second_obligors)
    if d1.size != d2.size:
        raise ValueError(f"The classes have {d1.size} and {d2.size} years. Give the same for both.")
    shared = (n1 > 0) & (n2 > 0)
    d1, n1, d2, n2 = d1[shared], n1[shared], d2[shared], n2[shared]
    if d1.size < 2:
        return PairEstimate(d1.size, status="too_few_shared_years")
    jdp = float((d1 * d2).sum() / (n1 * n2).sum())
    if not (d1.any() and d2.any()):
        return PairEstimate(d1.size, jdp, status="no_defaults")
    if (d1 == n1).all() or (d2 == n2).all():
        return PairEstimate(d1.size, jdp, status="no_survivors")
    pds = d1.sum() / n1.sum(), d2.sum() / n2.sum()
    rho = implied_correlation(*pds, jdp)
    status = "no_joint_defaults" if jdp == 0 else "out_of_range" if np.isnan(rho) else "ok"
    return PairEstimate(d1.size, jdp, rho, default_correlation(*pds, jdp), status)
