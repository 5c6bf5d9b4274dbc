"""An index says where each value lies in a long table, so a page is read without a search.

A table's chunks are cut into blocks of `BLOCK_ROWS`. The index of a column has a row for each value
and block that holds it: `value`, `chunk`, the block's `start`, and how many `rows` there have it.
An index only saves time. A short table has none, nor has a result of the first release.
"""

import io
from collections.abc import Mapping

import polars as pl

from obligor_workers.base.storage import Storage
from obligor_workers.cache.outputs import CHUNK_ROWS, ROW_GROUP_ROWS, read_chunk, scan_chunk
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.step_task import StepTask
from obligor_workers.kit.declaration import OutputTable

INDEXES = "report:indexes"
"""This step counts the entries of a table that is longer than one chunk can be."""
BLOCK_ROWS = ROW_GROUP_ROWS
# An index with a row for most rows of its table would be as slow to read as the column.
MOST_ENTRIES = 2_000_000


def is_counted_ahead(rows: int) -> bool:
    """Say whether the step `INDEXES`, if it has tasks, counts a table of so many rows."""
    return rows > CHUNK_ROWS


def attach_indexes(task: StepTask, table: OutputTable, rows: int) -> None:
    """Index a delivered table by each key column, and by each column of text or flags."""
    if rows <= BLOCK_ROWS:
        return
    keys = task.receipt.delivered[table.name]
    columns = _indexed(task.storage, table, keys[0])
    if INDEXES in task.earlier and task.earlier[INDEXES].parts and is_counted_ahead(rows):
        names = {at: _entries_name(table, at) for at in columns.values()}
        whole = (at for at, name in names.items() if len(task.chunks(name)) == len(keys))
        indexes = {at: [task.table(names[at])] for at in whole}
    else:
        indexes = _entries(task.storage, columns, dict(enumerate(keys)), MOST_ENTRIES)
    for position, parts in indexes.items():
        content = io.BytesIO()
        pl.concat(parts).sort("value", "chunk", "start").write_parquet(content, compression="lz4")
        task.attach(_file_name(table.name, position), content.getvalue())


def write_entries(task: StepTask, table: OutputTable, keys: Mapping[int, str], tasks: int) -> None:
    """Write the entries of some chunks, given by number and key, as one of several `tasks`."""
    columns = _indexed(task.storage, table, next(iter(keys.values())))
    for position, parts in _entries(task.storage, columns, keys, MOST_ENTRIES // tasks).items():
        for entries in parts:
            task.write(_entries_name(table, position), entries)


def read_index(result: StoredResult, table: str, position: int) -> pl.DataFrame | None:
    """Read the index of the column at this position, if it has one."""
    name = _file_name(table, position)
    if not result.has_file(name):
        return None
    return pl.read_parquet(io.BytesIO(result.file(name)))


def block_start(row: pl.Expr) -> pl.Expr:
    return (row - row % BLOCK_ROWS).alias("start")


def _indexed(storage: Storage, table: OutputTable, chunk_key: str) -> dict[str, int]:
    """Return the columns that get an index, with their positions."""
    schema = scan_chunk(storage, chunk_key).collect_schema()
    return {
        name: position
        for position, (name, dtype) in enumerate(schema.items())
        if name in (*table.key, "year") or dtype in (pl.String, pl.Boolean)
    }


def _entries(
    storage: Storage, columns: Mapping[str, int], keys: Mapping[int, str], most: int
) -> dict[int, list[pl.DataFrame]]:
    """Return a frame for each column and chunk, but not for a column of over `most` entries."""
    entries: dict[str, list[pl.DataFrame]] = {name: [] for name in columns}
    for chunk, key in keys.items():
        for column in read_chunk(storage, key, list(entries)) if entries else ():
            entries[column.name].append(_counted(column, chunk))
            if sum(map(len, entries[column.name])) > most:
                del entries[column.name]
    return {columns[name]: parts for name, parts in entries.items()}


def _entries_name(table: OutputTable, position: int) -> str:
    return f"index.{table.name}.{position}"


def _counted(column: pl.Series, chunk: int) -> pl.DataFrame:
    rows = column.to_frame("value").with_row_index("row")
    counts = rows.group_by("value", block_start(pl.col("row"))).len("rows")
    return counts.with_columns(chunk=pl.lit(chunk, pl.UInt32))


def _file_name(table: str, position: int) -> str:
    return f"index/{table}.{position}.parquet"
