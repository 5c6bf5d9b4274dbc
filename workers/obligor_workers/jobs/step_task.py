"""The plan's own view of a task, with the job, the storage and the receipts that studies lack."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from obligor_workers.base.storage import Storage
from obligor_workers.cache.outputs import Failure, Receipt, StepOutput, read_file
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.kit import Stage, Task
from obligor_workers.tables.declared.schema import Input


@dataclass(frozen=True, kw_only=True)
class StepTask(Task[Any]):
    """The steps that read the inputs and publish the result are handed this kind of task."""

    job: ResolvedJob
    failures: Mapping[str, Failure] = field(default_factory=dict)
    """The report's task finds here the optional steps that failed, by name."""

    def for_study(self) -> Task[Any]:
        """Return the same task without the job, most of which is outside a stage's key."""
        return Task(**{each.name: getattr(self, each.name) for each in fields(Task)})

    @property
    def declared(self) -> Mapping[str, Input]:
        return self._declared

    @property
    def earlier(self) -> Mapping[str, StepOutput]:
        return self._earlier

    @property
    def storage(self) -> Storage:
        return self._storage

    @property
    def key(self) -> str:
        return self._key

    @property
    def receipt(self) -> Receipt:
        return self._receipt

    def chunks(self, table: str) -> dict[str, int]:
        """Return the number of rows in each file of an earlier step's table."""
        return self._chunks(table)

    def attach(self, name: str, content: bytes) -> None:
        """Store a file as part of this task's output."""
        self._attach(name, content)

    def deliver(self, tables: Iterable[str]) -> dict[str, int]:
        """Put in the result those tables that this task or an earlier one wrote.

        Returns how many rows each has.
        """
        rows = {}
        for table in tables:
            if chunks := self.receipt.chunks(table) or self.chunks(table):
                for key in chunks:
                    read_file(self.storage, key)
                self.receipt.delivered[table], rows[table] = list(chunks), sum(chunks.values())
        return rows


@dataclass(frozen=True)
class Work:
    """A step does this work. The fields mean what a `Stage`'s do, but it gets a `StepTask`."""

    name: str
    run: Callable[[StepTask], None]
    parts: Callable[[StepTask], int] = lambda task: 1
    after: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    screens: bool = False
    prepares_input: bool = False
    """A study's stages do not see such a step. A folder has many, whose receipts are large."""

    @classmethod
    def of(cls, stage: Stage) -> Self:
        return cls(
            stage.name,
            lambda task: stage.run(task.for_study()),
            lambda task: stage.parts(task.for_study()),
            stage.after,
            stage.inputs,
            stage.options,
            stage.screens,
        )
