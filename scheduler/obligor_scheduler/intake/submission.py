"""A job as a server receives it.

It may read stored datasets, allowed folders, named connections and other jobs' tables, no more.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import Field

from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.storage import Storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.allowed import allowed
from obligor_workers.jobs.chains import LONGEST_CHAIN, TOO_LONG, about_input, check_study_table
from obligor_workers.jobs.deliveries import Delivery
from obligor_workers.jobs.plan import Plan
from obligor_workers.jobs.resolving import resolve
from obligor_workers.jobs.spec import InputSpec
from obligor_workers.tables.declared.origin import Origin
from obligor_workers.tables.declared.source import ReadSettings, Source, SourceFile

MAX_PRIORITY = 100
MAX_NAME_LENGTH = 200
REQUESTS_AT_ONCE = 16
_STAND_IN = SourceFile(name="table.parquet", sha256="", size=0)


class EarlierJob(Frozen):
    """An input that is a table of a job which is submitted with this one."""

    job: "JobRequest"
    table: str
    settings: ReadSettings = Field(default_factory=ReadSettings)


class JobRequest(Frozen):
    study: str
    name: str | None = None
    inputs: dict[str, Source | InputSpec | EarlierJob]
    """Stored datasets, or a source that is read whenever the request is submitted."""
    options: dict[str, Any] = Field(default_factory=dict)
    sweep: dict[str, list[Any]] = Field(default_factory=dict)
    partitions: int | None = None
    deliver: list[Delivery] = Field(default_factory=list)
    by_admin: bool = False
    """Whether it, and the jobs within it, may use the connections that are kept for admins."""

    @property
    def chain(self) -> Iterator["JobRequest"]:
        """This request and all those within it."""
        yield self
        for given in self.inputs.values():
            if isinstance(given, EarlierJob):
                yield from given.job.chain

    @property
    def dataset_keys(self) -> set[str]:
        sources = (given for given in self._all_inputs if isinstance(given, Source))
        return {file.key for source in sources for file in source.files}

    @property
    def paths(self) -> list[str]:
        """The files, folders and globs on the server that each run reads afresh."""
        specs = (given for given in self._all_inputs if isinstance(given, InputSpec))
        return [path for spec in specs for path in spec.paths]

    @property
    def job_ids(self) -> set[int]:
        """The stored jobs whose tables it reads."""
        specs = (given for given in self._all_inputs if isinstance(given, InputSpec))
        return {spec.job for spec in specs if isinstance(spec.job, int)}

    @property
    def _all_inputs(self) -> list[Source | InputSpec | EarlierJob]:
        return [given for request in self.chain for given in request.inputs.values()]


class Submission:
    """A job that is ready to be accepted, with the jobs that are to be accepted before it.

    An input that waits for another job's table has an origin, and as yet no file.
    """

    def __init__(
        self,
        job: ResolvedJob,
        earlier: Mapping[str, "Submission"] | None = None,
        *,
        rerun_of: int | None = None,
        request: JobRequest | None = None,
    ) -> None:
        self.job, self.rerun_of = job, rerun_of
        self.request = request
        """The job as it was asked for, with its paths and its deliveries."""
        self.earlier = earlier or {}
        """By the name of the input that reads each."""
        # The plan of a waiting job only tells its stages, so any file can stand in for a table.
        stand_ins = {name: Source(files=(_STAND_IN,)) for name in awaited(job)}
        self.plan = Plan(job.model_copy(update={"inputs": job.inputs | stand_ins}))

    @property
    def chain(self) -> list["Submission"]:
        """Each job once, after those that it needs. This one is the last."""
        before = (each for other in self.earlier.values() for each in other.chain)
        return [*dict.fromkeys(before), self]


def awaited(job: ResolvedJob) -> dict[str, Origin]:
    """The inputs whose tables other jobs have yet to give."""
    return {
        name: each.origin for name, each in job.inputs.items() if each.origin and not each.files
    }


def check_request(request: JobRequest, folders: Sequence[Path]) -> None:
    """Everything that can be checked without reading a file or asking a database."""
    _check_chain(request, folders, request.by_admin, LONGEST_CHAIN)


def _check_chain(request: JobRequest, folders: Sequence[Path], admin: bool, longest: int) -> None:
    if not longest:
        raise InputError(TOO_LONG)
    unread = {
        name: Source(files=(), settings=each.settings) for name, each in request.inputs.items()
    }
    resolved_on(request, unread)
    for name, given in request.inputs.items():
        with about_input(name):
            if isinstance(given, EarlierJob):
                _check_chain(given.job, folders, admin, longest - 1)
                check_study_table(given.job.study, given.table, is_sweep=bool(given.job.sweep))
            elif isinstance(given, Source):
                if not given.files:
                    raise InputError("it has no file. Give it one.")
            elif given.connection:
                # A client imports this module too, and should not have to load SQLAlchemy.
                from obligor_scheduler.databases.snapshot import check_query

                check_query(given, admin=admin)
            else:
                allowed(given.paths, folders)


def resolved_again(job: ResolvedJob) -> ResolvedJob:
    """The job with any options that the release which accepted it did not know."""
    return job.model_copy(update={"options": resolved_on(job, job.inputs).options})


def check_stored(inputs: Mapping[str, object], storage: Storage) -> None:
    """Check that the datasets are there, by their sizes. Tasks check every byte as they read it."""

    def is_stored(file: SourceFile) -> bool:
        is_dataset = file.path is None and re.fullmatch("[0-9a-f]{64}", file.sha256)
        with suppress(FileNotFoundError, NotADirectoryError):
            return bool(is_dataset) and storage.size(file.key) == file.size
        return False

    with ThreadPoolExecutor(REQUESTS_AT_ONCE) as pool:
        for name, given in inputs.items():
            files = given.files if isinstance(given, Source) else ()
            for file, found in zip(files, pool.map(is_stored, files), strict=True):
                if not found:
                    with about_input(name):
                        raise InputError(
                            f"{file.name} is not in the storage, or not whole. Upload it again."
                        )


def check_priority(priority: int) -> None:
    if abs(priority) > MAX_PRIORITY:
        raise InputError(
            f"priority: it should be from -{MAX_PRIORITY} to {MAX_PRIORITY}, not {priority}.",
            field="priority",
        )


def check_name(text: str, field: str = "name") -> None:
    if not text.strip() or len(text) > MAX_NAME_LENGTH or re.search("[\0\ud800-\udfff]", text):
        raise InputError(
            f"{field}: it should be 1 to {MAX_NAME_LENGTH} characters of text.", field=field
        )


def resolved_on(job: JobRequest | ResolvedJob, inputs: Mapping[str, Source]) -> ResolvedJob:
    return resolve(
        job.study, inputs, job.options, name=job.name, partitions=job.partitions, sweep=job.sweep
    )
