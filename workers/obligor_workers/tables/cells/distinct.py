"""Work on each distinct value once: a million rows hold a few thousand dates or firms.

A series that is indexed by codes gives them four times as fast as its `gather` does.
"""

from collections.abc import Callable
from typing import cast

import numpy as np
import polars as pl

PROBE_ROWS = 1024
LONG_RUN = 8
FEW_ROWS, FEW_RUN_ROWS = 4096, 256
"""Up to these, a dictionary and a list of runs cost more than they save."""
MOST_SLOT_BITS = 19


def has_long_runs(cells: pl.Series) -> bool:
    probe = cells.head(PROBE_ROWS)
    return probe.rle().len() * LONG_RUN <= probe.len()


def distinct(cells: pl.Series) -> pl.Series:
    """Return the values other than null, in no order."""
    candidates = cells
    if cells.len() > FEW_ROWS and has_long_runs(cells):
        candidates = cells.rle().struct.field("value")
    if candidates.len() <= FEW_ROWS:
        return candidates.unique().drop_nulls()
    # On text this is six times as fast as `unique`.
    groups = candidates.to_frame("value").lazy().group_by("value").agg()
    return groups.collect(engine="streaming").to_series().drop_nulls()


def categories(cells: pl.Series) -> pl.Series:
    """Return the text of each code of a Categorical. `Categories.to_series` goes through Python."""
    count = 0 if (last := cells.to_physical().max()) is None else cast(int, last) + 1
    codes = pl.int_range(count, dtype=pl.UInt32, eager=True).alias(cells.name)
    return codes.cat.to(cells.dtype).cast(pl.String)


def recode(cells: pl.Series, convert: Callable[[pl.Series], pl.Series]) -> pl.Series:
    """Return `convert(cells)`, for a conversion that takes each cell by itself and keeps nulls."""
    if isinstance(cells.dtype, pl.Categorical):
        return convert(categories(cells))[cells.to_physical()]
    if cells.len() > FEW_RUN_ROWS and has_long_runs(cells):
        runs = cells.rle().struct.unnest()
        run = np.repeat(np.arange(runs.height, dtype=np.uint32), runs["len"].to_numpy())
        return _through_dictionary(runs["value"].alias(cells.name), convert)[pl.Series(run)]
    return _through_dictionary(cells, convert)


def _through_dictionary(cells: pl.Series, convert: Callable[[pl.Series], pl.Series]) -> pl.Series:
    if cells.len() <= FEW_ROWS:
        return convert(cells)
    entries, codes = _dictionary(cells)
    return convert(entries)[codes]


def _dictionary(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return the distinct entries in row order, a few of them twice, and each cell's entry number.

    One cell of those that share a slot of the hash stands for them all, and any that turns out to
    differ from it gets an entry of its own. That takes half the time of a Categorical.
    """
    bits = min(cells.len().bit_length(), MOST_SLOT_BITS)
    slots = (cells.hash().to_numpy() >> (64 - bits)).view(np.int64)
    table = np.full(1 << bits, -1, np.int32)
    table[slots] = np.arange(slots.size, dtype=np.int32)
    holders = np.sort(table[table >= 0])
    table[slots[holders]] = np.arange(holders.size)
    entries, codes = cells.gather(holders), table.take(slots).view(np.uint32)
    strays = cells.ne_missing(entries[pl.Series(codes)]).arg_true()
    codes[strays.to_numpy()] = holders.size + np.arange(strays.len())
    return pl.concat([entries, cells.gather(strays)], rechunk=True), pl.Series(codes)
