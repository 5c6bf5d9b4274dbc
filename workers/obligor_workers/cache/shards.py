"""Typed rows wait in shards between the task that read them and the tasks that use them.

A shard is a file with a segment for each partition. A segment holds its rows without their
subject, in runs of one subject each, and a short table of those runs. So names are hashed and
sorted once for each run, and the rows themselves are only copied.

Floats are stored as they are. The other columns repeat from one subject to the next, as do the
steps between lines, and shrink to almost nothing at little cost.
"""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse

from obligor_workers.base.storage import Storage
from obligor_workers.cache.outputs import StepOutput
from obligor_workers.cache.segments import (
    Content,
    Segments,
    arrow_stream,
    read_frames,
    read_segment,
    write_segments,
)
from obligor_workers.tables.cells.distinct import LONG_RUN, categories, recode
from obligor_workers.tables.cells.labels import identifier_keys, one_spelling
from obligor_workers.tables.declared.schema import FILE, LINE, join_key

SHARD_ROWS = 4 << 20
# To slice out a run costs as much as to gather this many rows.
SLICED_RUN = 3000


class Shard(Segments):
    first_file: int
    """Its rows number their files from this one. If it is the only one, they have no FILE."""
    rows: int
    last_date: str | None
    """It is in ISO form, and None unless every row has a `date`."""


@dataclass
class ShardWriter:
    storage: Storage
    step_key: str
    part: int
    partition_by: str | None
    partitions: int
    subject_type: pl.DataType = field(
        default_factory=lambda: pl.Categorical(pl.Categories.random())
    )
    """Rows whose subject has this type need not be hashed again."""
    _held: list[pl.DataFrame] = field(default_factory=list)
    _held_rows: int = 0
    _shards: list[Shard] = field(default_factory=list)

    def add(self, rows: pl.DataFrame) -> None:
        """Take rows that are all of one file. The files must come in order."""
        if self.partition_by and rows[self.partition_by].dtype == pl.String:
            coded = recode(rows[self.partition_by], lambda names: names.cast(self.subject_type))
            rows = rows.with_columns(coded)
        if rows.height:
            self._held.append(rows)
            self._held_rows += rows.height
        if self._held_rows >= SHARD_ROWS:
            self._write()

    def finish(self) -> list[Shard]:
        """Write the last shard, and return them all for the task to note as `shards`."""
        if self._held:
            self._write()
        return self._shards

    def _write(self) -> None:
        first, last = (rows.head(1)[FILE].item() for rows in (self._held[0], self._held[-1]))
        rows = pl.concat(self._held, how="diagonal")
        self._held, self._held_rows = [], 0
        rows = rows.drop(FILE) if first == last else rows.with_columns(pl.col(FILE) - first)
        is_dated = rows.schema.get("date") == pl.Date and not rows["date"].has_nulls()
        last_date = str(rows["date"].max()) if is_dated else None
        contents = self._divided(rows, by) if (by := self.partition_by) else [_segment(rows)]
        name = f"shard.{len(self._shards)}.arrows"
        segments = write_segments(self.storage, self.step_key, self.part, name, contents)
        self._shards.append(
            Shard(**segments, first_file=first, rows=rows.height, last_date=last_date)
        )

    def _divided(self, rows: pl.DataFrame, subject: str) -> Iterator[Content]:
        names = categories(rows[subject])
        # CRC-32 is the same on every machine and in every release, which Polars' hash is not.
        hashes = map(zlib.crc32, identifier_keys(names).cast(pl.Binary).to_list())
        homes = np.fromiter(hashes, np.uint32, names.len()) % self.partitions
        rows, runs = _by_home(rows.drop(subject), rows[subject].to_physical().to_numpy(), homes)
        # Each partition's first run, and its first row.
        firsts = np.searchsorted(homes[runs["code"].to_numpy()], np.arange(self.partitions + 1))
        starts = np.cumulative_sum(runs["length"].to_numpy(), include_initial=True)[firsts]
        runs = runs.select("length", name=names.gather(runs["code"]))
        for (first, last), (start, stop) in zip(pairwise(firsts), pairwise(starts), strict=True):
            own = rows.slice(start, stop - start)
            yield _segment(own, runs.slice(first, last - first)) if own.height else []


def _segment(rows: pl.DataFrame, *runs: pl.DataFrame) -> Content:
    steps = pl.Series(LINE, np.diff(rows[LINE].to_numpy(), prepend=np.uint32(0)))
    floats = [column for column in rows if column.dtype == pl.Float64]
    others = [column for column in rows if column.dtype != pl.Float64 and column.name != LINE]
    return [
        *arrow_stream(pl.DataFrame(floats)),
        *arrow_stream(pl.DataFrame([*others, steps]), "lz4"),
        *(piece for listed in runs for piece in arrow_stream(listed)),
    ]


