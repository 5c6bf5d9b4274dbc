"""How typed rows wait between the task that read them and the tasks that use them.

A shard is a file with a share for each partition. A share holds its rows without their subject, in
runs of one subject each, and then a short table of those runs. So names are hashed and sorted once
for each run, and the rows themselves are only copied.
"""

import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse

from obligor_workers.base.storage import Storage
from obligor_workers.kit.outputs import StepOutput
from obligor_workers.kit.shares import Content, Shares, arrow_stream, read_share, write_shares
from obligor_workers.tables.cells.distinct import LONG_RUN, recode
from obligor_workers.tables.cells.labels import identifier_keys, one_spelling
from obligor_workers.tables.schema import FILE, join_key

SHARD_ROWS = 4 << 20
# To slice out a run costs as much as to gather this many rows.
SLICED_RUN = 3000
_RUNS_SIZE = struct.Struct("<Q")


class Shard(Shares):
    first_file: int
    """Its rows number their files from this one. If it is the only one, they have no FILE."""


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
        """They are of one file, and files come in order."""
        if self.partition_by and rows[self.partition_by].dtype == pl.String:
            coded = recode(rows[self.partition_by], lambda names: names.cast(self.subject_type))
            rows = rows.with_columns(coded)
        if rows.height:
            self._held.append(rows)
            self._held_rows += rows.height
        if self._held_rows >= SHARD_ROWS:
            self._write()

    def finish(self) -> list[Shard]:
        """What the task must note as `shards`."""
        if self._held:
            self._write()
        return self._shards

    def _write(self) -> None:
        first, last = (rows.head(1)[FILE].item() for rows in (self._held[0], self._held[-1]))
        rows = pl.concat(self._held, how="diagonal")
        self._held, self._held_rows = [], 0
        rows = rows.drop(FILE) if first == last else rows.with_columns(pl.col(FILE) - first)
        contents = self._divided(rows, by) if (by := self.partition_by) else [arrow_stream(rows)]
        name = f"shard.{len(self._shards)}.arrows"
        shares = write_shares(self.storage, self.step_key, self.part, name, contents)
        self._shards.append(Shard(**shares, first_file=first))

    def _divided(self, rows: pl.DataFrame, subject: str) -> Iterator[Content]:
        codes = rows[subject].to_physical().to_numpy()
        rows, runs = _in_runs(rows.drop(subject), codes)
        names = runs["code"].cat.to(self.subject_type).cast(pl.String)
        # CRC-32 is the same on every machine and in every release, which Polars' hash is not.
        hashes = map(zlib.crc32, identifier_keys(names).cast(pl.Binary).to_list())
        homes = pl.Series(hashes, dtype=pl.UInt32) % self.partitions
        runs = runs.with_columns(name=names, home=homes).sort("home", maintain_order=True)
        rows = _along(rows, runs)
        # Each partition's first run, and its first row.
        firsts = np.searchsorted(runs["home"].to_numpy(), np.arange(self.partitions + 1))
        starts = np.cumulative_sum(runs["length"].to_numpy(), include_initial=True)[firsts]
        runs = runs["name", "length"]
        for (first, last), (start, stop) in zip(pairwise(firsts), pairwise(starts), strict=True):
            if start == stop:
                yield []
                continue
            own = arrow_stream(rows.slice(start, stop - start))
            listed = arrow_stream(runs.slice(first, last - first))
            yield [*own, *listed, _RUNS_SIZE.pack(sum(map(len, listed)))]


def _in_runs(rows: pl.DataFrame, codes: NDArray[np.uint32]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows, with those of one code in their order, and each run's code, start and length."""
    changes = codes[1:] != codes[:-1]
    if np.count_nonzero(changes) * LONG_RUN < codes.size:
        edges = np.concatenate([[0], np.flatnonzero(changes) + 1, [codes.size]])
        found = codes[edges[:-1]]
    else:
        # To transpose a sparse matrix is to sort by counting, several times as fast as `argsort`.
        each_row = np.arange(codes.size + 1, dtype=np.int32)
        ones = np.ones(codes.size, bool), codes.view(np.int32), each_row
        by_code = sparse.csr_array(ones).tocsc()
        rows, edges = rows.rechunk()[pl.Series(by_code.indices.astype(np.uint32))], by_code.indptr
        found = np.arange(edges.size - 1)
    runs = pl.DataFrame({"code": found, "start": edges[:-1], "length": np.diff(edges)})
    return rows, runs.cast(pl.UInt32).filter(pl.col("length") > 0)


def _along(rows: pl.DataFrame, runs: pl.DataFrame) -> pl.DataFrame:
    """The rows that runs cover, one run after another. Long runs are not even copied."""
    starts, lengths = runs["start"].to_numpy(), runs["length"].to_numpy()
    if runs.height * SLICED_RUN < rows.height:
        return pl.concat(map(rows.slice, starts.tolist(), lengths.tolist()))
    positions = np.repeat(starts + lengths - np.cumsum(lengths, dtype=np.uint32), lengths)
    positions += np.arange(positions.size, dtype=np.uint32)
    return rows.rechunk()[pl.Series(positions)]


def read_shards(
    step: StepOutput, partitions: Sequence[int], partition_by: str | None, *, coded: bool
) -> list[pl.DataFrame]:
    """The rows of some partitions: in the order of their files, or by the key of their subject."""
    shards = [shard for receipt in step.receipts for shard in receipt.facts["shards"]]
    chunks, files, listed = [], [], []
    for shard in shards:
        for content in filter(None, (read_share(step.storage, shard, n) for n in partitions)):
            chunks.append(pl.read_ipc_stream(content))
            files.append(shard["first_file"])
            if partition_by:
                (size,) = _RUNS_SIZE.unpack(content[-_RUNS_SIZE.size :])
                listed.append(pl.read_ipc_stream(content[-size - _RUNS_SIZE.size :]))
    if not chunks:
        return []
    rows = _joined(chunks, files)
    chunks.clear()
    if partition_by:
        rows = _by_subject(rows, pl.concat(listed, rechunk=True), partition_by, coded=coded)
    return [rows if FILE in rows else rows.with_columns(pl.lit(files[0], pl.UInt32).alias(FILE))]


def _joined(chunks: Sequence[pl.DataFrame], first_files: Sequence[int]) -> pl.DataFrame:
    """With each row's file, unless they all have the same."""
    rows = pl.concat(chunks, how="diagonal")
    if FILE not in rows and len(set(first_files)) == 1:
        return rows
    files = pl.Series(FILE, np.repeat(np.array(first_files, np.uint32), [*map(len, chunks)]))
    return rows.with_columns(files + rows[FILE].fill_null(0) if FILE in rows else files)


def _by_subject(
    rows: pl.DataFrame, runs: pl.DataFrame, subject: str, *, coded: bool
) -> pl.DataFrame:
    """With the subject and its key, as Enums if they are to be `coded`."""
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
