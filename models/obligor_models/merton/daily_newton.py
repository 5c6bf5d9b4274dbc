"""The quick solver of the daily methods, whose equations are in `daily`.

A pass moves every day's x by one step of Halley's method, in a loop that runs on vector registers,
and then s by one step of Newton's. A window that starts from the one before it takes one or two
passes. Nothing here is safeguarded: a window that does not settle is left NaN.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from obligor_models.arrays import Flags, Floats, Ints
from obligor_models.compiling import cached_kernel
from obligor_models.merton.inversion import MIN_EQUITY_SHARE, ROOT_TWO_PI
from obligor_models.vector_math import exp, log, scaled_tail, use_widest_vectors

_OPTIONS: Any = {"error_model": "numpy", "no_cfunc_wrapper": True}
entry_point = cached_kernel(fastmath={"contract"}, **_OPTIONS)
# Leaving out the wrappers that Python would call them through shortens compilation.
_INNER: Any = {**_OPTIONS, "nogil": True, "no_cpython_wrapper": True}
day_by_day = njit(fastmath={"contract"}, **_INNER)
# A sum is vectorised only if it may be reordered. The order then depends on its length alone.
summing = njit(fastmath={"contract", "reassoc"}, **_INNER)

# Loops run on to a multiple of this many days, as a few left over would each cost a whole vector.
LANES = 8
MAX_PASSES = 25
# Newton's step leaves an error near its square, and Halley's near its cube. The likelihood also
# needs λ, which follows Halley's step only to the first order.
LAST_STEP, LAST_MISS, LAST_MISS_OF_LIKELIHOOD = 1e-5, 3e-4, 3e-5
# With less volatility than this, the polynomials' errors would show in the daily changes.
MIN_SPREAD = 2e-4
# A window whose leverage is further than this from the last one's, in logs, starts afresh.
MAX_SHIFT = 0.5


@entry_point
def fit_windows(
    ratio: Floats,
    debt_steps: Floats,
    market: Floats,
    used: Floats,
    start: Ints,
    stop: Ints,
    scale: Floats,
    days: Floats,
    follows: Flags,
    likelihood: bool,
    work: Floats,
    fits: Floats,
) -> None:
    """Fills a row of `fits` for each window that settles. A day's e is `ratio` × `scale`.

    `ratio` has LANES days to spare at its end, and `work` is five rows of that length.
    """
    x, hazard, pull, miss, spare = work[0], work[1], work[2], work[3], work[4]
    s, known, last_miss = np.nan, 0, LAST_MISS_OF_LIKELIHOOD if likelihood else LAST_MISS
    for window in range(start.size):
        first, end, times = start[window], stop[window], scale[window]
        some, lanes = slice(first, end), _whole_lanes(first, end)
        n = _count_returns(ratio[some], times, used[some])
        if n < 2:
            known = 0
            continue

        shift = math.log(times / scale[window - 1])
        near = start[window - 1] <= first < known <= end and abs(shift) < MAX_SHIFT
        warm = follows[window] and near
        if warm:
            old, new = slice(first, known), _whole_lanes(known, end)
            _shift_days(shift, s, x[old], hazard[old], pull[old])
            discount = x[known - 1] - log(1 + ratio[known - 1] * times)
            _guess_days(ratio[new], times, discount, x[new])
            for _ in range(2):
                _invert_days(ratio[new], times, s, x[new], hazard[new], pull[new], miss[new])
        else:
            _guess_days(ratio[lanes], times, 0.0, x[lanes])
            squares = comoments(x[some], debt_steps[some], x[some], used[some], n)[1]
            s = math.sqrt(days[window] * squares / (n - 1))

        known = 0
        for attempt in range(MAX_PASSES):
            if not s > MIN_SPREAD:
                break
            # After a warm start the days are already good enough for a first step in s.
            if checked := attempt > 0 or not warm:
                _invert_days(
                    ratio[lanes], times, s, x[lanes], hazard[lanes], pull[lanes], miss[lanes]
                )
            path = x[some], debt_steps[some], hazard[some], used[some], n
            variance, slope = _duan(s, spare[some], *path) if likelihood else _iterative(s, *path)
            gap = 0.5 * math.log(days[window] * variance / (s * s))
            step = min(max(gap / (1 - slope) if slope < 1 else gap, -0.7), 0.7)
            moved = s * math.expm1(step)
            misses = _follow_spread(moved, x[some], hazard[some], miss[some])
            s += moved
            if checked and abs(step) < LAST_STEP and misses < last_miss**2 and slope < 1:
                known = end
                break
        if known:
            record(fits[window], s, x[some], debt_steps[some], market[some], used[some], n, spare)


@day_by_day
def record(
    fit: Floats,
    s: float,
    x: Floats,
    debt_steps: Floats,
    market: Floats,
    used: Floats,
    n: float,
    level: Floats,
) -> None:
    """The last x, s, the mean asset return, and its R² on the market's if there is a market."""
    total = 0.0
    for day in range(market.size):
        total += market[day]
        level[day] = total
    mean, own, shared, others = comoments(x, debt_steps, level if market.size else x, used, n)
    fit[0], fit[1], fit[2] = x[-1], s, mean
    if market.size:
        fit[3] = shared * shared / (own * others)


