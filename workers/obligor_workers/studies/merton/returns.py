"""Each firm's daily log returns beside its market's, on the days that both have a price."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from obligor_models.arrays import Floats, Ints
from obligor_models.merton.windows import Windows
from obligor_workers.tables.rows import Rows
from obligor_workers.tasks.task import Task

MAX_GAP_DAYS = 14
# A series' number times this, plus a day, orders the days of all series in one integer.
SERIES_STRIDE = 1 << 24
UNUSED = {
    "no_value": "with no positive price or no return",
    "unknown_firm": "of firms that are not in the fundamentals",
    "market_closed": "on days without a market price",
    "long_gap": f"after a gap of more than {MAX_GAP_DAYS} days",
}


@dataclass(frozen=True)
class Levels:
    """Series of log prices, end to end. A level is comparable only with those of its spell."""

    series: Ints
    day: Ints
    level: Floats
    spell: Ints
    row: Ints
    """Where each came from in its table."""

    @property
    def stamp(self) -> Ints:
        return self.series * SERIES_STRIDE + self.day

    def take(self, index: Ints) -> "Levels":
        return Levels(*(array[index] for array in vars(self).values()))


@dataclass(frozen=True)
class DailyReturns:
    """Arrays over kept days, and for each firm-year its window and what data it has."""

    log_price: Floats
    log_market_cap: Floats | None
    returns: Floats
    market_returns: Floats
    counted: NDArray[np.bool_]
    """Whether the day's return is used. The others are 0."""
    windows: Windows
    has_prices: NDArray[np.bool_]
    has_market: NDArray[np.bool_]
    unused: dict[str, int]
    """Rows of `prices` that yield no return, by cause."""


