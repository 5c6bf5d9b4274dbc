"""What a study declares. Job files, the web form, the API and the docs all come from it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any, get_args

import polars as pl
from numpy.typing import ArrayLike

from obligor_workers.base.errors import InputError
from obligor_workers.base.mistakes import (
    check_distinct,
    check_function,
    check_items,
    check_known,
    check_name,
)
from obligor_workers.kit.options import Options
from obligor_workers.kit.task import Task
from obligor_workers.reports.document import Report
from obligor_workers.reports.formats import Style
from obligor_workers.tables.declared.schema import Column, Input, Kind

# The plan has steps of its own under these names.
RESERVED_STAGES = re.compile(r"(report|headline)(:.*)?|(inspect|partition):.*|.*@.*")


def single(task: Task[Any]) -> int:
    return 1


def per_partition(task: Task[Any]) -> int:
    """Give a stage one task for each partition of the inputs, as `parts=per_partition`."""
    return task.partitions


@dataclass(frozen=True, kw_only=True)
class Stage:
    """A stage is a deterministic function, which is run as one task for each of its parts.

    A stage sees only the inputs and options that it or an earlier stage lists. Its output is keyed
    by exactly those, so a job that changes anything else reuses it.
    """

    name: str
    run: Callable[[Task[Any]], None]
    after: tuple[str, ...] = ()
    """It can read the tables and facts of these stages, and of those that they come after."""
    inputs: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    parts: Callable[[Task[Any]], int] = single
    """It counts the tasks, which may be none. The coordinator calls it, so it reads no tables."""
    screens: bool = False
    """If true, `obligor check` runs it too, for the warnings and refusals that it raises."""

    def __post_init__(self) -> None:
        owner = f"The stage '{self.name}'"
        if RESERVED_STAGES.fullmatch(self.name):
            raise InputError(f"{owner} has a name that Obligor needs for itself. Choose another.")
        for name in ("run", "parts"):
            check_function(owner, name, getattr(self, name))
        for name in ("after", "inputs", "options"):
            check_items(owner, name, getattr(self, name), str)


@dataclass(frozen=True, kw_only=True)
class OutputColumn:
    """A column of a result has a label and a definition for the pages, and a style."""

    name: str
    label: str
    help: str
    style: Style = "number"

    def __post_init__(self) -> None:
        check_known(f"The column '{self.name}'", "style", [self.style], get_args(Style))


def output_column(name: str, label: str, help: str, style: Style = "number") -> OutputColumn:
    """Declare a column in one line, for tables that have dozens."""
    return OutputColumn(name=name, label=label, help=help, style=style)


@dataclass(frozen=True, kw_only=True)
class Identity:
    """Every row with the status `ok` must meet this equation, from its own columns alone."""

    equation: str
    sides: Callable[[pl.DataFrame, Any], tuple[ArrayLike, ArrayLike]]
    """It takes the rows and the writing stage's options. Two empty sides count as equal."""
    relative: float = 1e-6
    absolute: float = 1e-12


@dataclass(frozen=True, kw_only=True)
class OutputTable:
    """Users get the table of this name, from the last stage that wrote one."""

    name: str
    help: str
    key: tuple[str, ...] = ()
    """These columns tell its rows apart. Pages pin them, and Compare matches rows on them."""
    columns: tuple[OutputColumn, ...] = ()
    """Pages show them in this order, most wanted first. Files keep the stage's order."""
    statuses: Mapping[str, str] = field(default_factory=dict)
    """This says what each value of `status` means, but for `ok`."""
    identities: tuple[Identity, ...] = ()
    """They are checked whenever a stage writes a table of this name."""

    def __post_init__(self) -> None:
        check_name("A table", self.name)
        for name, kind in (("key", str), ("columns", OutputColumn), ("identities", Identity)):
            check_items(f"The table '{self.name}'", name, getattr(self, name), kind)


@dataclass(frozen=True, kw_only=True)
class Headline:
    """A few headline numbers stand for a result in lists, comparisons, sweeps and alerts."""

    name: str
    label: str
    style: Style = "number"
    null: float | None = None
    """This value means no effect, as 0 does for a slope or 1 for a ratio."""
    bounds: tuple[float, float] | None = None
    """Its values lie within these, as an AUC's lie within 0 and 1. A limit outside is refused."""

    def __post_init__(self) -> None:
        check_known(f"The headline '{self.name}'", "style", [self.style], get_args(Style))


@dataclass(frozen=True)
class Estimate:
    """This is the value of a headline number, with the ends of its interval if it has one."""

    value: float | None
    lower: float | None = None
    upper: float | None = None
    status: str = "ok"
    """Any other status says why it has no value, or cannot be relied on."""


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
    """A firm's page draws these columns over time."""

    title: str
    columns: tuple[str, ...]
    """They should be of one style, as they have one axis."""