@summing
def comoments(
    x: Floats, debt_steps: Floats, other: Floats, used: Floats, n: float
) -> tuple[float, float, float, float]:
    """With a the asset returns and b the changes in `other`: ā, C(a, a), C(a, b) and C(b, b)."""
    a_sum = b_sum = aa = ab = bb = 0.0
    for day in range(x.size - 1):
        a = (x[day + 1] - x[day] + debt_steps[day + 1]) * used[day + 1]
        b = (other[day + 1] - other[day]) * used[day + 1]
        a_sum += a
        b_sum += b
        aa += a * a
        ab += a * b
        bb += b * b
    return a_sum / n, aa - a_sum * a_sum / n, ab - a_sum * b_sum / n, bb - b_sum * b_sum / n


@day_by_day
def _iterative(
    s: float, x: Floats, debt_steps: Floats, hazard: Floats, used: Floats, n: float
) -> tuple[float, float]:
    """The variance of a return that s implies, and half its elasticity in s."""
    _, squares, shared, _ = comoments(x, debt_steps, hazard, used, n)
    return squares / (n - 1), -s * shared / squares


@summing
def _duan(
    s: float, bend: Floats, x: Floats, debt_steps: Floats, hazard: Floats, used: Floats, n: float
) -> tuple[float, float]:
    """The same from the likelihood's score. `bend` is filled with s dλ/ds."""
    lost = lost_slope = 0.0
    per_s = 1 / s
    for day in range(x.size):
        excess = hazard[day] + x[day] * per_s + s / 2
        bend[day] = hazard[day] * excess * (excess - s)
        weight = used[day] if day else 0.0
        lost += weight * hazard[day] * excess
        lost_slope += weight * (bend[day] * excess + hazard[day] * (bend[day] + s - excess))
    _, squares, shared, hazards = comoments(x, debt_steps, hazard, used, n)
    bent = comoments(x, debt_steps, bend, used, n)[2]
    total, freedom = squares + s * shared, n - lost
    return total / freedom, 0.5 * (s * (bent - shared - s * hazards) / total + lost_slope / freedom)


@day_by_day
def _invert_days(
    ratio: Floats, scale: float, s: float, x: Floats, hazard: Floats, pull: Floats, miss: Floats
) -> None:
    """One step on ln(call) = ln(e). `pull` is dx/d ln(e), and `miss` the gap before the step."""
    use_widest_vectors()
    # The processor overlaps the days of a short loop, but not those of one long one. Until the
    # last loop, the three outputs hold what is passed from each loop to the next.
    per_s = 1 / s
    for day in range(x.size):
        d2 = x[day] * per_s - s / 2
        # As V φ(d₁) = K φ(d₂), one exponential serves both tails.
        hazard[day] = exp(-0.5 * d2 * d2)
    for day in range(x.size):
        d1 = x[day] * per_s + s / 2
        first = hazard[day] * scaled_tail(d1)
        pull[day] = exp(x[day]) - first if d1 > 0 else first
    for day in range(x.size):
        miss[day] = hazard[day] * scaled_tail(x[day] * per_s - s / 2)
    for day in range(x.size):
        e, d1 = ratio[day] * scale, x[day] * per_s + s / 2
        bell, exposure, second = hazard[day], pull[day], miss[day]
        call = exposure - (1 - second if x[day] * per_s > s / 2 else second)
        per_exposure = 1 / exposure
        lam = bell * per_exposure * (1 / ROOT_TWO_PI)
        # ln(e / call) to the third order, which is all that Halley's method uses.
        gap = 2 * (e - call) / (e + call)
        share = call * per_exposure
        damping = 1 + 0.5 * gap * (share * (1 + lam * per_s) - 1)
        step = gap * share / (damping if damping > 0.5 else 0.5)
        x[day] += step
        hazard[day] = lam * (1 - (lam + d1) * step * per_s)
        pull[day], miss[day] = share, gap


@day_by_day
def _guess_days(ratio: Floats, scale: float, discount: float, x: Floats) -> None:
    """V = E + K, less a discount for the risk of default."""
    for day in range(x.size):
        x[day] = log(1 + ratio[day] * scale) + discount


@day_by_day
def _shift_days(shift: float, s: float, x: Floats, hazard: Floats, pull: Floats) -> None:
    """Move x, to the second order, as if each ln(e) had risen by `shift`."""
    per_s = 1 / s
    for day in range(x.size):
        x[day] += shift * pull[day] * (1 - shift / 2 * (pull[day] * (1 + hazard[day] * per_s) - 1))


@summing
def _follow_spread(moved: float, x: Floats, hazard: Floats, miss: Floats) -> float:
    """Move x along with s. Returns the sum of the squared misses."""
    total = 0.0
    for day in range(x.size):
        x[day] -= hazard[day] * moved
        total += miss[day] * miss[day]
    return total


@summing
def _count_returns(ratio: Floats, scale: float, used: Floats) -> float:
    """0 if any day's equity is missing, or too small to solve for."""
    n = faults = 0.0
    for day in range(ratio.size):
        n += used[day] if day else 0.0
        faults += 0.0 if ratio[day] * scale >= MIN_EQUITY_SHARE else 1.0
    return 0.0 if faults else n


@day_by_day
def _whole_lanes(first: int, end: int) -> slice:
    return slice(first, end + (first - end) % LANES)
