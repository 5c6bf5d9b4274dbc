"""Stages read an input as its last step left it.

Every task of a stage asks for the same account of its reading, and for the same small tables, such
as the market's. A step's key fixes those, so a process keeps the latest few.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from obligor_workers.cache.outputs import StepOutput
from obligor_workers.cache.shards import read_shards
from obligor_workers.tables.assemble.reading import Reading
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.assemble.whole import load_rows, whole_reading
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import Source

MOST_KEPT_CELLS = 2_000_000


@dataclass(frozen=True)
class StoredInput:
    storage_url: str
    key: str
    step: StepOutput = field(compare=False)
    declared: Input = field(compare=False)
    source: Source = field(compare=False)

    def reading(self) -> Reading:
        return _reading(self)

    def rows(self, partitions: Sequence[int], *, coded: bool) -> Rows:
        reading = self.reading()
        is_small = reading.rows * len(reading.kinds) <= MOST_KEPT_CELLS
        if is_small and not self.declared.partition_by and partitions[0] == 0:
            return _small_table(self)
        return _loaded(self, partitions, coded=coded)


@lru_cache(maxsize=16)
def _reading(stored: StoredInput) -> Reading:
    parts = [Reading.model_validate(receipt.facts["reading"]) for receipt in stored.step.receipts]
    return whole_reading(parts, stored.declared, stored.source)


@lru_cache(maxsize=4)
def _small_table(stored: StoredInput) -> Rows:
    return _loaded(stored, [0], coded=False)


def _loaded(stored: StoredInput, partitions: Sequence[int], *, coded: bool) -> Rows:
    chunks = read_shards(stored.step, partitions, stored.declared.partition_by, coded=coded)
    return load_rows(chunks, stored.reading(), stored.declared, stored.source)
