"""PD and ρ by maximum likelihood, and the profile-likelihood interval of ρ."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from obligor_models.arrays import Floats
from obligor_models.default_correlation.history import History
from obligor_models.default_correlation.likelihood import Likelihood, Point

_MAX_SIGMA = 30.0  # ρ = 0.9989
_MAX_STEPS = 100
_LAST_GAIN = 1e-7
"""A Newton step that promises less log-likelihood than this is the last, and is not checked."""


@dataclass(frozen=True)
class Maximum:
    mu: float
    sigma: float
    value: float

    @property
    def pd(self) -> float:
        return float(ndtr(self.mu / np.hypot(1, self.sigma)))

    @property
    def rho(self) -> float:
        return _correlation(self.sigma)


def maximum_likelihood(history: History) -> Maximum | None:
    """The highest point, ρ = 0 included; None if the likelihood rises all the way to ρ = 1."""
    if ((history.defaults == 0) | (history.defaults == history.obligors)).all():
        return None
    likelihood = Likelihood(history)
    summits = [_climb(likelihood, *start) for start in _starts(likelihood, history)]
    best = max(summits, key=lambda summit: summit.value)
    independent = _independent(history)
    # The sum over years is only this exact.
    if best.value - independent.value < 1e-8 + 1e-14 * abs(best.value):
        return independent
    return best if best.sigma < _MAX_SIGMA else None


def profile_interval(history: History, best: Maximum, confidence: float) -> tuple[float, float]:
    """The ρ that a likelihood-ratio test does not reject, with PD refitted at each."""
    from scipy.optimize import brentq

    likelihood = Likelihood(history)
    critical = ndtri((1 + confidence) / 2)
    known = {0.0: _independent(history), best.sigma: best}

    def excess(sigma: float) -> float:
        """Of the root of the test statistic, which is nearly linear and so is solved fast."""
        if sigma not in known:
            near = known[min(known, key=lambda other: abs(other - sigma))]
            mu = near.mu * np.hypot(1, sigma) / np.hypot(1, near.sigma)
            known[sigma] = _climb(likelihood, mu, sigma, hold_sigma=True)
        return np.sqrt(2 * max(best.value - known[sigma].value, 0)) - critical

    def limit(low: float, high: float) -> float:
        return _correlation(brentq(excess, low, high, xtol=1e-9, rtol=1e-7))

    lower = limit(0.0, best.sigma) if excess(0.0) > 0 else 0.0
    inside = best.sigma
    while inside < _MAX_SIGMA:
        outside = min(2 * inside + 0.2, _MAX_SIGMA)
        if excess(outside) > 0:
            return lower, limit(inside, outside)
        inside = outside
    return lower, 1.0


def _correlation(sigma: float) -> float:
    return float(sigma**2 / (1 + sigma**2))


def _independent(history: History) -> Maximum:
    rate, defaults = history.pooled_rate, history.defaults.sum()
    value = defaults * np.log(rate) + (history.obligors.sum() - defaults) * np.log1p(-rate)
    return Maximum(float(ndtri(rate)), 0.0, float(value))


def _starts(likelihood: Likelihood, history: History) -> list[tuple[float, float]]:
    """Large and small cohorts can each have a summit of their own, so each gets a start."""
    probits, precisions = likelihood.probits.ravel(), likelihood.precisions.ravel()
    noise = np.sqrt(1 / precisions.mean())
    centre = np.average(probits, weights=precisions)
    weighted = np.sqrt(np.average((probits - centre) ** 2, weights=precisions))
    sigma = max(probits.std(), noise)
    starts = [(ndtri(np.mean(history.defaults / history.obligors)) * np.hypot(1, sigma), sigma)]
    if history.obligors.max() > 20 * history.obligors.min():
        starts += [(centre, max(weighted / 2, noise)), (probits.mean(), 3 * sigma)]
    return starts


def _climb(likelihood: Likelihood, mu: float, sigma: float, *, hold_sigma: bool = False) -> Maximum:
    """Newton's method with step halving. The likelihood is even in σ, so zero needs no bound."""
    point = likelihood.at(mu, sigma)
    for _ in range(_MAX_STEPS):
        step = _ascent(point, hold_sigma)
        gain = float(step @ point.gradient) / 2
        if gain < _LAST_GAIN:
            return Maximum(point.mu + step[0], abs(point.sigma + step[1]), point.value + gain)
        step /= max(1, np.abs(step).max() / (1 + point.sigma))
        for _ in range(30):
            trial = likelihood.at(point.mu + step[0], abs(point.sigma + step[1]))
            if trial.value > point.value:
                break
            step /= 2
        else:  # What is left to gain is below the rounding of the likelihood.
            return Maximum(point.mu, point.sigma, point.value)
        point = trial
        if point.sigma > _MAX_SIGMA:
            return Maximum(point.mu, point.sigma, point.value)
    raise ArithmeticError(f"the likelihood has no summit within {_MAX_STEPS} steps")


def _ascent(point: Point, hold_sigma: bool) -> Floats:
    """Newton's step, turned uphill along any direction in which the surface is not concave."""
    if hold_sigma:
        return np.array([point.gradient[0] / max(-point.hessian[0, 0], 1e-12), 0])
    curvatures, axes = np.linalg.eigh(point.hessian)
    return axes @ (point.gradient @ axes / np.maximum(np.abs(curvatures), 1e-12))
