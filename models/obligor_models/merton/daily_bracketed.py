"""The sure solver of the daily methods, for the few windows that the quick one leaves.

Each day is solved in full at each trial s, and s is kept inside a bracket.
"""

import math

import numpy as np

from obligor_models.arrays import Floats
from obligor_models.compiling import cached_kernel
from obligor_models.merton.daily_newton import comoments, record
from obligor_models.merton.inversion import MIN_EQUITY_SHARE, RISKLESS, ROOT_TWO_PI

kernel = cached_kernel(error_model="numpy")

# Each day takes at least one Newton step in every pass, so the last pass is exact to rounding.
LAST_DAILY_STEP = 1e-3
LAST_SECANT_STEP = 1e-7
MAX_STEPS = 100
# No root lies further out, as N(d₁) ≥ e/(1 + e).
MIN_D1 = -8.0


def fit_window(
    e: Floats, debt_steps: Floats, market: Floats, used: Floats, days: float, likelihood: bool
) -> Floats:
    """What `record` gives, or NaN where there is no solution."""
    fit, n = np.full(4, np.nan), used[1:].sum()
    if n >= 2 and np.all((e >= MIN_EQUITY_SHARE) & (e < np.inf)):
        x, hazard = np.log1p(e), np.zeros(e.size)
        _fit(np.log(e), x.copy(), debt_steps, market, used, n, days, likelihood, x, hazard, fit)
    return fit


@kernel
def _fit(
    log_e: Floats,
    riskless: Floats,
    debt_steps: Floats,
    market: Floats,
    used: Floats,
    n: float,
    days: float,
    likelihood: bool,
    x: Floats,
    hazard: Floats,
    fit: Floats,
) -> None:
    """By the secant method in ln s, from x = `riskless`."""
    log_s = 0.5 * math.log(days * comoments(x, debt_steps, x, used, n)[1] / (n - 1))
    low, high, last_log_s, last_gap = -np.inf, np.inf, np.nan, np.nan

    for attempt in range(MAX_STEPS):
        s, lost = math.exp(log_s), 0.0
        for day in range(x.size):
            # At first, yesterday's discount for default is the best guess at today's.
            guess = x[day] + (x[day - 1] - riskless[day - 1] if day and not attempt else 0)
            x[day], hazard[day] = _invert_day(log_e[day], riskless[day], s, guess)
            if day:
                lost += used[day] * hazard[day] * (hazard[day] + x[day] / s + s / 2)
        _, squares, shared, _ = comoments(x, debt_steps, hazard, used, n)
        squares, freedom = (squares + s * shared, n - lost) if likelihood else (squares, n - 1)
        gap = 0.5 * math.log(days * max(squares, 1e-300) / freedom) - log_s
        if not math.isfinite(gap):
            return

        low, high = (log_s, high) if gap > 0 else (low, log_s)
        slope = (gap - last_gap) / (log_s - last_log_s)
        step = min(max(-gap / slope if slope < 0 else gap, -1.0), 1.0)
        if not low <= log_s + step <= high:
            step = (low + high) / 2 - log_s
        last_log_s, last_gap, log_s = log_s, gap, log_s + step
        for day in range(x.size):
            x[day] -= hazard[day] * s * step
        if attempt and abs(step) < LAST_SECANT_STEP:
            record(fit, math.exp(log_s), x, debt_steps, market, used, n, hazard)
            return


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
