"""Prices that are plausible one by one but wrong: splits, stale quotes and jumps in value."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from obligor_models.arrays import Floats, Ints, steps
from obligor_workers.equity.levels import Levels
from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.tables.assemble.overlap import overlap_warning

SPLIT_RATIOS = (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 50, 100)
# A share also moves on the day of its split, but is as calm as ever around it, unlike in a crash.
SPLIT_TOLERANCE, CALM_MOVE, CALM_DAYS = 0.05, 0.15, 10
STALE_DAYS = 20
# Few issues of shares add half to a firm's value overnight.
VALUE_JUMP = 1.5
ROUNDED_RETURN = 0.002


def survey_prices(prices: Levels, firm_years: pl.DataFrame) -> pl.DataFrame:
    """A row for each firm of `prices`, with its number of suspect events and the first of each.

    Only events from the firm's first fiscal year to its last count, as no others reach a result.
    """
    date = pl.col("date")
    years = firm_years.group_by("firm_key").agg(since=date.min().dt.offset_by("-1y"), to=date.max())
    years = prices.spans.join(years, "firm_key", "left", maintain_order="left")
    since, to = (years[name].to_physical().to_numpy() for name in ("since", "to"))
    first, length = (prices.spans[name].to_numpy() for name in ("first", "length"))
    moves = steps(prices.level)
    moves[first] = np.nan
    if prices.spell is not None:
        moves[np.diff(prices.spell.clip(0), prepend=0) != 0] = np.nan
    none = np.empty(0, np.int64)
    days_of = {
        "split": none if prices.is_value else _split_like(moves),
        "value": _split_like(moves) if prices.is_value else _value_jumps(prices, moves),
        "undone": none if prices.undone_splits is None else np.flatnonzero(prices.undone_splits),
    }
    events = {name: (rows, rows) for name, rows in days_of.items()} | {"stale": _stale(moves)}
    columns = {"firm_key": prices.spans["firm_key"]}
    for name, (rows, ends) in events.items():
        firm = np.searchsorted(first, rows, "right") - 1
        rows = rows[(prices.day[ends] > since[firm]) & (prices.day[rows] <= to[firm])]
        start, stop = np.searchsorted(rows, [first, first + length])
        days = pl.Series(np.append(prices.day[rows], np.int32(0))[start]).cast(pl.Date)
        columns |= {f"{name}_count": pl.Series(stop - start), f"{name}_date": days}
    return pl.DataFrame(columns)


def warn_of_prices(
    task: Task[Any], surveyed: pl.DataFrame, statements: str, firms: pl.DataFrame
) -> None:
    """From all partitions' surveys, and the `firm` and `firm_key` of the input `statements`."""
    surveyed = surveyed.sort("firm_key")
    names = firms.select("firm_key", "firm").unique("firm_key", keep="first")
    if warning := overlap_warning((statements, names["firm"]), ("prices", surveyed["firm_key"])):
        task.warn(f"{warning} Or give the input 'links', which joins one kind to the other.")
    surveyed = surveyed.join(names, "firm_key", maintain_order="left")
    if found := _events(surveyed, "split", "jump"):
        task.warn(
            f"Prices have {found} that could be unadjusted splits: the price falls or rises by a "
            "whole factor between calm days. A split inflates volatility, so use adjusted prices "
            "or returns."
        )
    if found := _events(surveyed, "stale", "run"):
        task.warn(
            f"Prices are stale in {found}: they stand still for {STALE_DAYS} rows or more. That "
            "understates volatility and correlation, so remove the rows of suspended or delisted "
            "shares."
        )
    if found := _events(surveyed, "value", "jump"):
        task.warn(
            f"Market values in 'prices' have {found} that look like changes in the number of "
            "shares. New shares do that, and so does a count that is wrong or is not adjusted for "
            "splits as the price is. Wherever returns come from the market value, such a jump "
            "passes for volatility."
        )
    if found := _events(surveyed, "undone", "split"):
        task.warn(
            f"Prices have {found}: the price leaps and the market value does not. Those days' "
            "returns were taken from the market value. Dividends and small splits cannot be found "
            "so, which makes adjusted prices or returns safer."
        )


def compare_price_with_return(prices: pl.DataFrame) -> dict[str, int]:
    """On how many rows a partition has both a change in price and a return, and they differ."""
    if "price" not in prices or "return" not in prices:
        return {}
    security = [name for name in ("firm_key", "share_class_key") if name in prices]
    change, given = pl.col("price").pct_change().over(security), pl.col("return")
    apart = (change - given).abs() > change.abs() / 2 + ROUNDED_RETURN
    return prices.select(compared=apart.count(), apart=apart.sum()).row(0, named=True)


def warn_of_returns_unlike_prices(task: Task[Any], facts: Sequence[Mapping[str, Any]]) -> None:
    """`facts` are those comparisons. Dividends and splits explain only a few rows."""
    compared, apart = (sum(each.get(name, 0) for each in facts) for name in ("compared", "apart"))
    if apart > compared / 4:
        task.warn(
            f"In 'prices' the return, which was used, is unlike the change in price on "
            f"{formats.percent(apart / compared, 0)} of rows. It may be in percent, or belong to "
            'another day. To use the price, set `columns = { return = "" }`.'
        )


def _events(priced: pl.DataFrame, name: str, noun: str) -> str | None:
    firms = priced.filter(pl.col(f"{name}_count") > 0)
    if not firms.height:
        return None
    examples = [f"{firm} on {day}" for firm, day in firms["firm", f"{name}_date"].head(3).rows()]
    return (
        f"{formats.plural(int(firms[f'{name}_count'].sum()), noun)} of "
        f"{formats.plural(firms.height, 'firm')} ({', '.join(examples)}"
        f"{', …' if firms.height > len(examples) else ''})"
    )


def _value_jumps(prices: Levels, moves: Floats) -> Ints:
    if prices.log_market_cap is None:
        return np.empty(0, np.int64)
    jumps = np.abs(np.diff(prices.log_market_cap, prepend=np.nan) - moves) >= np.log(VALUE_JUMP)
    return np.flatnonzero(jumps if prices.reshaped is None else jumps & ~prices.reshaped)


def _split_like(moves: Floats) -> Ints:
    least = np.log(SPLIT_RATIOS[0]) - SPLIT_TOLERANCE
    rows = np.flatnonzero((moves > least) | (moves < -least))
    misses = np.abs(np.abs(moves[rows, None]) - np.log(SPLIT_RATIOS)).min(axis=1)
    offsets = np.outer([-1, 1], np.arange(1, CALM_DAYS + 1))
    sides = np.abs(moves[(rows[:, None, None] + offsets) % max(moves.size, 1)])
    # Every firm's first move is NaN, which spreads outward over the moves of other firms.
    around = np.fmax.reduce(np.maximum.accumulate(sides, axis=2), axis=(1, 2))
    return rows[(misses < SPLIT_TOLERANCE) & (around < CALM_MOVE)]


def _stale(moves: Floats) -> tuple[Ints, Ints]:
    """The first and last row of each long run of one price."""
    still = np.flatnonzero(moves == 0)
    starts = np.flatnonzero(np.diff(still, prepend=-2) > 1)
    lengths = np.diff(starts, append=still.size)
    firsts = still[starts] - 1
    return firsts[lengths >= STALE_DAYS], (firsts + lengths)[lengths >= STALE_DAYS]
