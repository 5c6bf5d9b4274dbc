"""Asset value and volatility from one equity value and one equity volatility.

    E = V N(d₁) − K N(d₂)        σ_E E = V N(d₁) σ_V        K = D exp(−rT)

Newton's method in two unknowns fails on levered or volatile firms. With e = E/K, v = σ_E √T and
z = d₂, the second equation gives s = σ_V √T = v e / (e + N(z)), which leaves one equation,

    g(z) = s z + s²/2 + ln(N(z + s) / (e + N(z))) = 0,

whose root can be bracketed and which no longer knows the unit of money.
"""

import numpy as np
from scipy.special import ndtr

from obligor_models.arrays import Floats

# Rows at a time, few enough for the temporaries to stay in the processor's cache.
BLOCK = 8192
# Past this d₂, N(d₂) is 1 in double precision: the debt is riskless and V = E + K.
RISKLESS = 8.5
# Below this E/K, rounding in V is no longer small beside E.
MIN_EQUITY_SHARE = 1e-9
# Convergence is quadratic, so a step this short leaves an error near its square.
LAST_STEP = 1e-6
MAX_STEPS = 80
ROOT_TWO_PI = np.sqrt(2 * np.pi)


def invert(
    equity: Floats, equity_vol: Floats, debt: Floats, rate: Floats, horizon: Floats
) -> tuple[Floats, Floats]:
    """V and σ_V for arrays of shape (n,). A row with no solution gets NaN."""
    value, vol = np.empty(equity.size), np.empty(equity.size)
    with np.errstate(all="ignore"):
        for start in range(0, equity.size, BLOCK):
            rows = slice(start, start + BLOCK)
            strike = debt[rows] * np.exp(-rate[rows] * horizon[rows])
            root_horizon = np.sqrt(horizon[rows])
            e, v = equity[rows] / strike, equity_vol[rows] * root_horizon
            solvable = (strike > 0) & (e >= MIN_EQUITY_SHARE) & (v > 0) & np.isfinite(e + v)
            z, s = _root(np.where(solvable, e, np.nan), v)
            value[rows] = strike * np.exp(s * (z + s / 2))
            vol[rows] = s / root_horizon
    return value, vol


def approximate(equity: Floats, equity_vol: Floats, debt: Floats) -> tuple[Floats, Floats]:
    """Bharath and Shumway's (2008) naive V = E + D, with debt's volatility 0.05 + 0.25 σ_E."""
    solvable = (equity > 0) & (equity_vol > 0) & (debt > 0)
    value = np.where(solvable & np.isfinite(equity + equity_vol + debt), equity + debt, np.nan)
    return value, (equity * equity_vol + debt * (0.05 + 0.25 * equity_vol)) / value


def _root(e: Floats, v: Floats) -> tuple[Floats, Floats]:
    """z and s by Newton's method, bisecting whenever a step would leave the bracket."""
    spreads = v * e / (1 + e)
    roots = np.log1p(e) / spreads - spreads / 2
    rows = np.flatnonzero(roots <= RISKLESS)
    e, v, z = e[rows], v[rows], roots[rows]
    low, high = -np.sqrt(2 * np.log1p(1 / e)) - v, z + LAST_STEP

    for _ in range(MAX_STEPS):
        if not rows.size:
            break
        gap, slope, s, s_slope = _equation(z, e, v)
        step = -gap / slope
        below = gap < 0
        low, high = np.where(below, z, low), np.where(below, high, z)
        z = z + step
        roots[rows], spreads[rows] = z, s + s_slope * step

        going = np.flatnonzero(~(np.abs(step) < LAST_STEP))
        rows = rows[going]
        e, v, z, low, high = (array[going] for array in (e, v, z, low, high))
        z = np.where((z > low) & (z < high), z, (low + high) / 2)
    roots[rows] = spreads[rows] = np.nan
    return roots, spreads


def _equation(z: Floats, e: Floats, v: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """g, dg/dz, s and ds/dz."""
    claim = e + ndtr(z)
    s = v * e / claim
    d1 = z + s
    delta = ndtr(d1)
    claim_growth = np.exp(-0.5 * z * z) / (ROOT_TWO_PI * claim)
    delta_growth = np.exp(-0.5 * d1 * d1) / (ROOT_TWO_PI * delta)
    s_slope = -s * claim_growth
    gap = s * (z + 0.5 * s) + np.log(delta / claim)
    slope = s + s_slope * (d1 + delta_growth) + delta_growth - claim_growth
    return gap, slope, s, s_slope
