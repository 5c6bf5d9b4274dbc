"""Tables of prices or returns as arrays of log levels, one series after another."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from obligor_models.arrays import Floats, Ints
from obligor_models.merton.windows import BASE, MAX_GAP_DAYS, MONTH_DAYS, SERIES_STRIDE
from obligor_workers.equity.share_classes import CLASS, sum_classes
from obligor_workers.tables.assemble.rows import Rows

SERIES = "_series"
WEEK_DAYS = (5, 9)
FOLLOWED = ("price", "market_cap")
# The logarithm of a split of four for three, less an ordinary day's move.
LEAST_SPLIT = 0.25


@dataclass(frozen=True)
class Levels:
    spans: pl.DataFrame
    """For each series its key, its `first` row and its `length`."""
    day: NDArray[np.int32]
    level: Floats
    spell: Ints | None
    """How many returns were missing so far. Levels compare only within a spell."""
    market_cap: Floats | None
    """Of all a firm's share classes together: positive, or NaN."""
    reshaped: NDArray[np.bool_] | None = None
    """The days on which a class joins or leaves that sum, whose change is then no return."""
    undone_splits: NDArray[np.bool_] | None = None
    """The days on which the level follows the market value, since only the price leapt."""
    is_value: bool = False
    """Whether the level is the market value throughout, for want of prices or returns."""

    @cached_property
    def log_market_cap(self) -> Floats | None:
        return None if self.market_cap is None else np.log(self.market_cap)

    def last_market_cap(self, series: Ints, day: Ints) -> Floats:
        """Each series' last on or shortly before each day, or NaN. A series of −1 has none."""
        if self.market_cap is None:
            return np.full(day.size, np.nan)
        lengths = self.spans["length"].to_numpy()
        stamps = np.repeat(np.arange(lengths.size) * SERIES_STRIDE, lengths) + self.day
        known = np.isfinite(self.market_cap)
        stamps = np.append(-2 * SERIES_STRIDE, stamps[known])
        wanted = series * SERIES_STRIDE + day
        last = np.searchsorted(stamps, wanted, "right") - 1
        values = np.append(np.nan, self.market_cap[known])[last]
        return np.where(wanted - stamps[last] <= MAX_GAP_DAYS, values, np.nan)


def log_levels(rows: Rows, key: str) -> Levels:
    """A table without `key` is one series, keyed "". No row depends on a later one."""
    frame = _values(rows, key)
    if "return" in frame:
        rows.refuse(
            pl.col("return") < -1,
            "a return of {return:g} loses more than everything. Correct it, or its unit.",
            [rows.remedy("Treat as percent", "percent", ["return"])]
            * (not rows.source.settings.states_unit("return")),
        )
        frame = _with_bases(_compounded(rows, frame, key), key)
    else:
        # Most series are a price on every row, whose logarithm is the level.
        unusual = pl.col("price").is_null() | _class_changes(frame, key)
        if "market_cap" in frame:
            unusual |= pl.lit(_splits(frame, key))
        uneven = _series_where(frame, key, unusual)
        plain = frame.remove(uneven)
        plain = plain.with_columns(level=np.log(plain["price"].to_numpy()))
        if plain.height < frame.height:
            parts = [plain.with_columns(spell=pl.lit(0, pl.Int64))]
            parts.append(_compounded(rows, frame.filter(uneven), key))
            plain = pl.concat(parts, how="diagonal").sort(key, maintain_order=True)
        frame = plain

    runs, length = frame[key].rle().struct.unnest(), pl.col("len").cast(pl.Int64)
    keys = pl.col("value").cast(pl.String).alias(key)
    return Levels(
        runs.select(keys, first=length.cum_sum() - length, length=length),
        frame["date"].to_physical().to_numpy(),
        frame["level"].to_numpy(),
        frame["spell"].to_numpy() if "spell" in frame else None,
        frame["market_cap"].to_numpy() if "market_cap" in frame else None,
        frame["reshaped"].fill_null(False).to_numpy() if "reshaped" in frame else None,
        frame["split"].fill_null(False).to_numpy() if "split" in frame else None,
        is_value=not {"price", "return"} & set(rows.frame.columns),
    )


def has_market_value(columns: Collection[str]) -> bool:
    """Whether a table of prices with these columns says what the firms are worth."""
    priced = "price" in columns or "quoted_price" in columns
    return "market_cap" in columns or ("shares" in columns and priced)


def _values(rows: Rows, key: str) -> pl.DataFrame:
    """The rows that say something, with null for a price or a value that is not positive."""
    frame = rows.frame if key in rows.frame else rows.frame.with_columns(pl.lit("").alias(key))
    values = {name: pl.col(name) for name in ("price", "market_cap") if name in frame}
    quote = next((name for name in ("quoted_price", "price") if name in frame), None)
    if quote and "shares" in frame:
        given = values.get("market_cap", pl.lit(None))
        values["market_cap"] = pl.coalesce(given, pl.col("shares") * pl.col(quote))
    if "price" not in frame and "return" not in frame:
        values["price"] = values["market_cap"]
    frame = frame.select(
        pl.selectors.by_name(key, "date", CLASS, "return", require_all=False),
        **values,
    )
    not_all_positive = [pl.col(name) for name in values if not (frame[name] > 0).all()]
    frame = frame.with_columns(pl.when(value > 0).then(value) for value in not_all_positive)
    # The day of a missing return stays, as the base of the next.
    says = pl.any_horizontal("return" in frame, *(pl.col(name).is_not_null() for name in values))
    has_gaps = any(column.has_nulls() for column in frame)
    return frame.filter(says, pl.col(key).is_not_null()) if has_gaps else frame


