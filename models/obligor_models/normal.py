"""The bivariate normal distribution, accurate in relative terms far into its tails."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from obligor_models.arrays import Floats, broadcast_floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_EDGES = np.sin(np.linspace(0, np.pi / 2, 17)) ** 2  # Panels are finest at the ends.
_HALF_WIDTHS = np.diff(_EDGES)[:, None] / 2
_NODES = (_EDGES[:-1, None] + _HALF_WIDTHS * (_NODES + 1)).ravel()
_WEIGHTS = (_HALF_WIDTHS * _WEIGHTS).ravel()
_NEGLIGIBLE = 36.0  # e⁻³⁶ is the precision of a double.
_FAR = 40.0  # N(−40) underflows.


def bivariate_cdf(h: ArrayLike, k: ArrayLike, rho: ArrayLike) -> Floats:
    """P(X ≤ h, Y ≤ k) for standard normals with correlation `rho`. Arguments broadcast.

    The derivative in ρ is the density (Plackett 1954). It is integrated upwards from ρ = 0, or
    from ρ = −1 for a negative ρ, so no term is subtracted and a probability of 1e-200 keeps about
    ten digits. Infinite limits and ρ = ±1 are allowed, and a NaN gives a NaN.
    """
    h, k, rho = broadcast_floats(h, k, rho)
    if (outside := rho[np.abs(rho) > 1]).size:
        raise ValueError(f"rho must lie in [-1, 1], and is {outside[0]:g}.")
    low, high = np.clip([np.minimum(h, k), np.maximum(h, k)], -_FAR, _FAR)
    base = np.where(rho < 0, np.maximum(ndtr(low) - ndtr(-high), 0), ndtr(low) * ndtr(high))
    extreme = np.abs(rho) == 1
    end = np.arctanh(np.where(extreme, 0, rho))
    start = np.where(end < 0, end - _NEGLIGIBLE, 0)
    value = base + _density_integral(low, high, start, end)
    return np.where(rho == 1, ndtr(low), np.minimum(value, ndtr(low)))[()]


def _density_integral(h: Floats, k: Floats, start: Floats, end: Floats) -> Floats:
    """Over t = atanh ρ, where the integrand is smooth and log-concave:

    exp(−(h² + k²)/4 − a e^(−2t) − b e^(2t)) / (2π cosh t), a = (h + k)²/8, b = (h − k)²/8.
    """
    a, b = np.maximum([(h + k) ** 2 / 8, (h - k) ** 2 / 8], 1e-100)
    # Spend the nodes only where the exponent is within reach of its peak.
    peak = np.exp(2 * np.clip(np.log(a / b) / 4, start, end))
    level = a / peak + b * peak + _NEGLIGIBLE
    root = (level + np.sqrt(np.maximum(level**2 - 4 * a * b, 0))) / 2
    start, end = np.clip([np.log(a / root) / 2, np.log(root / b) / 2], start, end)

    start, width = start[..., None], (end - start)[..., None]
    a, b, offset = a[..., None], b[..., None], ((h * h + k * k) / 4)[..., None]
    growth = np.exp(start + width * _NODES)
    density = np.exp(-offset - a / growth**2 - b * growth**2) / (growth + 1 / growth)
    return (width * density * _WEIGHTS).sum(axis=-1) / np.pi
