"""The likelihood of default counts: a binomial mixed over the year's factor.

Given the factor z, an obligor defaults with probability N(μ + σz), where σ² = ρ / (1 − ρ) and
μ = N⁻¹(PD) √(1 + σ²). A year with d defaults and s survivors contributes

    ln ∫ exp(f(μ + σz) − z²/2) dz,   f(x) = d ln N(x) + s ln N(−x),

up to a constant. The integrand is a spike for a large cohort, and a bell cut off by a cliff for
a year with no default. Gauss-Hermite rules miss the one or the other. It is always log-concave,
though, so each side of its peak gets a Gauss-Legendre rule that ends where it has died away.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from obligor_models.arrays import Floats
from obligor_models.default_correlation.history import History

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(28)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_SIDES = np.array([-1.0, 1.0])
_LOG_ROOT_TAU = np.log(2 * np.pi) / 2
_LEAST_FALL, _AIMED_FALL, _MOST_FALL = 22.0, 30.0, 45.0  # Of the log-integrand, peak to end.
_MAX_STEPS = 100


@dataclass(frozen=True)
class Point:
    """The log-likelihood at (μ, σ), with its gradient (2) and Hessian (2, 2) in that order."""

    mu: float
    sigma: float
    value: float
    gradient: Floats
    hessian: Floats


class Likelihood:
    def __init__(self, history: History) -> None:
        self._defaults = history.defaults[:, None]
        self._survivors = (history.obligors - history.defaults)[:, None]
        probits = ndtri((self._defaults + 0.5) / (history.obligors[:, None] + 1))
        # Each year's own estimate of μ + σz, and the inverse of its sampling variance.
        self.probits, self.precisions = probits, -self._binomial(probits)[2]

    def at(self, mu: float, sigma: float) -> Point:
        z, weights = self._quadrature(mu, sigma)
        f, slope, curvature = self._binomial(mu + sigma * z)
        exponent = f - z * z / 2
        top = exponent.max(axis=1, keepdims=True)
        mass = weights * np.exp(exponent - top)
        area = mass.sum(axis=1, keepdims=True)
        mass /= area

        # Louis's identity: the posterior mean of the curvature plus the variance of the score.
        direction = np.array([np.ones_like(z), z])
        scores = direction * slope
        means = (scores * mass).sum(axis=2, keepdims=True)
        scores -= means
        hessian = np.einsum("itn,jtn->ij", direction * (mass * curvature), direction)
        hessian += np.einsum("itn,jtn->ij", scores * mass, scores)
        value = float((top + np.log(area) - _LOG_ROOT_TAU).sum())
        return Point(mu, sigma, value, means.sum(axis=(1, 2)), hessian)

    def _binomial(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """f and its first two derivatives."""
        log_default, log_survival = log_ndtr(x), log_ndtr(-x)
        log_density = -0.5 * x * x - _LOG_ROOT_TAU
        lower, upper = np.exp(log_density - log_default), np.exp(log_density - log_survival)
        pull, push = self._defaults * lower, self._survivors * upper
        f = self._defaults * log_default + self._survivors * log_survival
        return f, pull - push, -pull * (lower + x) - push * (upper - x)

    def _quadrature(self, mu: float, sigma: float) -> tuple[Floats, Floats]:
        """Nodes and weights, each (years, nodes). Newton's method finds the peak and the ends."""
        peak = sigma * self.precisions * (self.probits - mu) / (1 + sigma**2 * self.precisions)
        for _ in range(_MAX_STEPS):
            f, slope, curvature = self._binomial(mu + sigma * peak)
            sharpness = 1 - sigma**2 * curvature
            step = (sigma * slope - peak) / sharpness
            if (step * step * sharpness).max() < 0.01:
                break
            peak = peak + step
        height = f - peak * peak / 2

        ends = peak + _SIDES * np.sqrt(2 * _AIMED_FALL / sharpness)
        for _ in range(_MAX_STEPS):
            f, slope, _ = self._binomial(mu + sigma * ends)
            fall = height - f + ends * ends / 2
            if fall.min() > _LEAST_FALL and fall.max() < _MOST_FALL:
                break
            ends = ends + (fall - _AIMED_FALL) / (sigma * slope - ends)

        reach = (ends - peak)[:, :, None]
        years = len(peak)
        nodes = peak + (reach * _NODES).reshape(years, -1)
        return nodes, (np.abs(reach) * _WEIGHTS).reshape(years, -1)
