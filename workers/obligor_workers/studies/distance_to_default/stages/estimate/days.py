"""A partition's priced days, firm after firm, with the path that each firm's equity took."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from obligor_models.arrays import Flags, Floats, Ints, steps
from obligor_models.merton.windows import BASE, SERIES_STRIDE
from obligor_workers.equity.levels import Levels


@dataclass(frozen=True)
class Days:
    firms: pl.Series
    """Their keys, by number."""
    stamp: Ints
    day: Ints
    priced: Flags
    """The others only give the next day's return a day to start from."""
    market_cap: Floats | None
    """NaN on a day that has none of its own."""
    log_equity: Floats
    """Market value, carried along the price over days without. For a firm with none, the price."""
    returns: Floats
    spans: Floats
    counted: Flags

    def stamps(self, keys: pl.Series, day: Ints) -> Ints:
        """Those of firms that have no prices lie before all others."""
        numbers = keys.replace_strict(
            self.firms, np.arange(self.firms.len()), default=-1, return_dtype=pl.Int64
        )
        return numbers.to_numpy() * SERIES_STRIDE + day


def latest(stamps: Ints, wanted: Ints) -> Ints:
    """For each of `wanted`, the last of the rising `stamps` of its firm up to then, or −1."""
    if not stamps.size:
        return np.full(wanted.size, -1)
    found = np.searchsorted(stamps, wanted, "right") - 1
    return np.where(wanted - stamps[found] < SERIES_STRIDE // 2, found, -1)


def pick(values: Floats, found: Ints) -> Floats:
    """NaN where `found` is −1."""
    return np.append(values, np.nan)[found]


def priced_days(levels: Levels, *, from_returns: bool) -> Days:
    from obligor_models.merton.daily_returns import near_enough

    firms, lengths = levels.spans["firm_key"], levels.spans["length"].to_numpy()
    day, level, cap = levels.day.astype(np.int64), levels.level, levels.market_cap
    stamp = np.repeat(np.arange(firms.len()) * SERIES_STRIDE, lengths) + day
    has_return, priced = np.ones(day.size, bool), np.ones(day.size, bool)
    if levels.spell is not None:
        has_return = (np.diff(levels.spell.clip(0), prepend=0) == 0) & (levels.spell != BASE)
        priced = has_return if from_returns else priced
    if cap is None:
        spans = steps(stamp, -SERIES_STRIDE)
        counted = near_enough(spans) & has_return
        returns = steps(level)
        return Days(firms, stamp, day, priced, None, level, returns, spans, counted)

    valued = np.isfinite(cap)
    steady = np.ones(day.size, bool) if levels.reshaped is None else ~levels.reshaped
    log_equity, priced = np.log(cap), priced | valued
    if not valued.all():
        log_equity, has_begun = _carried(log_equity, level, stamp, valued)
        # Beside market values, a day that says nothing is a halt, and a first return has no start.
        goes_on = np.diff(stamp, append=0) < SERIES_STRIDE // 2
        unneeded = has_begun | (np.roll(valued, -1) & goes_on)
        kept = priced | ~unneeded
        stamp, day = stamp[kept], day[kept]
        level, cap, log_equity = level[kept], cap[kept], log_equity[kept]
        priced, valued, has_return, steady = (x[kept] for x in (priced, valued, has_return, steady))
    spans = steps(stamp, -SERIES_STRIDE)
    counted = near_enough(spans) & steady & (has_return | (valued & np.roll(valued, 1)))
    returns = np.where(has_return, steps(level), steps(log_equity))
    return Days(firms, stamp, day, priced, cap, log_equity, returns, spans, counted)


def _carried(log_cap: Floats, level: Floats, stamp: Ints, valued: Flags) -> tuple[Floats, Flags]:
    """The path with its holes filled, and whether the firm has had a market value by each day.

    Days before the first one take their scale from it. That is no look-ahead, as a window's path
    is scaled anew to end at the value known on its last day.
    """
    offsets, known = (log_cap - level)[valued], stamp[valued]
    before, after = latest(known, stamp), latest(-known[::-1], -stamp)
    offset = np.where(before >= 0, pick(offsets, before), pick(offsets[::-1], after))
    return np.where(valued, log_cap, level + np.nan_to_num(offset)), before >= 0
