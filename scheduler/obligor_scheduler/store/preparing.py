"""From a request to what the store accepts: files copied, queries run, and other jobs found."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection

from obligor_scheduler.databases.snapshot import snapshot
from obligor_scheduler.delivery.outlets import Outlets
from obligor_scheduler.errors import NotFound
from obligor_scheduler.intake.submission import (
    EarlierJob,
    JobRequest,
    Submission,
    check_request,
    resolved_on,
)
from obligor_scheduler.store import runs
from obligor_scheduler.store.database import Database
from obligor_scheduler.store.queries import row_by_id
from obligor_scheduler.store.schema import jobs, schedules
from obligor_workers.base.errors import InputError
from obligor_workers.base.storage import Storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.allowed import copied_files
from obligor_workers.jobs.chains import about_input, check_study_table
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.snapshots import result_table
from obligor_workers.jobs.spec import InputSpec
from obligor_workers.studies import load_study
from obligor_workers.tables.declared.origin import Origin
from obligor_workers.tables.declared.schema import Input
from obligor_workers.tables.declared.source import Source


@dataclass(frozen=True)
class Preparer:
    database: Database
    storage: Storage
    folders: Sequence[Path]
    outlets: Outlets

    def check(self, request: JobRequest) -> None:
        """Refuse what is wrong with a request, without reading any of its data."""
        check_request(request, self.folders)
        self.outlets.check(
            request.deliver, request.study, is_sweep=bool(request.sweep), admin=request.by_admin
        )
        if any(each.deliver for each in list(request.chain)[1:]):
            raise InputError("deliver: only the last job of a chain delivers.", field="deliver")
        with self.database.reading() as connection:
            for each in request.chain:
                for name, given in each.inputs.items():
                    if isinstance(given, InputSpec) and not (given.paths or given.connection):
                        with about_input(name):
                            _check_stored_job(connection, given)

    def prepare(self, request: JobRequest) -> Submission:
        """The job, and those to be submitted with it, on what their sources hold now."""
        self.check(request)
        return self._prepared(request, {}, admin=request.by_admin)

    def stored_table(self, given: InputSpec, declared: Input) -> Source:
        """The table of a stored job or of a schedule. It has no file while that job is running."""
        with self.database.reading() as connection:
            _check_stored_job(connection, given)
            job_id = given.job or runs.latest_good_job(connection, given.schedule or 0)
            if not job_id:
                raise InputError(f"schedule {given.schedule} has no good run yet. Run it first.")
            other = row_by_id(connection, jobs, int(job_id))
        origin = Origin(**given.stated | {"job": job_id})
        if other["state"] != "succeeded":
            return Source(files=(), settings=given.settings, origin=origin)
        result = StoredResult(self.storage, other["result_key"])
        return result_table(result, origin, declared, given.settings)

    def _prepared(
        self, request: JobRequest, known: dict[str, Submission], *, admin: bool
    ) -> Submission:
        """`known` holds the chain's jobs so far, so that one which is needed twice runs once."""
        study, inputs, earlier = load_study(request.study), {}, {}
        for name, given in request.inputs.items():
            with about_input(name):
                if isinstance(given, Source):
                    inputs[name] = Source(files=given.files, settings=given.settings)
                elif isinstance(given, EarlierJob):
                    if (key := given.job.model_dump_json()) not in known:
                        known[key] = self._prepared(given.job, known, admin=admin)
                    earlier[name], origin = known[key], Origin(table=given.table)
                    inputs[name] = Source(files=(), settings=given.settings, origin=origin)
                elif given.connection:
                    inputs[name] = snapshot(name, given, self.storage, admin=admin)
                elif given.paths:
                    inputs[name] = copied_files(given, self.folders, self.storage)
                else:
                    inputs[name] = self.stored_table(given, study.input(name))
        return Submission(resolved_on(request, inputs), earlier, request=request)


def _check_stored_job(connection: Connection, given: InputSpec) -> None:
    if isinstance(given.job, str):
        raise InputError("a server opens no job file. Give a job's id, or use `obligor submit`.")
    other: JobRequest | ResolvedJob
    try:
        if given.job is None:
            row = row_by_id(connection, schedules, given.schedule or 0)
            other = JobRequest.model_validate_json(row["request"])
        else:
            other = ResolvedJob.model_validate_json(row_by_id(connection, jobs, given.job)["job"])
    except NotFound as error:
        raise InputError(f"{error} Check its number in the list.") from None
    check_study_table(other.study, str(given.table), is_sweep=bool(other.sweep))
