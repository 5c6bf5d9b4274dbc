"""Engines call one function, which takes and returns JSON text.

Importing this module loads no Polars: a Celery worker imports it and then forks.
"""

from __future__ import annotations

import logging
import os
import socket
import time
import traceback
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from obligor_workers.base.checksums import ALTERED, Damaged, expecting
from obligor_workers.base.errors import InputError, ObligorError, StudyError
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.passwords import masked
from obligor_workers.base.remedies import Notice
from obligor_workers.base.storage import Storage, open_storage
from obligor_workers.base.user_files import DamagedDataset
from obligor_workers.base.version import code_version
from obligor_workers.jobs.admission import other_study, other_version
from obligor_workers.studies import study_version

if TYPE_CHECKING:
    from obligor_workers.cache.resolved_job import ResolvedJob
    from obligor_workers.jobs.plan import Plan

Fault = Literal["input", "machinery", "defect"]
log = logging.getLogger(__name__)


class Message(Frozen):
    version: str
    study: str = ""
    study_version: str | None = None
    """An installed study has one, and only a worker with the same may run the task."""
    storage: str
    job: str
    """The resolved job is in the storage under this key."""
    label: str = "-"
    """Log lines call the job by this."""
    step: str
    part: int
    parts: dict[str, int]
    """Each earlier step has this many parts."""
    failures: dict[str, tuple[Fault, str]] = Field(default_factory=dict)
    """The report gets the fault and the error of each optional step that was given up."""

    @property
    def task(self) -> str:
        return f"{self.step}/{self.part}"


class Outcome(Frozen):
    fault: Fault | None = None
    """Only an infrastructure error is worth another attempt."""
    error: str | None = None
    field: str | None = None
    problems: tuple[Notice, ...] = ()
    """A fault in the input lists its problems, with their remedies."""
    damaged: Literal["output", "dataset"] | None = None
    in_study: bool = False
    """The defect is in the code of an outside study, and not in Obligor."""
    reused: bool = False
    """The task found its output in the storage, whole, and computed nothing."""
    blameless: bool = False
    """The engine as a whole went down, which says nothing about this task."""
    worker: str | None = None
    seconds: float | None = None


class CalledOff(BaseException):
    """This ends a task when raised in its thread. No `except Exception` can swallow it."""


def run_task(message: str) -> str:
    """Run a task. Faults come back as text too, so no engine has an exception to pickle."""
    started, where = time.perf_counter(), "job=- task=-"
    try:
        parsed = Message.model_validate_json(message)
        where = f"job={parsed.label} task={parsed.task}"
        log.info("%s started", where)
        outcome = _run(parsed)
    except (KeyboardInterrupt, CalledOff):
        log.info("%s was called off", where)
        raise
    except BaseException as error:  # A panic in Polars is not an Exception.
        outcome = failure(error)
    seconds = time.perf_counter() - started
    log.info("%s ended after %.2f s: %s", where, seconds, outcome.error or "done")
    worker = f"{socket.gethostname()}:{os.getpid()}"
    return outcome.model_copy(update={"worker": worker, "seconds": seconds}).model_dump_json()


def failure(error: BaseException) -> Outcome:
    """Decide whose fault an error is, and word it."""
    if isinstance(error, InputError):
        problems = tuple(replace(each, message=_printable(each.message)) for each in error.problems)
        text = _printable(error.worded("toml"))
        return Outcome(fault="input", error=text, field=error.field, problems=problems)
    if isinstance(error, DamagedDataset):
        return Outcome(fault="machinery", error=_printable(error), damaged="dataset")
    if isinstance(error, Damaged):
        found = f"The stored file {error.location} {error.flaw}."
        return Outcome(fault="machinery", error=_printable(found), damaged="output")
    if isinstance(error, StudyError):
        return Outcome(fault="defect", error=_printable(error), in_study=True)
    if isinstance(error, MemoryError):
        return Outcome(fault="machinery", error="The worker ran out of memory.")
    if isinstance(error, ObligorError | OSError):
        return Outcome(fault="machinery", error=_printable(error) or type(error).__name__)
    return Outcome(fault="defect", error=_printable("".join(traceback.format_exception(error))))


def _printable(text: object) -> str:
    """A file's name can hold bytes that JSON cannot."""
    return masked(text).encode(errors="replace").decode()


def _run(message: Message) -> Outcome:
    from obligor_workers.cache.outputs import Failure, has_output, write_receipt

    if message.version != code_version():
        raise ObligorError(other_version(socket.gethostname(), code_version(), message.version))
    if message.study_version and (own := study_version(message.study)) != message.study_version:
        workers = {socket.gethostname(): own}
        raise ObligorError(other_study(message.study, message.study_version, workers))
    storage = open_storage(message.storage)
    plan = _plan(message.storage, message.job)
    step = plan.steps[message.step]
    if has_output(storage, step.key, message.part):
        return Outcome(reused=True)
    failures = {
        name: Failure(fault=fault, error=error) for name, (fault, error) in message.failures.items()
    }
    task = replace(plan.task(step.name, message.part, message.parts, storage), failures=failures)
    started = time.perf_counter()
    step.stage.run(task)
    receipt = task.receipt.model_copy(update={"seconds": time.perf_counter() - started})
    write_receipt(storage, task.key, task.part, receipt)
    return Outcome()


@lru_cache(maxsize=64)
def _plan(storage_url: str, job_key: str) -> Plan:
    from obligor_workers.jobs.plan import Plan

    return Plan(read_job(open_storage(storage_url), job_key))


def read_job(storage: Storage, key: str) -> ResolvedJob:
    """Read a job, and check it against its key, which is a digest of it."""
    from obligor_workers.cache.resolved_job import ResolvedJob

    with suppress(ValueError), expecting(storage, key):
        if (job := ResolvedJob.model_validate_json(storage.read(key))).key == key:
            return job
    raise Damaged(storage, key, ALTERED)
