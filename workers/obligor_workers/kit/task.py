"""A stage is handed a task: its options, what came before it, and a place for its output."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Generic, TypeVar

import numpy as np
import polars as pl

from obligor_workers.base.remedies import Assumption, Remedy
from obligor_workers.base.storage import Storage
from obligor_workers.cache.outputs import (
    CHUNK_ROWS,
    Receipt,
    StepOutput,
    chunk_content,
    chunk_name,
    read_file,
    write_file,
)
from obligor_workers.cache.stored_input import StoredInput
from obligor_workers.kit.options import Options
from obligor_workers.tables.assemble.reading import MERGED, Reading, combine
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import Source
from obligor_workers.tables.layout.roles import likeliest_headers, use_column

StudyOptions = TypeVar("StudyOptions", bound=Options)

# Imported before NumPy, Polars binds it on first use, which fails in two threads at once.
pl.Series(np.empty(0))


def input_step(name: str) -> str:
    """Name the step that leaves an input typed and split into partitions."""
    return f"partition:{name}"


@dataclass(frozen=True, kw_only=True)
class Task(Generic[StudyOptions]):
    """A stage's function reads and writes through its task, which Obligor makes for it.

    A task holds only what the stage's output is keyed by, so that output is never stale.
    """

    options: StudyOptions
    """These are the options that this stage or an earlier one lists. The others raise."""
    part: int
    """The tasks of a stage are numbered from 0."""
    partitions: int
    """An input that has a `partition_by` is split into this many partitions."""
    _declared: Mapping[str, Input] = field(repr=False)
    _sources: Mapping[str, Source | None] = field(repr=False)
    """Each input that the stage may see has its files here, or None if the job lacks it."""
    _earlier: Mapping[str, StepOutput] = field(repr=False)
    _storage: Storage = field(repr=False)
    _key: str = field(repr=False)
    _verify: Callable[[str, pl.DataFrame], None] = field(repr=False)
    """It raises if rows are not fit to be written to the table of that name."""
    _receipt: Receipt = field(default_factory=Receipt, repr=False)
    _is_only_part: bool = field(default=False, repr=False)

    # The job's inputs

    def has_input(self, name: str) -> bool:
        """Say whether the job has an input, which this stage or an earlier one must list."""
        if name not in self._sources:
            raise LookupError(
                f"this stage does not list the input '{name}'. Add it to its `inputs`"
            )
        return self._sources[name] is not None

    def columns(self, name: str) -> frozenset[str]:
        """Return the columns that an input has, or none if the job lacks it."""
        return frozenset(self._stored(name).reading().kinds if self.has_input(name) else ())

    def partition(self, name: str, *, coded: bool = False, since: date | None = None) -> Rows:
        """Return this task's partition of an input. Its `frame` is a Polars DataFrame in key order.

        Equal identifiers fall in the same partition of every input. With `coded`, the identifier
        comes as an Enum, which is faster and smaller where each has many rows. With `since`, rows
        with an earlier `date` are only counted, in `skipped`, and cost next to no time.
        """
        if self._is_only_part and source_of(self, name) and self._declared[name].partition_by:
            raise LookupError(
                f"this stage has one task, which would see only a part of '{name}'. Give the stage "
                "parts=per_partition, or read all rows with task.input"
            )
        if since and self._stored(name).reading().kinds.get("date") != "date":
            raise LookupError(f"`since` needs a column 'date' of dates, which '{name}' lacks")
        return self._load(name, [self.part], coded=coded, since=since)

    def input(self, name: str) -> Rows:
        """Return a whole input. Its `frame` is a Polars DataFrame in key order."""
        return self._load(name, range(self.partitions))

    def reading(self, name: str) -> Reading:
        """Tell how an input was read, with the repeats that this task and earlier ones dropped."""
        receipts, dropped = [*self._earlier_receipts(), self._receipt], {}
        for reason in MERGED:
            found = (receipt.repeated.get(f"{name}:{reason}", {}) for receipt in receipts)
            counts = {partition: count for each in found for partition, count in each.items()}
            dropped[reason] = counts.get("all", sum(counts.values()))
        return combine([self._stored(name).reading(), Reading(dropped=dropped)])

    def _stored(self, name: str) -> StoredInput:
        source, step = source_of(self, name), self._earlier[input_step(name)]
        return StoredInput(step.storage.url, step.key, step, self._declared[name], source)

    def _load(
        self,
        name: str,
        partitions: Sequence[int],
        *,
        coded: bool = False,
        since: date | None = None,
    ) -> Rows:
        rows = self._stored(name).rows(partitions, coded=coded, since=since)
        for reason, count in rows.merged.items():
            partition = str(partitions[0]) if len(partitions) == 1 else "all"
            self._receipt.repeated.setdefault(f"{name}:{reason}", {})[partition] = count
        return rows

    # What earlier stages left

    def has_table(self, name: str) -> bool:
        """Say whether an earlier stage wrote a table of this name."""
        return bool(self._chunks(name))

    def table(
        self, name: str, columns: Sequence[str] | None = None, *, part: int | None = None
    ) -> pl.DataFrame:
        """Return an earlier stage's table: all its parts in order, or the one `part`."""
        contents = [read_file(self._storage, key) for key in self._chunks(name, part)]
        if not contents:
            raise LookupError(f"no stage that this one comes `after` wrote a table '{name}'")
        rows = pl.scan_parquet(contents).select(columns or pl.all())
        return rows.collect(engine="in-memory").rechunk()

    def facts(self, stage: str) -> list[dict[str, Any]]:
        """Return what each part of an earlier stage gave to `note`."""
        if stage not in self._earlier:
            raise LookupError(f"this stage does not come `after` a stage '{stage}'")
        return [receipt.facts for receipt in self._earlier[stage].receipts]

    def warnings(self) -> list[str]:
        """Return the warnings of the inputs and of all earlier stages, once each."""
        read = (text for reading in self._readings() for text in reading.warnings)
        raised = (text for receipt in self._earlier_receipts() for text in receipt.warnings)
        return list(dict.fromkeys([*read, *raised]))

    def assumptions(self) -> list[Assumption]:
        """Return what the reader and all earlier stages assumed, each entry once."""
        read = (each for reading in self._readings() for each in reading.assumptions)
        made = (each for receipt in self._earlier_receipts() for each in receipt.assumptions)
        return list(dict.fromkeys([*read, *made]))

    def _readings(self) -> list[Reading]:
        return [self._stored(name).reading() for name in self._declared if self._sources.get(name)]

    def _chunks(self, table: str, part: int | None = None) -> dict[str, int]:
        """Count the rows in each file of a table, from the latest stage that wrote it."""
        for step in reversed(list(self._earlier.values())):
            if (part or 0) < step.parts and (chunks := step.chunks(table, part)):
                return chunks
        return {}

    def _earlier_receipts(self) -> list[Receipt]:
        return [receipt for step in self._earlier.values() for receipt in step.receipts]

    # This task's output

    def write(self, table: str, frame: pl.DataFrame) -> None:
        """Add rows to a table. NaN is stored as null, the one way to be empty."""
        if not isinstance(frame, pl.DataFrame):
            raise TypeError("task.write takes a Polars DataFrame. Convert with polars.from_pandas")
        self._verify(table, frame)
        chunks = self._receipt.tables.setdefault(table, [])
        for start in range(0, max(frame.height, 1), CHUNK_ROWS):
            rows = frame.slice(start, CHUNK_ROWS).fill_nan(None)
            self._attach(chunk_name(table, len(chunks)), chunk_content(rows))
            chunks.append(rows.height)

    def note(self, **facts: Any) -> None:
        """Keep small JSON values, which later stages get from `facts`."""
        self._receipt.facts.update(facts)

    def warn(self, text: str, *remedies: Remedy) -> None:
        """Add a warning to the report. Its text must not depend on the partitioning."""
        self._receipt.warnings.append(text)
        if remedies:
            self._receipt.remedies[text] = remedies

    def assume(self, text: str, *, setting: str) -> None:
        """Add a sentence to the list "What was assumed", which checks and reports show.

        Use it for what moves the results although neither the job nor its data states it.
        `setting` is the place in the job that changes it, such as "options.horizon" or
        "inputs.rates.units". The sentence must not depend on the partitioning.
        """
        self._receipt.assumptions.append(Assumption(text, setting))

    def _attach(self, name: str, content: bytes) -> None:
        self._receipt.files[name] = write_file(self._storage, self._key, self.part, name, content)


# These are functions and not methods, so that they are no part of what `obligor.kit` promises.


def lists_input(task: Task[Any], name: str) -> bool:
    """Say whether the task's stage or an earlier one lists an input."""
    return name in task._sources


def declared_inputs(task: Task[Any]) -> Mapping[str, Input]:
    return task._declared


def source_of(task: Task[Any], name: str) -> Source:
    """Return the files of an input, and the settings with which they were read."""
    if not task.has_input(name) or not (source := task._sources[name]):
        raise LookupError(f"the job has no input '{name}': ask `has_input` first")
    return source


def as_rows(task: Task[Any], name: str, frame: pl.DataFrame) -> Rows:
    """Treat a table that came from an input as rows of it, whose errors name file and line."""
    return Rows(frame, task._declared[name], source_of(task, name))


def header_remedies(task: Task[Any], name: str, column: str) -> list[Remedy]:
    """Offer an input's unused headers that could hold a column of numbers which was not found."""
    spare = task.reading(name).spare_numbers
    headers = likeliest_headers(task._declared[name].column(column), spare)
    return [replace(use_column(column, header), input=name) for header in headers]
