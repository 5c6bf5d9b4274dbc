"""What a study declares. Job files, the web form, the API and the docs all come from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
from numpy.typing import ArrayLike

from obligor_workers.kit.options import Options
from obligor_workers.kit.task import Task
from obligor_workers.reports.document import Report
from obligor_workers.reports.formats import Style
from obligor_workers.tables.declared.schema import Input


def single(task: Task[Any]) -> int:
    return 1


def per_partition(task: Task[Any]) -> int:
    return task.partitions


@dataclass(frozen=True, kw_only=True)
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


@dataclass(frozen=True, kw_only=True)
class OutputColumn:
    name: str
    label: str
    help: str
    """Its definition."""
    style: Style = "number"


def output_column(name: str, label: str, help: str, style: Style = "number") -> OutputColumn:
    """Declare a column in one line, for tables that have dozens."""
    return OutputColumn(name=name, label=label, help=help, style=style)


@dataclass(frozen=True, kw_only=True)
class Identity:
    """An equation that every row with the status `ok` meets, from its printed columns alone."""

    equation: str
    sides: Callable[[pl.DataFrame, Any], tuple[ArrayLike, ArrayLike]]
    """Given rows and the options of the stage that writes them. Two empty sides are equal."""
    relative: float = 1e-6
    absolute: float = 1e-12


@dataclass(frozen=True, kw_only=True)
class OutputTable:
    """A table that users get, if a stage wrote it."""

    name: str
    help: str
    key: tuple[str, ...] = ()
    """The columns that tell its rows apart. Pages pin them, and Compare matches rows on them."""
    columns: tuple[OutputColumn, ...] = ()
    """In the order that pages show them, most wanted first. Files keep the stage's order."""
    statuses: Mapping[str, str] = field(default_factory=dict)
    """What each value of `status` means, but for `ok`."""
    identities: tuple[Identity, ...] = ()
    """Checked whenever a stage writes a table of this name."""


@dataclass(frozen=True, kw_only=True)
class Headline:
    """One of the few numbers that stand for a result in lists, comparisons and sweeps."""

    name: str
    label: str
    style: Style = "number"
    null: float | None = None
    """The value that means no effect, such as 0 for a slope or 1 for a ratio."""


@dataclass(frozen=True)
class Estimate:
    value: float | None
    lower: float | None = None
    upper: float | None = None
    status: str = "ok"
    """Why it has no value, or cannot be relied on."""


@dataclass(frozen=True, kw_only=True)
class Watch:
    """What a schedule's alerts must know of a result, beside its headline numbers."""

    data_date: date | None
    """The newest date of the data that drive the result."""
    behind: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """For a headline number, each firm's own value on its scale, worst first."""
    dropped_out: Sequence[str] = ()
    defaulted: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    columns: tuple[str, ...]
    """Of one style, as they share an axis."""


@dataclass(frozen=True, kw_only=True)
class FirmHistory:
    """What a firm's page draws, from a table with a column `firm`."""

    table: str
    time: str
    """The column that holds the date or the year."""
    charts: tuple[Chart, ...]
    inputs: tuple[str, ...] = ()
    """The columns that repeat what the user gave."""
    reasons: tuple[str, ...] = ("status",)
    """The columns that say why a row has no result or was left out."""
    industry_table: str | None = None
    """A small table by `industry` and `time`, with the medians of the charted columns."""
    overall_table: str | None = None
    """The same by `time` alone, for a firm that has no industry."""


@dataclass(frozen=True, kw_only=True)
class Demo:
    name: str
    title: str
    write: Callable[[Path], None]
    """Puts a `job.toml` and its inputs into an existing folder."""


@dataclass(frozen=True, kw_only=True)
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
    main_options: tuple[str, ...] = ()
    """Those that the form shows at once. It folds the rest away."""
    headlines: tuple[Headline, ...] = ()
    """Most important first."""
    headline: Callable[[Task[Any]], Mapping[str, Estimate]] = lambda task: {}
    """Their values, from the stages' small tables. It runs without the report, in a sweep."""
    watch: Callable[[Task[Any]], Watch] | None = None
    """Without it, a result is as new as the first of `inputs` that has dates, and names no firm."""
    firm_history: FirmHistory | None = None
    aliases: Callable[[Task[Any]], Mapping[str, str]] = lambda task: {}
    """Confidential names, and what stands for them in the warnings, inputs and manifest."""

    def input(self, name: str) -> Input:
        return next(declared for declared in self.inputs if declared.name == name)
