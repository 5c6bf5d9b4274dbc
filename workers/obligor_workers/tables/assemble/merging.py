"""Rows that share a key: copies, the parts of one row in several files, or a contradiction."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from obligor_workers.base.remedies import Notice
from obligor_workers.tables.cells.labels import identifier_keys
from obligor_workers.tables.declared.problems import notice, place
from obligor_workers.tables.declared.schema import FILE, LINE, Input
from obligor_workers.tables.declared.source import Source
from obligor_workers.tables.layout.roles import unmet

LEAST_JOINED_FRACTION = 0.9
_GROUP, _ROW = "_group", "_row"


class Clash(NamedTuple):
    """The first two rows of one key that disagree in a column."""

    first: dict[str, object]
    second: dict[str, object]


class Merged(NamedTuple):
    frame: pl.DataFrame
    copies: int
    joined: int
    clashes: dict[str, Clash]


def merge(
    frame: pl.DataFrame, repeats: pl.Series, values: Sequence[str], ours: Sequence[str]
) -> Merged:
    """`frame` is in key order, and `repeats` marks the rows with the key of the one before.

    Another file's row fills the gaps of the first. Within a file, a gap in one of `ours` that the
    other row fills is a disagreement too. Cells that disagree are left empty.
    """
    frame = frame.with_row_index(_ROW).with_columns((~repeats).cum_sum().alias(_GROUP))
    is_shared = repeats | repeats.shift(-1, fill_value=False)
    shared = frame.filter(is_shared)
    follows = pl.col(_GROUP) == pl.col(_GROUP).shift()
    same_file = follows & (pl.col(FILE) == pl.col(FILE).shift())
    clashes, spoilt = {}, {}
    for name in values:
        cell = pl.col(name)
        differs = follows & (cell != cell.forward_fill().over(_GROUP).shift())
        if name in ours:
            differs = differs.fill_null(False) | (same_file & cell.ne_missing(cell.shift()))
        found = shared.filter(differs)
        if found.height:
            second = found.row(0, named=True)
            earlier = shared.filter(pl.col(_GROUP) == second[_GROUP], cell.ne_missing(second[name]))
            first = earlier.sort(cell.is_null(), maintain_order=True).row(0, named=True)
            clashes[name], spoilt[name] = Clash(first, second), found[_GROUP].implode()
    kept = [name for name in frame.columns if name != _GROUP]
    whole = shared.group_by(_GROUP).agg(pl.col(name).drop_nulls().first() for name in kept)
    whole = whole.with_columns(
        pl.when(~pl.col(_GROUP).is_in(groups)).then(pl.col(name)).alias(name)
        for name, groups in spoilt.items()
    )
    adds = pl.any_horizontal(
        False, *(pl.col(n).ne_missing(pl.col(n).shift()) for n in values if n in ours)
    )
    joined = shared.filter(follows, ~same_file, adds).height
    merged = (
        pl.concat([frame.filter(~is_shared).select(kept), whole.select(kept)]).sort(_ROW).drop(_ROW)
    )
    return Merged(merged, int(repeats.sum()) - joined, joined, clashes)


def loose_joins(
    frames: Sequence[pl.DataFrame], declared: Input, source: Source
) -> Iterator[Notice]:
    """A warning if files that hold different columns are not about the same rows."""
    key = declared.never_empty
    ours = {column.name for column in declared.columns}
    groups: dict[frozenset[str], list[pl.DataFrame]] = {}
    for frame in frames:
        if frame.height and key:
            groups.setdefault(frozenset(ours.intersection(frame.columns)), []).append(frame)
    parts = [names for names in groups if unmet(declared, names)]
    for names in parts:
        rest = [frame for other, held in groups.items() if other != names for frame in held]
        if not rest:
            continue
        own, others = (_keyed(each, key) for each in (groups[names], rest))
        alone = own.join(others, key, how="anti", maintain_order="left")
        if alone.height > (1 - LEAST_JOINED_FRACTION) * own.height:
            row = alone.row(0, named=True)
            yield notice(
                f"{alone.height:,} of the {own.height:,} rows that are to be joined to the other "
                f"files meet none there, as at {place(source.files[row[FILE]].name, row[LINE])}. "
                f"Check that the files agree on the {' and '.join(key)}."
            )


def _keyed(frames: Sequence[pl.DataFrame], key: Sequence[str]) -> pl.DataFrame:
    rows = pl.concat(frame.select(*key, FILE, LINE) for frame in frames)
    return rows.with_columns(identifier_keys(each) for each in rows if each.dtype == pl.String)