def _class_changes(frame: pl.DataFrame, key: str) -> pl.Expr:
    if CLASS not in frame:
        return pl.lit(False)
    return pl.col(CLASS).ne_missing(pl.col(CLASS).shift()) & (pl.col(key) == pl.col(key).shift())


def _is_split(price_change: pl.Expr, value_change: pl.Expr) -> pl.Expr:
    """The price leaps, and the number of shares makes up for most of it."""
    new_shares = (value_change - price_change).abs()
    return (new_shares > LEAST_SPLIT) & (value_change.abs() < price_change.abs() / 3)


def _splits(frame: pl.DataFrame, key: str) -> pl.Series:
    """Only where the price leaps is it worth taking logarithms."""
    price, value = (frame[name].to_numpy() for name in FOLLOWED)
    ratio, least = price[1:] / price[:-1], np.exp(LEAST_SPLIT / 2)
    leaps = np.flatnonzero((ratio > least) | (ratio < 1 / least)) + 1
    changes = (pl.lit(np.log(each[leaps]) - np.log(each[leaps - 1])) for each in (price, value))
    is_split = pl.select(_is_split(*(each.fill_nan(None) for each in changes))).to_series()
    found = is_split & (frame[key].gather(leaps) == frame[key].gather(leaps - 1))
    return pl.repeat(False, frame.height, eager=True).scatter(leaps, found)


def _series_where(frame: pl.DataFrame, key: str, anywhere: pl.Expr) -> pl.Expr:
    """Selects the whole of each series that has such a row."""
    met = frame.with_columns(met=anywhere)["met"]
    if not met.any():
        return pl.lit(False)
    return pl.col(key).is_in(frame[key].filter(met).unique().implode())


def _compounded(rows: Rows, frame: pl.DataFrame, key: str) -> pl.DataFrame:
    """A return wins over a change in price. That wins over one in value, which new shares move."""
    security = [name for name in (key, CLASS) if name in frame]
    steps = {name: pl.col(name).log().diff().over(security) for name in FOLLOWED if name in frame}
    if "return" in frame:
        given = pl.when(pl.col("return") > -1).then(pl.col("return").log1p())
        growth = pl.coalesce(given, steps.get("price"))
        # An empty return is not worth the risk of a split in the price that stands in for it.
        frame = frame.with_columns(
            growth=pl.when(growth.abs() < LEAST_SPLIT).then(growth).otherwise(given)
        )
    elif "market_cap" in frame:
        frame = frame.with_columns(split=_is_split(*steps.values())).with_columns(
            growth=pl.coalesce(
                pl.when(~pl.col("split")).then(steps["price"]), steps["market_cap"], steps["price"]
            )
        )
    else:
        frame = frame.with_columns(growth=steps["price"])

    several = _series_where(frame, key, _class_changes(frame, key))
    if (classes := frame.filter(several)).height:
        if "market_cap" not in frame:
            _refuse_unweighted_classes(rows)
            classes = classes.with_columns(market_cap=pl.lit(None, pl.Float64))
        summed = sum_classes(classes)
        if "split" in classes:
            splits = classes.group_by(key, "date").agg(pl.col("split").any())
            summed = summed.join(splits, [key, "date"])
        summed = summed if "market_cap" in frame else summed.drop("market_cap")
        frame = pl.concat([frame.remove(several), summed], how="diagonal").sort(key, "date")
    # The number of a series groups much faster than its text.
    growth, series = pl.col("growth"), pl.col(SERIES)
    return frame.with_columns(pl.col(key).rle_id().set_sorted().alias(SERIES)).with_columns(
        level=growth.fill_null(0).cum_sum().over(series),
        spell=growth.is_null().cum_sum().over(series).cast(pl.Int64),
    )


def _refuse_unweighted_classes(rows: Rows) -> None:
    rows.refuse(
        ~pl.struct("firm_key", "date").is_first_distinct(),
        "{firm} has several share classes on {date}, and no market value to weight them by. Add "
        "the column 'market_cap' or 'shares', or keep one class with `where`.",
    )


def _with_bases(levels: pl.DataFrame, key: str) -> pl.DataFrame:
    """A first return is taken to span a day, a week or a month, as the second does."""
    date = pl.col("date")
    first = pl.col(SERIES).ne_missing(pl.col(SERIES).shift())
    step = pl.when(~first.shift(-1)).then((date.shift(-1) - date).dt.total_days())
    month_before = date.dt.offset_by("-1mo")
    start = (
        pl.when(step >= MONTH_DAYS[0])
        .then(pl.when(date.dt.day() > 25).then(month_before.dt.month_end()).otherwise(month_before))
        .when(step.is_between(*WEEK_DAYS))
        .then(date.dt.offset_by("-7d"))
        .otherwise(date.dt.offset_by("-1d"))
    )
    bases = (
        levels.select(key, SERIES, "date")
        .filter(first | first.shift())
        .with_columns(date=start, level=0.0, spell=pl.lit(BASE, pl.Int64))
        .filter(first)
    )
    kept = levels.drop(CLASS, "price", "return", "growth", strict=False)
    return pl.concat([bases, kept], how="diagonal").sort(SERIES, maintain_order=True)
