"""Reading and screening a job's inputs, without estimating anything."""

import shutil
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path

from obligor._progress import progress_bars
from obligor_scheduler import settings
from obligor_scheduler.intake.check import check_resolved
from obligor_workers.base.errors import InputError
from obligor_workers.base.storage import open_storage
from obligor_workers.jobs import checking
from obligor_workers.jobs.resolving import resolve_spec
from obligor_workers.jobs.spec import read_job_file
from obligor_workers.reports import formats
from obligor_workers.studies import load_study
from obligor_workers.tables.assemble.reading import JOINED, Reading
from obligor_workers.tables.declared.schema import Input

MOST_OTHER_COLUMNS = 12


def check_job_file(path: Path, show: Callable[[str], None]) -> None:
    """Show every input that can be read, and then raise all the problems."""
    storage = open_storage(settings.storage_url())
    job = resolve_spec(read_job_file(path), path.parent, storage, keep=False)
    with progress_bars(None) as watch:
        checked = check_resolved(job, storage, watch)
    study = load_study(job.study)
    for name, source in job.inputs.items():
        show(f"{name}: {formats.listing([file.name for file in source.files], most=3)}")
        if name not in checked.inputs:
            show("  Cannot be read: see the error below.\n")
            continue
        show("\n".join(_described(study.input(name), checked.inputs[name])) + "\n")
    if checked.assumptions:
        lines = (_wrapped(f"{each.text} [{each.setting}]", "  ") for each in checked.assumptions)
        show("\n".join(["What was assumed, and the setting that changes it:", *lines]) + "\n")
    for warning in checked.warnings:
        remedies = (f"  {remedy.worded('toml')}" for remedy in warning.remedies)
        show("\n".join([_wrapped(f"Warning: {warning.message}"), *remedies]) + "\n")
    if checked.problems:
        raise InputError.of(checked.problems)
    count = formats.plural(len(checked.warnings), "warning") if checked.warnings else "no warnings"
    show(f"The inputs can be read, with {count}.")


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
        (name, reading.headers[name], _share(found.filled[name], found.rows), _unit(reading, name))
        for name in ours
        if name in reading.headers
    ]
    first, second = (max(len(row[at]) for row in table) for at in (0, 1))
    for name, header, share, unit in table:
        yield f"  {name:{first}}  {header:{second}}  {share:>6}  {unit}".rstrip()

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


def _share(filled: int, rows: int) -> str:
    """Rounded down, so that 100% means every row."""
    return formats.percent(1000 * filled // rows / 1000) if rows else formats.EMPTY


def _wrapped(text: str, indent: str = "") -> str:
    width = min(shutil.get_terminal_size().columns, 100)
    return textwrap.fill(text, width, initial_indent=indent, subsequent_indent=2 * indent)
