"""Asset volatility from a path of daily equity values.

Given s = σ_V √T, each day's e = E/K fixes x = ln(V/K) through the call price. Both methods then
seek the s that its own asset returns Δx imply. With n returns of h years each, and C the sum of
centred products:

- Iterative (Vassalou and Xing 2004): σ_V² h = C(Δx, Δx) / (n − 1).
- Likelihood (Duan 1994, 2000): the score of −n ln σ_V − C(Δx, Δx)/(2 σ_V² h) − Σ (x + ln N(d₁))
  is zero. As dx/ds = −λ, with λ = φ(d₁)/N(d₁), that is
  σ_V² h = C(Δx, Δx + s Δλ) / (n − Σ λ (λ + d₁)).

The kernels are compiled, release the GIL, and cache their compilation.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from obligor_models.arrays import Floats, Ints
from obligor_models.merton.inversion import MIN_EQUITY_SHARE, RISKLESS, ROOT_TWO_PI
from obligor_models.merton.windows import Windows

Flags = NDArray[np.bool_]
kernel = njit(cache=True, nogil=True, error_model="numpy")

# Each day takes at least one Newton step in every pass, so the last pass is exact to rounding.
LAST_DAILY_STEP = 1e-3
LAST_SECANT_STEP = 1e-7
MAX_STEPS = 100
# No root lies further out, as N(d₁) ≥ e/(1 + e).
MIN_D1 = -8.0


@dataclass(frozen=True)
class PathFit:
    """One entry per window, NaN where there is no solution."""

    asset_value: Floats
    """On the last day."""
    asset_vol: Floats
    market_r2: Floats


def fit_paths(
    log_equity: Floats,
    market_returns: Floats,
    counted: Flags,
    windows: Windows,
    *,
    last_equity: Floats,
    strike: Floats,
    horizon: float,
    trading_days: float,
    likelihood: bool,
) -> PathFit:
    """Fit each window of the daily arrays, its path scaled to end at `last_equity`.

    A day is `counted` if the change from the day before it is a return to use.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        log_last = np.log(np.where(strike > 0, last_equity / strike, np.nan))
    # Writable copies of one type, or Numba would compile anew for each caller's arrays.
    x, s, r2 = _fit_windows(
        np.array(log_equity, np.float64),
        np.array(market_returns, np.float64),
        np.array(counted),
        np.array(windows.start, np.int64),
        np.array(windows.stop, np.int64),
        log_last,
        float(horizon * trading_days),
        likelihood,
    ).T
    return PathFit(strike * np.exp(x), s / math.sqrt(horizon), r2)


@kernel
def _fit_windows(
    log_equity: Floats,
    market: Floats,
    counted: Flags,
    start: Ints,
    stop: Ints,
    log_last: Floats,
    days: float,
    likelihood: bool,
) -> Floats:
    fits = np.full((start.size, 3), np.nan)
    for window in range(start.size):
        first, end = start[window], stop[window]
        if end <= first:
            continue
        if counted[first]:
            first -= 1
        log_e = log_equity[first:end] + (log_last[window] - log_equity[end - 1])
        used = counted[first:end].copy()
        used[0] = False
        if used.sum() < 2 or not np.all(log_e >= math.log(MIN_EQUITY_SHARE)):
            continue
        x, s = _fit_path(log_e, used, days, likelihood)
        if math.isfinite(s):
            level = np.cumsum(market[first:end])
            explained = _comoment(x, level, used) ** 2 / _comoment(level, level, used)
            fits[window] = x[-1], s, explained / _comoment(x, x, used)
    return fits


@kernel
def _fit_path(log_e: Floats, used: Flags, days: float, likelihood: bool) -> tuple[Floats, float]:
    """x for each day and s, by a bracketed secant method in ln s. `days` is T/h."""
    riskless = np.log1p(np.exp(log_e))
    x, hazard = riskless.copy(), np.zeros(log_e.size)
    n = used.sum()
    log_s = 0.5 * math.log(days * _comoment(x, x, used) / (n - 1))
    low, high, last_log_s, last_gap = -np.inf, np.inf, np.nan, np.nan

    for attempt in range(MAX_STEPS):
        s = math.exp(log_s)
        for day in range(x.size):
            # At first, yesterday's discount for default is the best guess at today's.
            guess = x[day] + (x[day - 1] - riskless[day - 1] if day and not attempt else 0)
            x[day], hazard[day] = _invert_day(log_e[day], riskless[day], s, guess)
        squares, freedom = _comoment(x, x, used), n - 1.0
        if likelihood:
            squares += s * _comoment(x, hazard, used)
            freedom = n - np.sum(used * hazard * (hazard + x / s + s / 2))
        gap = 0.5 * math.log(days * max(squares, 1e-300) / freedom) - log_s
        if not math.isfinite(gap):
            break

        low, high = (log_s, high) if gap > 0 else (low, log_s)
        slope = (gap - last_gap) / (log_s - last_log_s)
        step = min(max(-gap / slope if slope < 0 else gap, -1.0), 1.0)
        if not low <= log_s + step <= high:
            step = (low + high) / 2 - log_s
        last_log_s, last_gap, log_s = log_s, gap, log_s + step
        x -= hazard * s * step
        if attempt and abs(step) < LAST_SECANT_STEP:
            return x, math.exp(log_s)
    return x, np.nan


@kernel
def _invert_day(log_e: float, riskless: float, s: float, x: float) -> tuple[float, float]:
    """x and λ, from a guess at x. The log of a call is concave in x, so Newton cannot cycle."""
    if riskless > s * (RISKLESS + s / 2):
        return riskless, 0.0
    for _ in range(MAX_STEPS):
        x = min(max(x, s * (MIN_D1 - s / 2), log_e), riskless)
        d1 = x / s + s / 2
        delta = 0.5 * math.erfc(-d1 / math.sqrt(2))
        exposure = math.exp(x) * delta
        call = exposure - 0.5 * math.erfc((s - d1) / math.sqrt(2))
        step = (log_e - math.log(call)) * call / exposure
        x += step
        if abs(step) < LAST_DAILY_STEP * min(s, 1.0):
            hazard = math.exp(-0.5 * d1 * d1) / (ROOT_TWO_PI * delta)
            return x, hazard * (1 - (hazard + d1) * step / s)
    return np.nan, np.nan


@kernel
def _comoment(first: Floats, second: Floats, used: Flags) -> float:
    """C of the two series' changes into the days that are `used`."""
    n, first_sum, second_sum, products = 0, 0.0, 0.0, 0.0
    for day in range(1, used.size):
        if used[day]:
            a, b = first[day] - first[day - 1], second[day] - second[day - 1]
            n += 1
            first_sum += a
            second_sum += b
            products += a * b
    return products - first_sum * second_sum / n
