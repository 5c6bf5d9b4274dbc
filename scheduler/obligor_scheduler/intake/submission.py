"""A job as a server receives it: it may read stored datasets and allowed folders, no more."""

import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pydantic import Field

from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.storage import Storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.allowed import allowed, resolve_input
from obligor_workers.jobs.resolving import resolve
from obligor_workers.jobs.spec import InputSpec
from obligor_workers.tables.declared.source import Source, SourceFile

MAX_PRIORITY = 100
MAX_NAME_LENGTH = 200
REQUESTS_AT_ONCE = 16


class JobRequest(Frozen):
    study: str
    name: str | None = None
    inputs: dict[str, Source | InputSpec]
    """Stored datasets, or a path on the server, which is read whenever the request is resolved."""
    options: dict[str, Any] = Field(default_factory=dict)
    sweep: dict[str, list[Any]] = Field(default_factory=dict)
    partitions: int | None = None

    @property
    def dataset_keys(self) -> set[str]:
        sources = (given for given in self.inputs.values() if isinstance(given, Source))
        return {file.key for source in sources for file in source.files}

    @property
    def paths(self) -> list[str]:
        """The files, folders and globs on the server that each run reads afresh."""
        specs = (given for given in self.inputs.values() if isinstance(given, InputSpec))
        return [path for spec in specs for path in spec.paths]


def check_request(request: JobRequest, folders: Sequence[Path]) -> None:
    """Everything that can be checked without reading a file or asking the storage."""
    unread = {
        name: Source(files=(), settings=each.settings) for name, each in request.inputs.items()
    }
    _resolve(request, unread)
    for name, given in request.inputs.items():
        with _about_input(name):
            if isinstance(given, InputSpec):
                allowed(given.path, folders)
            elif not given.files:
                raise InputError("it has no file. Give it one.")


def resolve_request(request: JobRequest, storage: Storage, folders: Sequence[Path]) -> ResolvedJob:
    """The job on what its paths hold now, copied into the storage."""
    check_request(request, folders)
    inputs = {
        name: given if isinstance(given, Source) else resolve_input(name, given, folders, storage)
        for name, given in request.inputs.items()
    }
    return _resolve(request, inputs)


def resolved_again(job: ResolvedJob) -> ResolvedJob:
    """An earlier release may have accepted it, and known fewer options."""
    return job.model_copy(update={"options": _resolve(job, job.inputs).options})


def check_stored(inputs: Mapping[str, Source | InputSpec], storage: Storage) -> None:
    """By their sizes, which is quick. Tasks check every byte as they read it."""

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
                    with _about_input(name):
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


def _resolve(job: JobRequest | ResolvedJob, inputs: Mapping[str, Source]) -> ResolvedJob:
    return resolve(
        job.study, inputs, job.options, name=job.name, partitions=job.partitions, sweep=job.sweep
    )


@contextmanager
def _about_input(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(f"inputs.{name}", f"inputs.{name}") from None
