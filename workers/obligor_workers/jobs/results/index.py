"""Where each value of a column lies in a long table, so that a page of it is read, not searched.

A table's chunks are cut into blocks of `BLOCK_ROWS`. The index of a column has a row for each value
and block that holds it: `value`, `chunk`, the block's `start`, and how many `rows` there have it.
An index only saves time. A short table has none, nor has a result of the first release.
"""

import io
from collections.abc import Iterator
from typing import Any

import polars as pl

from obligor_workers.base.storage import Storage
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.kit.declaration import OutputTable
from obligor_workers.kit.outputs import ROW_GROUP_ROWS, read_chunk, scan_chunk
from obligor_workers.kit.task import Task

BLOCK_ROWS = ROW_GROUP_ROWS
# An index with a row for most rows of its table would be as slow to read as the column.
MOST_ENTRIES = 2_000_000


def attach_indexes(task: Task[Any], table: OutputTable, rows: int) -> None:
    """For a table that the task delivers: one for each key column, and each of text or flags."""
    if rows <= BLOCK_ROWS:
        return
    for position, entries in _entries(task, table):
        content = io.BytesIO()
        entries.sort("value", "chunk", "start").write_parquet(content, compression="lz4")
        task.attach(_file_name(table.name, position), content.getvalue())


def _entries(task: Task[Any], table: OutputTable) -> Iterator[tuple[int, pl.DataFrame]]:
    """By position: those that earlier tasks wrote of a long table, or else counted here."""
    keys = task.receipt.delivered[table.name]
    columns = _indexed(task.storage, table, keys[0])
    written = {at: task.chunks(_entries_name(table, at)) for at in columns.values()}
    if any(written.values()):
        for position, sizes in written.items():
            if sum(sizes.values()) <= MOST_ENTRIES:
                yield position, task.table(_entries_name(table, position))
    elif columns:
        chunks = [read_chunk(task.storage, key, list(columns)) for key in keys]
        for name, position in columns.items():
            yield position, pl.concat(_counted(rows[name], n) for n, rows in enumerate(chunks))


def write_entries(task: Task[Any], table: OutputTable, key: str, chunk: int) -> None:
    """Those of one chunk of a long table, for `attach_indexes` to gather."""
    columns = _indexed(task.storage, table, key)
    for column in read_chunk(task.storage, key, list(columns)) if columns else ():
        task.write(_entries_name(table, columns[column.name]), _counted(column, chunk))


def read_index(result: StoredResult, table: str, position: int) -> pl.DataFrame | None:
    """That of the column at this position, if it has one."""
    name = _file_name(table, position)
    if not result.has_file(name):
        return None
    return pl.read_parquet(io.BytesIO(result.file(name)))


def block_start(row: pl.Expr) -> pl.Expr:
    return (row - row % BLOCK_ROWS).alias("start")


def _indexed(storage: Storage, table: OutputTable, chunk_key: str) -> dict[str, int]:
    """The columns that get an index, and their positions."""
    schema = scan_chunk(storage, chunk_key).collect_schema()
    return {
        name: position
        for position, (name, dtype) in enumerate(schema.items())
        if name in (*table.key, "year") or dtype in (pl.String, pl.Boolean)
    }


def _entries_name(table: OutputTable, position: int) -> str:
    return f"index.{table.name}.{position}"


def _counted(column: pl.Series, chunk: int) -> pl.DataFrame:
    rows = column.to_frame("value").with_row_index("row")
    counts = rows.group_by("value", block_start(pl.col("row"))).len("rows")
    return counts.with_columns(chunk=pl.lit(chunk, pl.UInt32))


def _file_name(table: str, position: int) -> str:
    return f"index/{table}.{position}.parquet"
