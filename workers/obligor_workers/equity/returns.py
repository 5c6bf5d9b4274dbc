"""Each firm's log returns over the year to a date: its own, and those beside its market's.

Importing this loads Numba.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from obligor_models.arrays import Flags, Floats, Ints
from obligor_models.merton.daily_returns import Moments, Quotes, Returns, moments, trace
from obligor_models.merton.windows import MAX_GAP_DAYS, NEW_SERIES, SERIES_STRIDE, Windows
from obligor_workers.equity.levels import Levels, log_levels
from obligor_workers.kit import Task
from obligor_workers.tables.assemble.rows import Rows

# Whole firms of about this many rows at a time, so that temporaries stay in the processor's cache.
BATCH_ROWS = 200_000
# With less of a window's time, or of its returns, shared with the market, the firm's own are used.
LEAST_SHARED_TIME, LEAST_SHARED_RETURNS = 0.9, 0.5


@dataclass(frozen=True)
class Days:
    """Some days of some firms, and the firm-years' windows on them."""

    returns: Returns
    windows: Windows
    trading_days: float

    @cached_property
    def moments(self) -> Moments:
        days = self.returns
        return moments(
            days.counted, days.gaps, days.own, days.market, self.windows, self.trading_days
        )

    @property
    def last_day(self) -> Floats:
        """Each window's last date, in days from 1970, or NaN."""
        stamps, stop = self.returns.stamps, self.windows.stop
        days = (stamps[stop - 1] if stamps.size else stop) + SERIES_STRIDE // 2
        is_empty = stop == self.windows.start
        return np.where(is_empty, np.nan, days % SERIES_STRIDE - SERIES_STRIDE // 2)


@dataclass(frozen=True)
class Batch:
    firm_years: slice
    own: Days
    shared: Days
    """The days on which the market has a price too."""

    @cached_property
    def lacks_market(self) -> Flags:
        """The windows of which the market misses more than its holidays explain."""
        own, shared = self.own.moments, self.shared.moments
        return (shared.spanned < LEAST_SHARED_TIME * own.spanned) | (
            shared.count < LEAST_SHARED_RETURNS * own.count
        )


class DailyReturns:
    """Those of one partition, whose firm-years are in order of firm."""

    def __init__(self, task: Task[Any], prices: Rows, firm_years: pl.DataFrame) -> None:
        self.prices = log_levels(prices, "firm_key")
        self._trading_days = task.options.trading_days
        self._market = (
            log_levels(task.input("market"), "country_key") if task.has_input("market") else None
        )
        # A firm that changes country has a series for each market.
        keys = ["firm_key", "market"]
        wanted = firm_years.select("firm_key", "date", market=self._market_number(firm_years))
        self._series = (
            wanted.select(keys)
            .unique(maintain_order=True)
            .join(self.prices.spans, "firm_key", "left", maintain_order="left")
        )
        self._firm_years = wanted.join(
            self._series.with_row_index("series"), keys, "left", maintain_order="left"
        )
        self.has_prices = self._firm_years["length"].is_not_null()
        self.has_market = self._firm_years["market"] >= 0

        strangers = self.prices.spans.join(self._series, "firm_key", "anti")["length"]
        bases = int("return" in prices.frame)
        summed = "share_class" in prices.frame
        self.unused = Counter(
            no_value=0 if bases or summed else prices.frame.height - self.prices.day.size,
            unknown_firm=int((strangers - bases).sum()),
        )
        """Rows of `prices` that gave no return in the batches so far, by cause."""

    def last_market_cap(self) -> Floats:
        """For each firm-year, the last that `prices` gives within 14 days before it, or NaN."""
        firms = self.prices.spans["first"].to_numpy()
        first = self._firm_years["first"].fill_null(-1).to_numpy()
        series = np.searchsorted(firms, first, "right") - 1
        return self.prices.last_market_cap(
            series, self._firm_years["date"].to_physical().to_numpy()
        )

    def batches(self) -> Iterator[Batch]:
        table = self._firm_years.select(
            pl.col("series").cast(pl.Int64),
            start=pl.col("date").dt.offset_by("-1y").to_physical(),
            stop=pl.col("date").to_physical(),
            batch=pl.col("first").forward_fill().fill_null(0) // BATCH_ROWS,
        )
        series, start, stop, batch = (column.to_numpy() for column in table)
        spans = (self._series[name].fill_null(0).to_numpy() for name in ("first", "length"))
        every_firm, every_market = _quotes(self.prices, *spans), self._market_quotes()
        edges = np.flatnonzero(np.diff(batch, prepend=-1, append=-1))
        for some in map(slice, edges, edges[1:]):
            theirs = slice(series[some].min(), series[some].max() + 1)
            stamps = (series[some] - theirs.start) * SERIES_STRIDE
            ends = stamps + np.array([start[some], stop[some]])
            firms, market = every_firm.only(theirs), every_market and every_market.only(theirs)
            own = shared = self._days(trace(firms, market), ends)
            if market and (market.spell.size or shared.returns.rows.size < firms.length.sum()):
                own = self._days(trace(firms), ends)
            self._count_unused(shared.returns)
            yield Batch(some, own, shared)

    def _market_number(self, firm_years: pl.DataFrame) -> pl.Expr:
        """Which of the market's series applies, or −1. One with no country applies to all."""
        keys = self._market.spans["country_key"].to_list() if self._market else [""]
        if keys == [""] or "country_key" not in firm_years:
            return pl.lit(0 if len(keys) == 1 else -1, pl.Int64)
        numbers = {key: number for number, key in enumerate(keys)}
        return pl.col("country_key").replace_strict(numbers, default=-1, return_dtype=pl.Int64)

    def _market_quotes(self) -> Quotes | None:
        """A series beside each of the firms'. It has no days where a firm has no market."""
        if self._market is None:
            return None
        numbers, spans = self._series["market"].to_numpy(), self._market.spans
        first, length = (np.append(spans[name].to_numpy(), 0) for name in ("first", "length"))
        return _quotes(self._market, first[numbers], length[numbers])

    def _days(self, returns: Returns, ends: Ints) -> Days:
        windows = Windows(*np.searchsorted(returns.stamps, ends, "right"))
        return Days(returns, windows, self._trading_days)

    def _count_unused(self, returns: Returns) -> None:
        lost = returns.gaps[~returns.counted]
        self.unused.update(
            market_closed=returns.closed_days,
            long_gap=int(np.count_nonzero((lost > MAX_GAP_DAYS) & (lost < NEW_SERIES))),
            no_value=int(np.count_nonzero(lost <= MAX_GAP_DAYS)),
        )


def _quotes(levels: Levels, first: Ints, length: Ints) -> Quotes:
    spell = np.empty(0, np.int64) if levels.spell is None else levels.spell
    return Quotes(levels.day, levels.level, spell, first, length)
