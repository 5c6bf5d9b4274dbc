"""Prices and market values that do not fit their firm's own past, told apart from real crashes.

A crash comes out of turbulence, and stays. The worst day of September 2008 took 94% off Lehman
Brothers, a factor of 17, after two falls of over 40% in the week before.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from obligor_models.arrays import Flags, Floats, Ints, steps
from obligor_models.merton.windows import MAX_GAP_DAYS, SERIES_STRIDE
from obligor_workers.equity.levels import Levels
from obligor_workers.kit.suspects import as_suspects
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import FILE

# The sizes of moves, as logarithms. A number that loses its last digit falls by a factor of 10.
LEAST, SUDDEN, IMPOSSIBLE = np.log([1.9, 8, 50])
# Trading is calm if none of so many moves is larger than this.
PAST_MOVES, CALM_MOVE = 20, 0.15
# A spike is so many times the largest of those moves, and one of the next few undoes it.
SPIKE_OVER_PAST, NEXT_MOVES = 4, 5
# Over longer than this, a real crash can be of any size, and a real rally can undo a halving.
FEW_DAYS = 10
# A share class is missed if it takes about a tenth of the firm's value with it.
LEAST_CLASS = 0.1


def odd_prices(prices: Rows, levels: Levels, window_months: int) -> pl.DataFrame:
    """Find a partition's suspects. A jump marks rows for as long as it lies in their window."""
    followed = next(name for name in ("return", "price", "market_cap") if name in prices.frame)
    found = list(_jumps(levels, levels.level, followed))
    if (log_value := levels.log_market_cap) is not None:
        if not levels.is_value:
            found += _jumps(levels, log_value, "market_cap")
        if levels.reshaped is not None:
            found.append(_missing_classes(levels, log_value, levels.reshaped))
    events = pl.concat(found).unique(["row", "kind"], keep="first", maintain_order=True)
    if events.is_empty():
        return as_suspects(prices, [])

    days, firsts = pl.Series(levels.day).cast(pl.Date), levels.spans["first"]
    events = events.with_columns(
        firm_key=levels.spans["firm_key"].gather(firsts.search_sorted(events["row"], "right") - 1),
        date=days.gather(events["row"]),
        since=days.gather(events["known"]),
        ended=days.gather(events["ended"]),
    )
    since, ended, kind = pl.col("since"), pl.col("ended"), pl.col("kind")
    after = (
        pl.when(kind == "jump")
        .then(ended.fill_null(since).dt.offset_by(f"{window_months}mo"))
        .when(kind == "sudden_move")
        .then(pl.min_horizontal(ended, since.dt.offset_by("1w")))
        .otherwise(pl.min_horizontal(ended, since.dt.offset_by(f"{window_months}mo")))
    )
    near = prices.frame.filter(pl.col("date").is_in(events["date"].implode()))
    origins = near.group_by(pl.col("firm_key").cast(pl.String), "date").agg(pl.first("firm", FILE))
    events = events.join(origins, ["firm_key", "date"], maintain_order="left")
    return as_suspects(prices, [events.with_columns(until=after.dt.offset_by("-1d"))])


def _jumps(levels: Levels, path: Floats, column: str) -> Iterator[pl.DataFrame]:
    """`path` has a logarithm for each row of `levels`, or NaN."""
    firsts, kept = levels.spans["first"].to_numpy(), None
    day = levels.day
    if np.isnan(path.sum()):
        kept = np.flatnonzero(np.isfinite(path))
        path, day, firsts = path[kept], day[kept], np.searchsorted(kept, firsts)
    # Each firm's first move is NaN, as is the one after the last firm's last.
    moves = np.append(steps(path), np.nan)
    moves[firsts] = np.nan
    at = np.flatnonzero((moves >= LEAST) | (moves <= -LEAST))
    move, size = moves[at], np.abs(moves[at])

    # The NaN at a firm's edge spreads outward, over the moves of other firms.
    past = np.abs(moves[(at[:, None] - np.arange(1, PAST_MOVES + 1)).clip(0)])
    largest = np.fmax.reduce(np.maximum.accumulate(past, axis=1), axis=1, initial=0)
    later = moves[(at[:, None] + np.arange(1, NEXT_MOVES + 1)).clip(max=path.size)]
    undoes = np.abs(move[:, None] + later + 0 * later.cumsum(axis=1)) < size[:, None] / 4
    is_undone = undoes.any(axis=1)
    back = np.where(is_undone, at + 1 + undoes.argmax(axis=1), at)

    is_calm, is_quick = largest < CALM_MOVE, day[at] - day[at - 1] <= FEW_DAYS
    is_impossible = (size >= IMPOSSIBLE) & (is_quick | is_calm | (move > 0))
    stands_out = (size >= SPIKE_OVER_PAST * largest) & (day[back] - day[at - 1] <= FEW_DAYS)
    is_jump = is_impossible | (is_undone & (stands_out | (size >= SUDDEN)))
    is_jump &= ~np.isin(at, back[is_jump & is_undone])
    is_sudden = is_calm & (size >= SUDDEN) & ~is_impossible

    if kept is not None:
        at, back = kept[at], kept[back]
    ended = np.where(is_undone, back, -1)
    known = np.where(is_impossible, at, back)
    yield _events("jump", column, at, known, ended, move).filter(is_jump)
    yield _events("sudden_move", column, at, at, ended, move).filter(is_sudden)


def _missing_classes(levels: Levels, log_value: Floats, reshaped: Flags) -> pl.DataFrame:
    lengths = levels.spans["length"].to_numpy()
    series = np.repeat(np.arange(lengths.size), lengths)
    stamps, shares = series * SERIES_STRIDE + levels.day, log_value - levels.level
    at = np.flatnonzero(reshaped & (steps(series, -1) == 0))
    change = shares[at] - shares[at - 1]
    # A class that was converted into another has added to that one since its own last price.
    last_priced = np.searchsorted(stamps, stamps[at] - MAX_GAP_DAYS) - 1
    is_lost = (change < -LEAST_CLASS) & (shares[at] - shares[last_priced] < -LEAST_CLASS)
    lost, joined = at[is_lost], at[change > LEAST_CLASS]
    back = np.append(joined, -1)[np.searchsorted(joined, lost)]
    ended = np.where(series[back] == series[lost], back, -1)
    return _events("missing_class", "market_cap", lost, lost, ended, change[is_lost])


def _events(
    kind: str, column: str, row: Ints, known: Ints, ended: Ints, move: Floats
) -> pl.DataFrame:
    """Each has the row where it begins, where it can be known, and where it is undone, or −1."""
    events = pl.DataFrame({"row": row, "known": known, "ended": ended, "factor": np.exp(move)})
    return events.with_columns(
        pl.col("ended").replace(-1, None), kind=pl.lit(kind), column=pl.lit(column)
    )
