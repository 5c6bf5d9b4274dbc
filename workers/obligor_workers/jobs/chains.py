"""Job files whose inputs are the tables of other job files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from obligor_workers.base.errors import InputError
from obligor_workers.jobs.snapshots import check_table
from obligor_workers.jobs.spec import JobSpec, read_job_file
from obligor_workers.studies import built_in_names, load_study

LONGEST_CHAIN = 10
TOO_LONG = f"A chain may be up to {LONGEST_CHAIN} jobs long. Shorten this one."


@dataclass(frozen=True, eq=False)
class Chain:
    """A job with the job files that it needs. A file that is needed twice is one object."""

    spec: JobSpec
    base: Path
    """The folder that its paths start from."""
    earlier: dict[str, "Chain"]
    """By the name of the input that reads each."""


def read_chain(spec: JobSpec, base: Path, *, for_server: bool = False) -> Chain:
    """Read and check every job file that a job needs, so that a fault shows before any runs."""
    return _linked(spec, base, (), {}, for_server)


def read_checked_file(path: Path, *, for_server: bool) -> JobSpec:
    """Read and check a job file, but leave an outside study to the server that will run it."""
    spec = read_job_file(path, checked=False)
    return read_job_file(path) if _is_checked_here(spec, for_server) else spec


def _is_checked_here(spec: JobSpec, for_server: bool) -> bool:
    return not for_server or spec.study in built_in_names()


def check_study_table(study: str, table: str, *, is_sweep: bool) -> None:
    """Refuse a table that the study never gives. Those of a sweep are known once it has run."""
    if not is_sweep:
        check_table(table, (each.name for each in load_study(study).tables))


@contextmanager
def about_input(name: str) -> Iterator[None]:
    """Place any fault at an input."""
    try:
        yield
    except InputError as error:
        raise error.within(f"inputs.{name}", f"inputs.{name}") from None


def _linked(
    spec: JobSpec, base: Path, way: tuple[Path, ...], read: dict[Path, Chain], for_server: bool
) -> Chain:
    earlier = {}
    for name, given in spec.inputs.items():
        if not isinstance(given.job, str):
            continue
        path = Path(os.path.realpath(base / Path(given.job.replace("\\", "/")).expanduser()))
        if path in way:
            circle = " needs ".join(each.name for each in (*way[way.index(path) :], path))
            raise InputError(
                f"The jobs form a circle: {circle}. Give one of these inputs another source.",
                field=f"inputs.{name}",
            )
        if len(way) + 1 >= LONGEST_CHAIN:
            raise InputError(TOO_LONG)
        if path not in read:
            with about_input(name):
                needed = read_checked_file(path, for_server=for_server)
            read[path] = _linked(needed, path.parent, (*way, path), read, for_server)
        earlier[name] = other = read[path]
        if _is_checked_here(other.spec, for_server):
            with about_input(name):
                is_sweep = bool(other.spec.sweep)
                check_study_table(other.spec.study, str(given.table), is_sweep=is_sweep)
    return Chain(spec, base, earlier)
