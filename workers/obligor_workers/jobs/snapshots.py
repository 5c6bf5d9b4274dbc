"""Rows from a database or from another job's result, kept as a dataset like any other."""

import io
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.base.storage import Storage
from obligor_workers.base.user_files import store_dataset
from obligor_workers.cache.outputs import read_chunk
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.tables.declared.origin import Origin
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import ReadSettings, Source, SourceFile

GROUP_ROWS = 1 << 18


def store_rows(storage: Storage, name: str, frames: Iterable[pl.DataFrame]) -> SourceFile:
    """Stream one or more frames of one schema into a Parquet file.

    The same rows give the same bytes, however they are divided among the frames.
    """
    sha256, size = store_dataset(storage, _parquet_bytes(frames))
    return SourceFile(name=f"{name}.parquet", sha256=sha256, size=size)


def result_table(
    result: StoredResult, origin: Origin, declared: Input, settings: ReadSettings
) -> Source:
    """The table that `origin` names, as an input of a later job."""
    table, manifest = str(origin.table), result.manifest
    check_table(table, manifest["tables"])
    chunks = (read_chunk(result.storage, key) for key in result.chunks[table])
    file = store_rows(result.storage, table, chunks)
    # A result's ratios are decimals for certain, so the reader need not ask about a large one.
    headers = read_chunk(result.storage, result.chunks[table][0]).columns
    decimals = {
        name: "decimal"
        for name in declared.ratios
        if settings.columns.get(name, name) in headers and not settings.states_unit(name)
    }
    return Source(
        files=(file,),
        settings=settings.model_copy(update={"units": decimals | settings.units}),
        origin=origin.model_copy(update={"made_by": _recipe(manifest)}),
    )


def check_table(table: str, tables: Iterable[str]) -> None:
    if table not in (names := list(tables)):
        raise InputError(f"the other job has no table '{table}'. {suggest(table, names)}")


def _recipe(manifest: Mapping[str, Any]) -> dict[str, Any]:
    """What a manifest says of how its job was made, but nothing that a repeat would change."""
    inputs = {
        name: {key: read[key] for key in ("files", "settings", "origin") if key in read}
        for name, read in manifest["inputs"].items()
    }
    job = {key: value for key, value in manifest["job"].items() if key != "partitions"}
    return {**job, "inputs": inputs, "obligor": manifest["versions"]["obligor"]}


def _parquet_bytes(frames: Iterable[pl.DataFrame]) -> Iterator[bytes]:
    from pyarrow.parquet import ParquetWriter

    sink, writer = io.BytesIO(), None
    for group in _row_groups(frames):
        plain = group.cast({pl.Categorical: pl.String, pl.Enum: pl.String}).rechunk()
        rows = plain.to_arrow(compat_level=pl.CompatLevel.oldest())
        texts = [name for name, kind in plain.schema.items() if kind == pl.String]
        writer = writer or ParquetWriter(sink, rows.schema, use_dictionary=texts)
        writer.write_table(rows)
        yield sink.getvalue()
        sink.seek(0)
        sink.truncate()
    if writer:
        writer.close()
    yield sink.getvalue()


def _row_groups(frames: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
    """Frames of `GROUP_ROWS` rows, and then the rest, which is empty only if there are no rows."""
    held = None
    for frame in frames:
        held = frame if held is None else held.vstack(frame)
        while held.height > GROUP_ROWS:
            yield held.head(GROUP_ROWS)
            held = held.slice(GROUP_ROWS)
    if held is not None:
        yield held
