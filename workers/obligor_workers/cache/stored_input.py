"""Stages read an input as its last step left it.

Every task of a stage asks for the same account of its reading, and for the same small tables, such
as the market's. A step's key fixes those, so a process keeps the latest few.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache

import polars as pl

from obligor_workers.cache.outputs import StepOutput, read_file
from obligor_workers.cache.shards import ends_before, read_shards, shards_of
from obligor_workers.tables.assemble.reading import Reading
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.assemble.whole import load_rows, whole_reading
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import Source

MOST_KEPT_CELLS = 2_000_000
READING_FILE = "reading.json"
"""It grows with an input's files, and so is kept out of the receipts, which every task reads."""

# A job's first tasks all ask at once, and would each do the same work.
_combining = threading.Lock()


@dataclass(frozen=True)
class StoredInput:
    storage_url: str
    key: str
    step: StepOutput = field(compare=False)
    declared: Input = field(compare=False)
    source: Source = field(compare=False)

    def reading(self) -> Reading:
        with _combining:
            return _reading(self)

    def rows(self, partitions: Sequence[int], *, coded: bool, since: date | None = None) -> Rows:
        reading = self.reading()
        is_small = reading.rows * len(reading.kinds) <= MOST_KEPT_CELLS
        if is_small and not self.declared.partition_by and partitions[0] == 0 and not since:
            return _small_table(self)
        return _loaded(self, partitions, coded=coded, since=since)


def readings_of(step: StepOutput) -> list[Reading]:
    """Return how each task of a step read its pieces."""
    keys = (receipt.files[READING_FILE] for receipt in step.receipts)
    return [Reading.model_validate_json(read_file(step.storage, key)) for key in keys]


@lru_cache(maxsize=16)
def _reading(stored: StoredInput) -> Reading:
    return whole_reading(readings_of(stored.step), stored.declared, stored.source)


@lru_cache(maxsize=4)
def _small_table(stored: StoredInput) -> Rows:
    return _loaded(stored, [0], coded=False, since=None)


def _loaded(
    stored: StoredInput, partitions: Sequence[int], *, coded: bool, since: date | None
) -> Rows:
    shards, skipped = shards_of(stored.step), 0
    if since:
        # The rows of a shard that nobody opens are counted with the first partition.
        if 0 in partitions:
            skipped = sum(each["rows"] for each in shards if ends_before(each, since))
        shards = [each for each in shards if not ends_before(each, since)]
    storage, partition_by = stored.step.storage, stored.declared.partition_by
    chunks = read_shards(storage, shards, partitions, partition_by, coded=coded)
    if since:
        skipped += sum(int((chunk["date"] < since).sum()) for chunk in chunks)
        chunks = [chunk.remove(pl.col("date") < since) for chunk in chunks]
    rows = load_rows(chunks, stored.reading(), stored.declared, stored.source)
    return replace(rows, skipped=skipped)
