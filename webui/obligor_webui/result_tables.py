"""Pages of a result table, filtered and in any order, without holding the table in memory.

A view first counts its rows in each block of the table, from the indexes where they can tell. A
page in stored order then reads only the blocks that it shows. Another order is worked out from
the sorted column alone, and its rows are gathered a window at a time for the pages that follow.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import polars as pl
import polars.selectors as cs
from werkzeug.exceptions import NotFound

from obligor_webui.row_filters import Filter, condition
from obligor_workers.base.errors import InputError, suggest
from obligor_workers.cache.outputs import read_chunk, scan_chunk
from obligor_workers.jobs.results.index import BLOCK_ROWS, block_start, read_index
from obligor_workers.jobs.results.stored import StoredResult

WINDOW = 5_000
BLOCK = ("chunk", "start")


@dataclass(frozen=True)
class TableView:
    result: StoredResult
    name: str
    sort: str | None = None
    descending: bool = False
    search: str = ""
    """Keep the rows that have this in a text column, in any case."""
    filters: tuple[Filter, ...] = ()

    @property
    def schema(self) -> pl.Schema:
        check_table(self.result, self.name)
        return _schema(self.result, self.name)

    @property
    def total(self) -> int:
        return int(_blocks(self._selection())["rows"].sum())

    def page(self, offset: int, limit: int) -> tuple[pl.DataFrame, int]:
        """Some rows, and how many there are in all."""
        total = self.total
        limit = min(limit, total - offset)
        if limit <= 0:
            return self.schema.to_frame(), total
        if self.sort is None:
            return _in_stored_order(self._selection(), offset, limit), total
        numbers = range(offset // WINDOW, (offset + limit - 1) // WINDOW + 1)
        windows = pl.concat(_window(self, number) for number in numbers)
        return windows.slice(offset % WINDOW, limit), total

    def whole(self) -> pl.DataFrame:
        rows = self._selection().page(0, self.total)[0]
        return _sorted(rows, self)

    def values(self, column: str) -> pl.Series:
        """The different values of a column in the whole table, in order."""
        return _values(self.result, self.name, column)

    def _selection(self) -> "TableView":
        """The same rows in stored order, once the view is known to suit the table."""
        _check(self)
        return TableView(self.result, self.name, search=self.search, filters=self.filters)


@dataclass(frozen=True, eq=False)
class FrameView:
    """The same kind of view, of rows that are already in memory."""

    frame: pl.DataFrame
    sort: str | None = None
    descending: bool = False
    search: str = ""
    filters: tuple[Filter, ...] = ()

    @property
    def schema(self) -> pl.Schema:
        return self.frame.schema

    def page(self, offset: int, limit: int) -> tuple[pl.DataFrame, int]:
        rows = self.whole()
        return rows.slice(min(offset, rows.height), limit), rows.height

    def whole(self) -> pl.DataFrame:
        _check(self)
        return _sorted(self.frame.filter(_wanted(self)), self)

    def values(self, column: str) -> pl.Series:
        return self.frame[column].unique().drop_nulls().sort()


View = TableView | FrameView


def _check(view: View) -> None:
    named = [("sort", view.sort), *(("filter", each.column) for each in view.filters)]
    for field, column in named:
        if column is not None and column not in view.schema:
            hint = suggest(column, view.schema)
            raise InputError(f"The table has no column '{column}'. {hint}", field=field)
    _wanted(view)  # A filter is checked even where no row would be put to it.


def _sorted(rows: pl.DataFrame, view: View) -> pl.DataFrame:
    if view.sort is None:
        return rows
    by = cs.by_name(view.sort)
    return rows.sort(by, descending=view.descending, nulls_last=True, maintain_order=True)


def check_table(result: StoredResult, name: str) -> None:
    if name not in result.chunks:
        raise NotFound(f"This result has no table '{name}'. {suggest(name, result.chunks)}")


@lru_cache(maxsize=64)
def _blocks(view: TableView) -> pl.DataFrame:
    """How many of the view's `rows` lie in each block that has any, in stored order."""
    schema, columns = view.schema, _filters_by_column(view)
    counts = [
        _by_block(index.filter(condition(pl.col("value"), schema[column], filters)))
        for column, filters in columns.items()
        if (index := _index(view.result, view.name, column)) is not None
    ]
    blocks = counts[0] if counts else _every_block(view.result, view.name)
    for others in counts[1:]:
        blocks = blocks.join(others, on=BLOCK, how="semi")
    # Counts by one column cannot tell how many rows also meet the condition on another.
    if view.search or len(columns) > min(len(counts), 1):
        places = _places(view, blocks)
        blocks = places.group_by("chunk", block_start(pl.col("row"))).len("rows")
    return blocks.sort(BLOCK)


