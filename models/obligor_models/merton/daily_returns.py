"""From log prices to returns, and from returns to their moments over windows.

The kernels are compiled, and release the GIL. Their types are stated, so importing this loads Numba
and them: a process can do that ahead of their use.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit, types
from numpy.typing import NDArray

from obligor_models.arrays import Flags, Floats, Ints
from obligor_models.compiling import cached_kernel
from obligor_models.merton.windows import (
    BASE,
    MAX_GAP_DAYS,
    MONTH_DAYS,
    NEW_SERIES,
    SERIES_STRIDE,
    Windows,
    returns_a_year,
)

# A month is a step, and no suspension, if none of this many gaps before it was short.
CALM_GAPS = 3

_FLAGS, _DAYS, _INTS, _FLOATS = (
    types.Array(kind, 1, "C", readonly=True)
    for kind in (types.bool_, types.int32, types.int64, types.float64)
)
_QUOTES = _DAYS, _FLOATS, _INTS, _INTS, _INTS
_RETURNS = [
    kind[::1]
    for kind in (types.int64, types.int64, types.float64, types.bool_, types.float64, types.float64)
]


class Quotes(NamedTuple):
    """Log levels by day, and where some series lie among them."""

    day: NDArray[np.int32]
    level: Floats
    spell: Ints
    """Levels compare only within a spell, or with the base before it. Empty if all are in one."""
    first: Ints
    length: Ints

    def only(self, series: slice) -> "Quotes":
        return self._replace(first=self.first[series], length=self.length[series])


class Returns(NamedTuple):
    """One entry for each day that is kept."""

    rows: Ints
    """Where it lies among the firms' quotes."""
    stamps: Ints
    """Its series' number times `SERIES_STRIDE`, plus its date."""
    gaps: Floats
    """Calendar days since the one before, or more than `NEW_SERIES`."""
    counted: Flags
    """Whether its return is used. The others are 0."""
    own: Floats
    market: Floats
    closed_days: int
    """How many were not kept, as the market has no price on them."""


@dataclass(frozen=True)
class Moments:
    """One entry per window. The last three are for a year, and NaN with fewer than two returns."""

    count: Ints
    spanned: Floats
    """The calendar days that the returns span."""
    yearly: Floats
    """How many returns make a year."""
    total_return: Floats
    vol: Floats
    market_vol: Floats
    beta: Floats


def moments(
    counted: Flags,
    gaps: Floats,
    returns: Floats,
    market_returns: Floats,
    windows: Windows,
    trading_days: float,
) -> Moments:
    """Of the log returns that are `counted`, each over a gap of some calendar days."""
    start, stop = (np.ascontiguousarray(ends, np.int64) for ends in (windows.start, windows.stop))
    sums = np.empty((7, start.size))
    _sum_windows(counted, gaps, returns, market_returns, start, stop, sums)
    count, spanned, own, market, own_squares, market_squares, products = sums
    n, yearly = np.where(count > 1, count, np.nan), returns_a_year(count, spanned, trading_days)
    variance = np.maximum(own_squares - own**2 / n, 0) / (n - 1)
    market_variance = np.maximum(market_squares - market**2 / n, 0) / (n - 1)
    market_variance[market_variance == 0] = np.nan
    return Moments(
        count=count.astype(np.int64),
        spanned=spanned,
        yearly=yearly,
        total_return=own,
        vol=np.sqrt(variance * yearly),
        market_vol=np.sqrt(market_variance * yearly),
        beta=(products - own * market / n) / (n - 1) / market_variance,
    )


# A sum is vectorised only if it may be reordered. The order then depends on its length alone.
@cached_kernel(
    (_FLAGS, _FLOATS, _FLOATS, _FLOATS, _INTS, _INTS, types.float64[:, ::1]), fastmath={"reassoc"}
)
def _sum_windows(
    counted: Flags, gaps: Floats, own: Floats, market: Floats, start: Ints, stop: Ints, sums: Floats
) -> None:
    for window in range(start.size):
        count = spanned = x = y = xx = yy = xy = 0.0
        for day in range(np.uint64(start[window]), np.uint64(stop[window])):
            gap, a, b = gaps[day], own[day], market[day]
            one, gap, a, b = (1.0, gap, a, b) if counted[day] else (0.0, 0.0, 0.0, 0.0)
            count, spanned, x, y = count + one, spanned + gap, x + a, y + b
            xx, yy, xy = xx + a * a, yy + b * b, xy + a * b
        for at, total in enumerate((count, spanned, x, y, xx, yy, xy)):
            sums[at, window] = total


