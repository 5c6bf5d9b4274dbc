"""What a stage is handed: its options, what came before it, and a place for its output."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np
import polars as pl

from obligor_workers.base.remedies import Assumption, Remedy
from obligor_workers.base.storage import Storage
from obligor_workers.cache.outputs import (
    CHUNK_ROWS,
    Failure,
    Receipt,
    StepOutput,
    chunk_content,
    chunk_name,
    read_file,
    write_file,
)
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.cache.stored_input import StoredInput
from obligor_workers.kit.options import Options
from obligor_workers.tables.assemble.reading import MERGED, Reading, combine
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import Input

StudyOptions = TypeVar("StudyOptions", bound=Options)

# Imported before NumPy, Polars binds it on first use, which fails in two threads at once.
pl.Series(np.empty(0))


def input_step(name: str) -> str:
    """The step that leaves an input typed and split into partitions."""
    return f"partition:{name}"


@dataclass(frozen=True)
class Task(Generic[StudyOptions]):
    declared: Mapping[str, Input]
    """The study's inputs, by name."""
    job: ResolvedJob
    options: StudyOptions
    visible_inputs: frozenset[str]
    earlier: Mapping[str, StepOutput]
    storage: Storage
    key: str
    part: int
    verify: Callable[[str, pl.DataFrame], None]
    """Raises if rows are not fit to be written to the table of that name."""
    receipt: Receipt = field(default_factory=Receipt)
    failures: Mapping[str, Failure] = field(default_factory=dict)
    """For the report: the optional steps that failed, by name."""

    @property
    def partitions(self) -> int:
        return self.job.partitions

    # The job's inputs

    def has_input(self, name: str) -> bool:
        if name not in self.visible_inputs:
            raise LookupError(f"this stage does not list the input '{name}'")
        return name in self.job.inputs

    def columns(self, name: str) -> frozenset[str]:
        """The columns that an input has: none if the job lacks it."""
        return frozenset(self._as_read(name).kinds if self.has_input(name) else ())

    def partition(self, name: str, *, coded: bool = False) -> Rows:
        """This task's share of an input. Equal identifiers share a partition across inputs.

        With many rows for each subject, it and its key are best `coded`: as Enums, in key order.
        """
        return self._load(name, [self.part], coded=coded)

    def input(self, name: str) -> Rows:
        """A whole input."""
        return self._load(name, range(self.partitions))

    def reading(self, name: str) -> Reading:
        """How an input was read, with the repeats that this task and earlier ones dropped."""
        earlier = (receipt for step in self.earlier.values() for receipt in step.receipts)
        receipts, dropped = [*earlier, self.receipt], {}
        for reason in MERGED:
            shares = (receipt.repeated.get(f"{name}:{reason}", {}) for receipt in receipts)
            counts = {partition: count for share in shares for partition, count in share.items()}
            dropped[reason] = counts.get("all", sum(counts.values()))
        return combine([self._as_read(name), Reading(dropped=dropped)])

    def _as_read(self, name: str) -> Reading:
        return self._stored(name).reading()

    def _stored(self, name: str) -> StoredInput:
        step = self.earlier[input_step(name)]
        return StoredInput(
            step.storage.url, step.key, step, self.declared[name], self.job.inputs[name]
        )

    def _load(self, name: str, partitions: Sequence[int], *, coded: bool = False) -> Rows:
        rows = self._stored(name).rows(partitions, coded=coded)
        for reason, count in rows.merged.items():
            share = str(partitions[0]) if len(partitions) == 1 else "all"
            self.receipt.repeated.setdefault(f"{name}:{reason}", {})[share] = count
        return rows

    # What earlier stages left

    def has_table(self, name: str) -> bool:
        return bool(self.chunks(name))

    def table(
        self, name: str, columns: Sequence[str] | None = None, *, part: int | None = None
    ) -> pl.DataFrame:
        """An earlier stage's table: all its parts in order, or the one `part`."""
        contents = [read_file(self.storage, key) for key in self.chunks(name, part)]
        rows = pl.scan_parquet(contents).select(columns or pl.all())
        return rows.collect(engine="in-memory").rechunk()

    def chunks(self, table: str, part: int | None = None) -> dict[str, int]:
        """The rows in each file of a table, from the latest stage that wrote one of that name."""
        for step in reversed(list(self.earlier.values())):
            if (part or 0) < step.parts and (chunks := step.chunks(table, part)):
                return chunks
        return {}

    def facts(self, stage: str) -> list[dict[str, Any]]:
        """What each part of an earlier stage noted."""
        return [receipt.facts for receipt in self.earlier[stage].receipts]

    def warnings(self) -> list[str]:
        """Those of the inputs and of all earlier stages, once each."""
        read = (text for name in self.job.inputs for text in self._as_read(name).warnings)
        receipts = (receipt for step in self.earlier.values() for receipt in step.receipts)
        return list(dict.fromkeys([*read, *(text for r in receipts for text in r.warnings)]))

    def assumptions(self) -> list[Assumption]:
        """Return what the reader and all earlier stages assumed, each entry once."""
        read = (each for name in self.job.inputs for each in self._as_read(name).assumptions)
        receipts = (receipt for step in self.earlier.values() for receipt in step.receipts)
        return list(dict.fromkeys([*read, *(each for r in receipts for each in r.assumptions)]))

    # This task's output

    def write(self, table: str, frame: pl.DataFrame) -> None:
        """Add rows to a table. NaN is stored as null, the one way to be empty."""
        self.verify(table, frame)
        chunks = self.receipt.tables.setdefault(table, [])
        for start in range(0, max(frame.height, 1), CHUNK_ROWS):
            rows = frame.slice(start, CHUNK_ROWS).fill_nan(None)
            self.attach(chunk_name(table, len(chunks)), chunk_content(rows))
            chunks.append(rows.height)

    def attach(self, name: str, content: bytes) -> None:
        self.receipt.files[name] = write_file(self.storage, self.key, self.part, name, content)

    def deliver(self, tables: Iterable[str]) -> dict[str, int]:
        """Make the result of those tables that this task or an earlier one wrote.

        Returns how many rows each has.
        """
        rows = {}
        for table in tables:
            if chunks := self.receipt.chunks(table) or self.chunks(table):
                for key in chunks:
                    read_file(self.storage, key)
                self.receipt.delivered[table], rows[table] = list(chunks), sum(chunks.values())
        return rows

    def note(self, **facts: Any) -> None:
        """Small JSON values for later stages."""
        self.receipt.facts.update(facts)

    def warn(self, text: str, *remedies: Remedy) -> None:
        """A sentence for the report and the manifest. It must not depend on the partitioning."""
        self.receipt.warnings.append(text)
        if remedies:
            self.receipt.remedies[text] = remedies

    def assume(self, text: str, *, setting: str) -> None:
        """Add a sentence to the list "What was assumed", which checks and reports show.

        Use it for what moves the results although neither the job nor its data states it.
        `setting` is the place in the job that changes it, such as "options.horizon" or
        "inputs.rates.units". The sentence must not depend on the partitioning.
        """
        self.receipt.assumptions.append(Assumption(text, setting))