def daily_returns(task: Task[Any], firm_years: pl.DataFrame) -> DailyReturns:
    """For the firm-years of this task's partition."""
    rows = task.partition("prices")
    prices = _usable(rows, "firm_key")
    market = _usable(task.input("market"), "country_key") if task.has_input("market") else None
    countries = _spans(market, "country_key") if market is not None else None

    # A firm that changes country has a series for each market.
    wanted = firm_years.select("firm_key", market=_market_number(firm_years, countries))
    series = wanted.unique(maintain_order=True).with_row_index("series")
    series = series.join(_spans(prices, "firm_key"), "firm_key", "left", maintain_order="left")
    numbered = wanted.join(series, ["firm_key", "market"], "left", maintain_order="left")
    own, index = _levels(prices, series), None
    days = own.day.size
    if market is not None and countries is not None:
        own, index = _common_days(own, _levels(market, countries), series["market"].to_numpy())

    stamp = own.stamp
    gaps = np.diff(stamp, prepend=-SERIES_STRIDE)
    counted = gaps <= MAX_GAP_DAYS
    unbroken = np.count_nonzero(counted)
    for levels in filter(None, (own, index)):
        counted[1:] &= levels.spell[1:] == levels.spell[:-1]
    unused = {
        "no_value": rows.frame.height - prices.height + unbroken - np.count_nonzero(counted),
        "unknown_firm": prices.height - series.unique("firm_key")["length"].sum(),
        "market_closed": days - stamp.size,
        "long_gap": np.count_nonzero(gaps < SERIES_STRIDE // 2) - unbroken,
    }
    offset = numbered["series"].cast(pl.Int64).to_numpy() * SERIES_STRIDE
    ends = firm_years["date"].dt.offset_by("-1y"), firm_years["date"]
    return DailyReturns(
        log_price=own.level,
        log_market_cap=_log(prices["market_cap"])[own.row] if "market_cap" in prices else None,
        returns=_changes(own.level, counted),
        market_returns=_changes(index.level, counted) if index else np.zeros(counted.size),
        counted=counted,
        windows=Windows(*(np.searchsorted(stamp, offset + _days(end), "right") for end in ends)),
        has_prices=numbered["length"].is_not_null().to_numpy(),
        has_market=(wanted["market"] >= 0).to_numpy(),
        unused={cause: int(number) for cause, number in unused.items()},
    )


def _usable(rows: Rows, key: str) -> pl.DataFrame:
    """The rows with a `level`, and with a `spell` if they come as returns."""
    frame = rows.frame if key in rows.frame else rows.frame.with_columns(pl.lit("").alias(key))
    if "return" not in frame:
        priced = frame.filter(pl.col("price") > 0, pl.col(key).is_not_null())
        return priced.with_columns(level=_log(priced["price"]))
    rows.refuse(
        pl.col("return") < -1,
        "a return of {return} loses more than everything. If returns are in percent, add "
        'percent = ["return"] to this input.',
    )
    growth = pl.when(pl.col("return") > -1).then(pl.col("return").log1p())
    # The day of a missing return is the base of the next one.
    return frame.filter(pl.col(key).is_not_null()).with_columns(
        level=growth.fill_null(0).cum_sum().over(key), spell=growth.is_null().cum_sum().over(key)
    )


def _spans(frame: pl.DataFrame, key: str) -> pl.DataFrame:
    """Where the rows of each key begin, and how many they are."""
    runs = frame[key].rle().struct.unnest()
    length = pl.col("len").cast(pl.Int64)
    return runs.select(pl.col("value").alias(key), first=length.cum_sum() - length, length=length)


def _market_number(firm_years: pl.DataFrame, countries: pl.DataFrame | None) -> pl.Expr:
    """Which of the market's series applies, or −1. One with no country applies to all."""
    keys = [""] if countries is None else countries["country_key"].to_list()
    if keys == [""] or "country_key" not in firm_years:
        return pl.lit(0 if len(keys) == 1 else -1, pl.Int64)
    numbers = {key: number for number, key in enumerate(keys)}
    return pl.col("country_key").replace_strict(numbers, default=-1, return_dtype=pl.Int64)


def _levels(frame: pl.DataFrame, spans: pl.DataFrame) -> Levels:
    """A series for each span. One made of returns gains a base, the day before its first."""
    first, length = (spans[name].fill_null(0).to_numpy() for name in ("first", "length"))
    base = (length > 0) * int("spell" in frame)
    length = length + base
    starts = np.cumsum(length) - length
    row = np.arange(length.sum()) + np.repeat(first - base - starts, length)
    bases = starts[base > 0]
    row[bases] += 1
    levels = Levels(
        series=np.repeat(np.arange(length.size), length),
        day=_days(frame["date"])[row],
        level=frame["level"].to_numpy()[row],
        spell=frame["spell"].to_numpy()[row] if "spell" in frame else np.zeros(row.size, np.int8),
        row=row,
    )
    levels.day[bases] -= 1
    levels.level[bases] = levels.spell[bases] = 0
    return levels


def _common_days(own: Levels, market: Levels, market_of: Ints) -> tuple[Levels, Levels]:
    """The firms' levels and their markets', day for day."""
    if not market.day.size:
        return own.take(market.row), market
    earliest, days = market.day.min(), np.ptp(market.day) + 1
    # The last row and the outer columns stay −1, for other countries and other days.
    table = np.full((market.series.max() + 2, days + 2), -1)
    table[market.series, market.day - earliest + 1] = np.arange(market.day.size)
    place = market_of[own.series], np.clip(own.day - earliest + 1, 0, days + 1)
    position = table[place]

    # A first return is since the market's last open day, which need not be the day before.
    bases = np.flatnonzero((own.row[:-1] == own.row[1:]) & (np.diff(own.day) == 1))
    position[bases] = np.maximum.accumulate(table, axis=1)[place[0][bases], place[1][bases]]
    own.day[bases] = market.day[position[bases]]

    kept = np.flatnonzero(position >= 0)
    return own.take(kept), market.take(position[kept])


def _changes(level: Floats, counted: NDArray[np.bool_]) -> Floats:
    return np.diff(level, prepend=0) * counted


def _days(dates: pl.Series) -> Ints:
    return dates.to_physical().to_numpy().astype(np.int64)


def _log(values: pl.Series) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(values.to_numpy())