def _in_stored_order(view: TableView, offset: int, limit: int) -> pl.DataFrame:
    rows = pl.col("rows").cast(pl.Int64)
    blocks = _blocks(view).with_columns(before=rows.cum_sum() - rows)
    shown = blocks.filter(pl.col("before") + rows > offset, pl.col("before") < offset + limit)
    found = [
        _collected(scan.slice(start, length).filter(_wanted(view)))
        for _, scan, start, length in _stretches(view, shown)
    ]
    return pl.concat(found).slice(offset - shown["before"][0], limit)


@lru_cache(maxsize=16)
def _window(view: TableView, number: int) -> pl.DataFrame:
    order = _places(view, _blocks(view._selection())).sort(
        "value", descending=view.descending, nulls_last=True, maintain_order=True
    )
    wanted = order.slice(number * WINDOW, WINDOW).with_row_index("place")
    wanted = wanted.with_columns(block_start(pl.col("row"))).sort("chunk", "row")
    rows = [
        _collected(scan.slice(start, length))[wanted.filter(chunk=chunk)["row"] - start]
        for chunk, scan, start, length in _stretches(view, wanted)
    ]
    return pl.concat(rows)[wanted["place"].arg_sort()]


def _places(view: TableView, blocks: pl.DataFrame) -> pl.DataFrame:
    """The `chunk` and `row` of the view's rows in some blocks, and the `value` to sort them by."""
    value = pl.lit(None) if view.sort is None else cs.by_name(view.sort)
    places = [
        _collected(
            scan.slice(start, length).select(
                chunk=pl.lit(chunk, pl.UInt32),
                row=pl.int_range(pl.len(), dtype=pl.UInt32) + start,
                value=value,
                wanted=_wanted(view),
            )
        )
        .filter("wanted")
        .drop("wanted")
        for chunk, scan, start, length in _stretches(view, blocks)
    ]
    none = pl.DataFrame(schema={"chunk": pl.UInt32, "row": pl.UInt32})
    return pl.concat(places) if places else none


def _stretches(
    view: TableView, blocks: pl.DataFrame
) -> Iterator[tuple[int, pl.LazyFrame, int, int]]:
    """Each chunk that holds some blocks, with the start and length of the rows that span them."""
    start = pl.col("start")
    spans = blocks.group_by("chunk").agg(first=start.min(), last=start.max()).sort("chunk")
    for chunk, first, last in spans.iter_rows():
        scan = scan_chunk(view.result.storage, view.result.chunks[view.name][chunk])
        yield chunk, scan, first, last - first + BLOCK_ROWS


def _wanted(view: View) -> pl.Expr:
    conditions = [
        condition(cs.by_name(column).as_expr(), view.schema[column], filters)
        for column, filters in _filters_by_column(view).items()
    ]
    if view.search:
        found = cs.string().str.contains(f"(?i){pl.escape_regex(view.search)}")
        conditions.append(pl.any_horizontal(found, pl.lit(False)))
    return pl.all_horizontal(pl.lit(True), *conditions)


def _filters_by_column(view: View) -> dict[str, list[Filter]]:
    columns: dict[str, list[Filter]] = {}
    for each in view.filters:
        columns.setdefault(each.column, []).append(each)
    return columns


@lru_cache(maxsize=64)
def _schema(result: StoredResult, table: str) -> pl.Schema:
    return scan_chunk(result.storage, result.chunks[table][0]).collect_schema()


@lru_cache(maxsize=64)
def _every_block(result: StoredResult, table: str) -> pl.DataFrame:
    for column in _schema(result, table):
        if (index := _index(result, table, column)) is not None:
            return _by_block(index)
    blocks: list[tuple[int, int, int]] = []
    for chunk, key in enumerate(result.chunks[table]):
        rows = _collected(scan_chunk(result.storage, key).select(pl.len())).item()
        blocks += [(chunk, at, min(rows - at, BLOCK_ROWS)) for at in range(0, rows, BLOCK_ROWS)]
    return pl.DataFrame(blocks, dict.fromkeys((*BLOCK, "rows"), pl.UInt32), orient="row")


def _by_block(entries: pl.DataFrame) -> pl.DataFrame:
    return entries.group_by(BLOCK).agg(pl.col("rows").sum())


@lru_cache(maxsize=16)
def _index(result: StoredResult, table: str, column: str) -> pl.DataFrame | None:
    return read_index(result, table, _schema(result, table).names().index(column))


@lru_cache(maxsize=32)
def _values(result: StoredResult, table: str, column: str) -> pl.Series:
    if (index := _index(result, table, column)) is not None:
        return index["value"].unique().drop_nulls().sort()
    parts = (read_chunk(result.storage, key, [column]) for key in result.chunks[table])
    return pl.concat(part.to_series().unique() for part in parts).unique().drop_nulls().sort()


def _collected(query: pl.LazyFrame) -> pl.DataFrame:
    return query.collect(engine="in-memory")
