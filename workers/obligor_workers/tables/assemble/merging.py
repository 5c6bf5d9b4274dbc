"""Rows with the same key are merged as copies or as parts of one row, unless they disagree."""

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
    """These are the first two rows of one key that disagree in a column."""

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
    """Make one row of those with the same key, in which each fills the gaps of the others.

    `frame` is in key order, and `repeats` marks the rows with the key of the one before. Cells that
    disagree are left empty.
    """
    frame = frame.with_row_index(_ROW).with_columns((~repeats).cum_sum().alias(_GROUP))
    is_twin = repeats | repeats.shift(-1, fill_value=False)
    twins = frame.filter(is_twin)
    clashes, spoilt = {}, {}
    for name in values:
        found = twins.filter(pl.col(name) != _earlier(name))
        if found.height:
            second = found.row(0, named=True)
            others = twins.filter(pl.col(_GROUP) == second[_GROUP], pl.col(name) != second[name])
            clashes[name] = Clash(others.row(0, named=True), second)
            spoilt[name] = found[_GROUP].implode()
    kept = [name for name in frame.columns if name != _GROUP]
    whole = twins.group_by(_GROUP).agg(pl.col(name).drop_nulls().first() for name in kept)
    whole = whole.with_columns(
        pl.when(~pl.col(_GROUP).is_in(groups)).then(pl.col(name)).alias(name)
        for name, groups in spoilt.items()
    )
    joined = twins.filter(_joins([name for name in values if name in ours])).height
    merged = (
        pl.concat([frame.filter(~is_twin).select(kept), whole.select(kept)]).sort(_ROW).drop(_ROW)
    )
    return Merged(merged, int(repeats.sum()) - joined, joined, clashes)


def _earlier(name: str) -> pl.Expr:
    """Return the last value that the rows above have for the same key."""
    follows = pl.col(_GROUP) == pl.col(_GROUP).shift()
    return pl.when(follows).then(pl.col(name).forward_fill().over(_GROUP).shift())


def _joins(names: Sequence[str]) -> pl.Expr:
    """Tell the rows that add a cell to earlier ones from copies, and from empty rows' twins."""
    adds = (pl.col(name).is_not_null() & _earlier(name).is_null() for name in names)
    has_earlier = (_earlier(name).is_not_null() for name in names)
    return pl.any_horizontal(False, *adds) & pl.any_horizontal(False, *has_earlier)


def loose_joins(
    frames: Sequence[pl.DataFrame], declared: Input, source: Source
) -> Iterator[Notice]:
    """Warn if files that hold different columns are not about the same rows."""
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