def _rows_and_runs(segment: bytes) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    floats, others, *runs = read_frames(segment)
    # A step back has wrapped around, and does so again here.
    lines = np.cumsum(others.drop_in_place(LINE).to_numpy(), dtype=np.uint32)
    return pl.Series(LINE, lines).to_frame().hstack([*floats, *others]), runs


def _by_home(
    rows: pl.DataFrame, codes: NDArray[np.uint32], homes: NDArray[np.uint32]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Put the rows in runs of one code, by partition, and list each run's code and length."""
    changes = codes[1:] != codes[:-1]
    if np.count_nonzero(changes) * LONG_RUN < codes.size:
        edges = np.concatenate([[0], np.flatnonzero(changes) + 1, [codes.size]])
        found = codes[edges[:-1]]
        runs = pl.DataFrame({"code": found, "start": edges[:-1], "length": np.diff(edges)})
        runs = runs.cast(pl.UInt32)[np.argsort(homes[found], kind="stable")]
        return _along(rows, runs), runs
    # To transpose a sparse matrix is to sort by counting, several times as fast as `argsort`.
    each_row = np.arange(codes.size + 1, dtype=np.int32)
    ones = np.ones(codes.size, bool), codes.view(np.int32), each_row
    order = np.argsort(homes, kind="stable")
    by_code = sparse.csr_array(ones, shape=(codes.size, homes.size)).tocsc()[:, order]
    runs = pl.DataFrame({"code": order, "length": np.diff(by_code.indptr)}).cast(pl.UInt32)
    positions = by_code.indices.astype(np.int32, copy=False).view(np.uint32)
    return rows.rechunk()[pl.Series(positions)], runs.filter(pl.col("length") > 0)


def _along(rows: pl.DataFrame, runs: pl.DataFrame) -> pl.DataFrame:
    """Take the rows of each run in turn. Long runs are not even copied."""
    starts, lengths = runs["start"].to_numpy(), runs["length"].to_numpy()
    if runs.height * SLICED_RUN < rows.height:
        return pl.concat(map(rows.slice, starts.tolist(), lengths.tolist()))
    positions = np.repeat(starts + lengths - np.cumsum(lengths, dtype=np.uint32), lengths)
    positions += np.arange(positions.size, dtype=np.uint32)
    return rows.rechunk()[pl.Series(positions)]


def shards_of(step: StepOutput) -> list[Shard]:
    return [shard for receipt in step.receipts for shard in receipt.facts["shards"]]


def ends_before(shard: Shard, day: date) -> bool:
    return bool(shard["last_date"]) and str(shard["last_date"]) < day.isoformat()


def read_shards(
    storage: Storage,
    shards: Sequence[Shard],
    partitions: Sequence[int],
    partition_by: str | None,
    *,
    coded: bool,
) -> list[pl.DataFrame]:
    """Read some partitions, in order of their subjects' keys, or else of their files."""
    chunks, files, listed = [], [], []
    for shard in shards:
        for content in filter(None, (read_segment(storage, shard, n) for n in partitions)):
            rows, runs = _rows_and_runs(content)
            chunks.append(rows)
            files.append(shard["first_file"])
            listed += runs
    if not chunks:
        return []
    rows = _joined(chunks, files)
    chunks.clear()
    if partition_by:
        rows = _by_subject(rows, pl.concat(listed, rechunk=True), partition_by, coded=coded)
    return [rows if FILE in rows else rows.with_columns(pl.lit(files[0], pl.UInt32).alias(FILE))]


def _joined(chunks: Sequence[pl.DataFrame], first_files: Sequence[int]) -> pl.DataFrame:
    """Join chunks, and add each row's file unless they all have the same."""
    rows = pl.concat(chunks, how="diagonal")
    if FILE not in rows and len(set(first_files)) == 1:
        return rows
    files = pl.Series(FILE, np.repeat(np.array(first_files, np.uint32), [*map(len, chunks)]))
    return rows.with_columns(files + rows[FILE].fill_null(0) if FILE in rows else files)


def _by_subject(
    rows: pl.DataFrame, runs: pl.DataFrame, subject: str, *, coded: bool
) -> pl.DataFrame:
    """Sort the rows by subject, and add it and its key, as Enums if they are to be `coded`."""
    names, length = runs["name"], pl.col("length")
    runs = runs.with_columns(
        name=one_spelling(names, runs["length"]),
        key=recode(names, identifier_keys),
        start=length.cum_sum() - length,
    ).sort("key", maintain_order=True)
    subjects = runs.group_by("key", maintain_order=True).agg(pl.first("name"), length.sum())
    numbers = np.repeat(np.arange(subjects.height, dtype=np.uint32), subjects["length"].to_numpy())
    labels = subjects.select(pl.col("name").alias(subject), pl.col("key").alias(join_key(subject)))
    if coded:
        labels = pl.DataFrame([column.cast(pl.Enum(column)) for column in labels])
    return _along(rows, runs).rechunk().hstack(labels[pl.Series(numbers)])
