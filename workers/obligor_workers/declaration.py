"""What a study declares. Job files, the web form, the API and the docs all come from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from obligor_workers.frozen import Frozen
from obligor_workers.tables.schema import Input

if TYPE_CHECKING:
    from obligor_workers.reports.document import Report
    from obligor_workers.tasks.task import Task


class Options(Frozen):
    """A study's options: pydantic fields, each with a default and a description."""


def single(task: Task[Any]) -> int:
    return 1


def per_partition(task: Task[Any]) -> int:
    return task.partitions


@dataclass(frozen=True)
class Stage:
    """A deterministic function, run as one task per part.

    A stage sees only the inputs and options that it or an earlier stage lists. Its output is keyed
    by exactly those, so a job that changes anything else reuses it.
    """

    name: str
    run: Callable[[Task[Any]], None]
    after: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    parts: Callable[[Task[Any]], int] = single
    """How many tasks, perhaps none. The coordinator calls it, so it reads facts, not tables."""
    screens: bool = False
    """Whether `obligor check` runs it too, for the warnings and refusals that it raises."""


@dataclass(frozen=True)
class OutputTable:
    """A table that users get, if a stage wrote it."""

    name: str
    help: str


@dataclass(frozen=True)
class Demo:
    name: str
    title: str
    write: Callable[[Path], None]
    """Puts a `job.toml` and its inputs into an existing folder."""


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    summary: str
    source: str
    """The paper that it follows, as a citation."""
    inputs: tuple[Input, ...]
    options: type[Options]
    stages: tuple[Stage, ...]
    """Each after those that it needs."""
    tables: tuple[OutputTable, ...]
    report: Callable[[Task[Any]], Report]
    demos: tuple[Demo, ...]
    check: Callable[[frozenset[str], Any], None] | None = None
    """Given the names of a job's inputs and its options, refuses a mix that cannot work."""
    libraries: tuple[str, ...] = ()
    """Slow modules that its stages import where they use them. A local run loads them early."""

    def input(self, name: str) -> Input:
        return next(declared for declared in self.inputs if declared.name == name)