@dataclass(frozen=True, kw_only=True)
class FirmHistory:
    """Each firm gets a page, drawn from a table that has a column `firm`."""

    table: str
    time: str
    """This column holds the date or the year. It is "firm" for a table of one point in time."""
    charts: tuple[Chart, ...] = ()
    """Without any, each column of numbers gets one."""
    inputs: tuple[str, ...] = ()
    """These columns repeat what the user gave."""
    reasons: tuple[str, ...] = ("status",)
    """These columns say why a row has no result or was left out."""
    industry_table: str | None = None
    """This small table has the medians of the charted columns by `industry` and `time`."""
    overall_table: str | None = None
    """This one has them by `time` alone, for a firm that has no industry."""
    details: tuple[str, ...] = ()
    """Where there is no time to draw along, the page lists the firm's rows in these tables too."""
    curves: Mapping[str, Chart] = field(default_factory=dict)
    """By the name of a table with a column `months`, a chart of what lies ahead of the firm."""


@dataclass(frozen=True, kw_only=True)
class Demo:
    """The form offers this example job, and `obligor demo STUDY` runs it."""

    name: str
    title: str
    write: Callable[[Path], None]
    """It puts a `job.toml` and its inputs into an existing folder."""


def _check_input(declared: Input) -> None:
    check_name("An input", declared.name)
    owner = f"The input '{declared.name}'"
    check_items(owner, "columns", declared.columns, Column)
    check_items(owner, "key", declared.key, str)
    check_distinct(owner, "column", [column.name for column in declared.columns])
    kinds = {column.name: column.kind for column in declared.columns}
    check_known(owner, "kind of column", kinds.values(), get_args(Kind))
    check_known(owner, "column of it", chain(declared.key, *declared.one_of), kinds)
    identifiers = [name for name, kind in kinds.items() if kind == "identifier"]
    partition_by = filter(None, [declared.partition_by])
    check_known(owner, "column of the kind 'identifier'", partition_by, identifiers)


@dataclass(frozen=True, kw_only=True)
class Study:
    """A study declares what it reads, the stages that it runs, and what users get from it.

    Raises:
        InputError: The parts of the declaration do not fit each other.
    """

    name: str
    title: str
    summary: str
    source: str = ""
    """This cites the paper that it follows."""
    inputs: tuple[Input, ...]
    options: type[Options] = Options
    stages: tuple[Stage, ...]
    """Each is listed after those that it needs."""
    tables: tuple[OutputTable, ...]
    report: Callable[[Task[Any]], Report] = lambda task: Report()
    """Its task can read every input, option and table."""
    demos: tuple[Demo, ...] = ()
    check: Callable[[frozenset[str], Any], None] | None = None
    """Given the names of a job's inputs and its options, it refuses a mix that cannot work."""
    main_options: tuple[str, ...] = ()
    """The form shows these at once, and folds the rest away."""
    headlines: tuple[Headline, ...] = ()
    """The most important comes first."""
    headline: Callable[[Task[Any]], Mapping[str, Estimate]] = lambda task: {}
    """It gives their values from the stages' small tables. A sweep runs it without the report."""
    watch: Callable[[Task[Any]], Watch] | None = None
    """Without it, a result is as new as the first of `inputs` that has dates, and names no firm."""
    firm_history: FirmHistory | None = None
    aliases: Callable[[Task[Any]], Mapping[str, str]] = lambda task: {}
    """It gives what stands for each confidential name in the warnings, inputs and manifest."""

    def __post_init__(self) -> None:
        check_name("A study", self.name)
        owner = f"The study '{self.name}'"
        parts = {"input": Input, "stage": Stage, "table": OutputTable, "headline": Headline}
        for noun, kind in parts.items():
            check_items(owner, f"{noun}s", items := getattr(self, f"{noun}s"), kind)
            check_distinct(owner, noun, [each.name for each in items])
        for name in ("report", "headline"):
            check_function(owner, name, getattr(self, name))
        self._check_options(owner)
        for declared in self.inputs:
            _check_input(declared)
        inputs, earlier = [each.name for each in self.inputs], list[str]()
        for stage in self.stages:
            lister = f"The stage '{stage.name}' of '{self.name}'"
            check_known(lister, "input of the study", stage.inputs, inputs)
            check_known(lister, "option of the study", stage.options, self.options.model_fields)
            check_known(lister, "stage listed before it", stage.after, earlier)
            earlier.append(stage.name)
        check_known(owner, "input of it", filter(None, (i.linked_by for i in self.inputs)), inputs)
        if self.firm_history:
            tables = [table.name for table in self.tables]
            check_known(
                owner, "table of it", [self.firm_history.table, *self.firm_history.details], tables
            )

    def _check_options(self, owner: str) -> None:
        if not (isinstance(self.options, type) and issubclass(self.options, Options)):
            raise InputError(f"{owner}: `options` should be a subclass of Options.")
        for name, option in self.options.model_fields.items():
            if option.is_required():
                raise InputError(f"{owner} has no default for its option '{name}'. Give it one.")
        check_known(owner, "option of it", self.main_options, self.options.model_fields)

    def input(self, name: str) -> Input:
        """Return the declaration of one of its inputs."""
        return next(declared for declared in self.inputs if declared.name == name)