@njit(forceinline=True)
def _step(gap: float, calm: int) -> tuple[bool, int]:
    """Whether a gap gives a return, given how many long ones came before it, and how many now."""
    if 0 < gap <= MAX_GAP_DAYS:
        return True, 0
    if gap <= 0 or gap >= NEW_SERIES:
        return False, CALM_GAPS
    return MONTH_DAYS[0] <= gap <= MONTH_DAYS[1] and calm >= CALM_GAPS, calm + 1


def near_enough(gaps: Floats) -> Flags:
    """Whether each row lies close enough to the one before it to give a return.

    `gaps` are in days. One of `NEW_SERIES` or more, or of 0 or less, marks a series' first row.
    Later rows have no say, so a result does not change when they arrive.
    """
    near = np.empty(gaps.size, bool)
    _mark_near(gaps, near)
    return near


@cached_kernel((_FLOATS, types.bool_[::1]))
def _mark_near(gaps: Floats, near: Flags) -> None:
    calm = CALM_GAPS
    for row in range(gaps.size):
        near[row], calm = _step(gaps[row], calm)


def trace(firms: Quotes, market: Quotes | None = None) -> Returns:
    """The firms' returns, or those on the days which each shares with its series of `market`."""
    days = int(firms.length.sum())
    rows, stamps = np.empty((2, days), np.int64)
    gaps, own, beside = np.empty((3, days))
    found = rows, stamps, gaps, np.empty(days, bool), own, beside
    kept, closed = _trace(*firms, *(market or firms), market is not None, *found)
    return Returns._make([*(values[:kept] for values in found), closed])


@cached_kernel((*_QUOTES, *_QUOTES, types.bool_, *_RETURNS))
def _trace(
    day: NDArray[np.int32],
    level: Floats,
    spell: Ints,
    first: Ints,
    length: Ints,
    market_day: NDArray[np.int32],
    market_level: Floats,
    market_spell: Ints,
    market_first: Ints,
    market_length: Ints,
    has_market: bool,
    rows: Ints,
    stamps: Ints,
    gaps: Floats,
    counted: Flags,
    own: Floats,
    market: Floats,
) -> tuple[int, int]:
    # Unsigned positions spare each look-up a test for counting from the end.
    one, kept, closed = np.uint64(1), np.uint64(0), 0
    for series in range(first.size):
        opening = unseen = np.uint64(market_first[series])
        closing = opening + np.uint64(market_length[series])
        last_day, last_level, last_market, last_spells = -2.0 * NEW_SERIES, 0.0, 0.0, (0, 0)
        calm, start = CALM_GAPS, np.uint64(first[series])
        for row in range(start, start + np.uint64(length[series])):
            today, own_spell = day[row], spell[row] if spell.size else 0
            index, index_spell = 0.0, 0
            if has_market:
                while unseen < closing and market_day[unseen] <= today:
                    unseen += one
                # A first return counts from the market's last open day, whichever that was.
                if unseen == opening or (market_day[unseen - one] != today and own_spell != BASE):
                    closed += own_spell != BASE
                    continue
                index = market_level[unseen - one]
                index_spell = market_spell[unseen - one] if market_spell.size else 0
            gap, spells = today - last_day, (max(own_spell, 0), max(index_spell, 0))
            is_used, calm = _step(gap, calm)
            is_used &= spells == last_spells
            rows[kept], stamps[kept] = row, series * SERIES_STRIDE + today
            gaps[kept], counted[kept] = gap, is_used
            own[kept] = level[row] - last_level if is_used else 0.0
            market[kept] = index - last_market if is_used else 0.0
            last_day, last_level, last_market, last_spells = today, level[row], index, spells
            kept += one
    return int(kept), closed
