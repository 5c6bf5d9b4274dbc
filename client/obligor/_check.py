"""Reading and screening a job's inputs, without estimating anything."""

import shutil
import tempfile
import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from obligor._arguments import PathLike, job_from_arguments
from obligor._deliveries import checked_deliveries
from obligor._local_runner import LocalRunner
from obligor._progress import progress_bars
from obligor_scheduler import settings
from obligor_scheduler.intake.check import Checked, check_resolved
from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Language
from obligor_workers.base.storage import open_storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs import checking
from obligor_workers.jobs.chains import read_chain
from obligor_workers.reports import formats
from obligor_workers.studies import load_study
from obligor_workers.tables.assemble.reading import JOINED, Reading
from obligor_workers.tables.declared.schema import Input

MOST_OTHER_COLUMNS = 12


@dataclass(frozen=True, repr=False)
class Check:
    """How a job's inputs are read. It prints as `obligor check` does."""

    text: str
    """Each input's columns, headers and units, and then what was assumed and the warnings."""
    rows: dict[str, int]
    """How many rows of each input reach the study."""
    assumptions: list[str]
    warnings: list[str]

    def __repr__(self) -> str:
        return self.text


def check(
    job: PathLike,
    inputs: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    progress: bool | None = None,
) -> Check:
    """Read and screen a job's inputs without estimating anything. A run then reuses that work.

    It takes the arguments of `obligor.run`, and returns a `Check`. Queries are run, and so are
    the job files whose tables it reads, unless the cache has their results.

    Raises:
        InputError: The job would be refused. The error's `problems` list every fault that was
            found, in all inputs.

    >>> print(obligor.check("demo/diversification/job.toml"))
    losses: ...
    The inputs can be read, with ...
    """
    paragraphs: list[str] = []
    checked = show_check(job, inputs, options, progress, paragraphs.append, "python")
    return Check(
        text="\n".join(paragraphs),
        rows={name: found.rows for name, found in checked.inputs.items()},
        assumptions=[each.text for each in checked.assumptions],
        warnings=[each.worded("python") for each in checked.warnings],
    )


def show_check(
    job: PathLike,
    inputs: Mapping[str, Any] | None,
    options: Mapping[str, Any] | None,
    progress: bool | None,
    show: Callable[[str], None],
    language: Language,
) -> Checked:
    """Show every input that can be read, and then raise all the problems."""
    storage = open_storage(settings.storage_url())
    runner = LocalRunner(storage, progress=progress)
    with tempfile.TemporaryDirectory(prefix="obligor-") as scratch, runner:
        spec, base = job_from_arguments(job, inputs, options, None, Path(scratch))
        checked_deliveries(spec, base)
        resolved = runner.resolve(read_chain(spec, base))
        with progress_bars(progress) as watch:
            checked = check_resolved(resolved, storage, watch)
    for paragraph in _paragraphs(resolved, checked, language):
        show(paragraph + "\n")
    if checked.problems:
        raise InputError.of(checked.problems)
    count = formats.plural(len(checked.warnings), "warning") if checked.warnings else "no warnings"
    show(f"The inputs can be read, with {count}.")
    return checked


def _paragraphs(job: ResolvedJob, checked: Checked, language: Language) -> Iterator[str]:
    study = load_study(job.study)
    for name, source in job.inputs.items():
        files = formats.listing([file.name for file in source.files], most=3)
        title = f"{name}: {source.origin.in_words() if source.origin else files}"
        if name in checked.inputs:
            yield "\n".join([title, *_described(study.input(name), checked.inputs[name])])
        else:
            yield f"{title}\n  Cannot be read: see the error below."
    if checked.assumptions:
        lines = (_wrapped(f"{each.text} [{each.setting}]", "  ") for each in checked.assumptions)
        yield "\n".join(["What was assumed, and the setting that changes it:", *lines])
    for warning in checked.warnings:
        remedies = (f"  {remedy.worded(language)}" for remedy in warning.remedies)
        yield "\n".join([_wrapped(f"Warning: {warning.message}"), *remedies])


def _described(declared: Input, found: checking.Coverage) -> Iterator[str]:
    reading = found.reading
    extent = [f"{formats.plural(reading.rows, 'row')} read"]
    if found.subjects and declared.subject:
        noun = declared.subject.name
        plural = f"{noun[:-1]}ies" if noun.endswith("y") else None
        extent.append(formats.plural(found.subjects, noun, plural))
    if reading.first_date:
        extent.append(f"{reading.first_date} to {reading.last_date}")
    yield f"  {', '.join(extent)}"

    ours = [column.name for column in declared.columns]
    others = [name for name in reading.kinds if name not in ours]
    table = [("Column", "Read from", "Filled", "Unit")] + [
        (name, reading.headers[name], _filled(found.filled[name], found.rows), _unit(reading, name))
        for name in ours
        if name in reading.headers
    ]
    first, second = (max(len(row[at]) for row in table) for at in (0, 1))
    for name, header, filled, unit in table:
        yield f"  {name:{first}}  {header:{second}}  {filled:>6}  {unit}".rstrip()

    lists = {
        "Not given": [name for name in ours if name not in reading.kinds],
        "Also read": others,
        "Not read": list(reading.unread),
    }
    notes = [
        f"{title}: {formats.listing(names, MOST_OTHER_COLUMNS)}."
        for title, names in lists.items()
        if names
    ]
    dropped = [
        f"Joined {formats.plural(count, 'row')} to those of another file."
        if reason == JOINED
        else f"Dropped {formats.plural(count, 'row')}: {reason.replace('_', ' ')}."
        for reason, count in reading.dropped.items()
    ]
    yield from (_wrapped(note, "  ") for note in (*notes, *reading.choices, *dropped))


def _unit(reading: Reading, name: str) -> str:
    if not (unit := reading.units.get(name)):
        return ""
    evidence = f", from {unit.evidence}" if unit.evidence != "none" else ""
    return f"{unit.written}{evidence}{': ' * bool(unit.conversion)}{unit.conversion}"


def _filled(filled: int, rows: int) -> str:
    """The percentage is rounded down, so that 100% means every row."""
    return formats.percent(1000 * filled // rows / 1000) if rows else formats.EMPTY


def _wrapped(text: str, indent: str = "") -> str:
    width = min(shutil.get_terminal_size().columns, 100)
    return textwrap.fill(text, width, initial_indent=indent, subsequent_indent=2 * indent)
