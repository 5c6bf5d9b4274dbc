"""The changes to a job that users, schedules and coordinators all make, inside a transaction."""

import uuid
from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.intake.standing import RunResult
from obligor_scheduler.intake.submission import Submission, awaited, check_name, check_stored
from obligor_scheduler.records import State
from obligor_scheduler.running.remaining_work import StageProgress, headings, used_keys
from obligor_scheduler.store import audit, reviewing
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.dependencies import record_dependencies
from obligor_scheduler.store.queries import storable
from obligor_scheduler.store.removals import keeping
from obligor_scheduler.store.schema import deliveries, events, holdings, jobs, stages
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.choices import described
from obligor_workers.jobs.deliveries import Delivery
from obligor_workers.jobs.resolving import with_inputs
from obligor_workers.tables.declared.origin import Origin


def accepting(
    database: Database, submission: Submission, storage: Storage
) -> AbstractContextManager[Connection]:
    """The transaction in which to `accept` a job: its datasets are stored, and will stay."""

    def check() -> None:
        for each in submission.chain:
            check_stored(each.job.inputs, storage)

    return keeping(database, {key for each in submission.chain for key in _keys(each)}, check)


def accept(
    connection: Connection,
    submission: Submission,
    submitted_by: str | None,
    detail: str | None,
    *,
    owner: str | None = None,
    **columns: Any,
) -> int:
    """Store a job, after the jobs that come with it. They get only its priority and its owner.

    The `owner` is for a job that nobody submitted, as when the clock starts a schedule's run.
    """
    owned = {"submitted_by": submitted_by or owner}
    ids: dict[Submission, int] = {}
    shared = {"priority": columns["priority"], "feeds_schedule": "schedule_id" in columns}
    for each in submission.chain[:-1]:
        why = f"'{submission.job.name}' needs its tables."
        ids[each] = _insert(connection, each, ids, submitted_by, why, shared | owned)
    return _insert(connection, submission, ids, submitted_by, detail, columns | owned)


def _insert(
    connection: Connection,
    submission: Submission,
    ids: Mapping[Submission, int],
    submitted_by: str | None,
    detail: str | None,
    columns: Mapping[str, Any],
) -> int:
    job, at = submission.job, now(connection)
    check_name(job.name)
    for name, other in submission.earlier.items():
        origin = Origin(job=ids[other], table=awaited(job)[name].table)
        job = with_inputs(job, {name: job.inputs[name].model_copy(update={"origin": origin})})
    files = dict.fromkeys(file.name for source in job.inputs.values() for file in source.files[:1])
    words = " ".join([job.name, job.study, columns["submitted_by"] or "", *files, *described(job)])
    insert = sa.insert(jobs).values(
        name=job.name,
        study=job.study,
        state="queued",
        search_text=storable(words).casefold(),
        submitted_at=at,
        queued_at=at,
        job=job.model_dump_json(),
        awaiting=bool(awaited(job)),
        rerun_of=submission.rerun_of,
        request=submission.request and submission.request.model_dump_json(),
        **columns,
    )
    job_id = connection.execute(insert.returning(jobs.c.id)).scalar_one()
    record_dependencies(connection, job_id, job)
    _add_deliveries(connection, job_id, submission.request.deliver if submission.request else ())
    hold(connection, job_id, _keys(submission))
    pending = [StageProgress(name, 0, None) for name in headings(submission.plan.steps.values())]
    set_stages(connection, job_id, pending)
    act(connection, job_id, submitted_by, "submitted", detail)
    return job_id


def _add_deliveries(connection: Connection, job_id: int, targets: Sequence[Delivery]) -> None:
    # The time lets rows be sorted by it, and chance keeps it apart from any other home's.
    identifier = f"{now(connection):%Y%m%dT%H%M%SZ}-{job_id}-{uuid.uuid4().hex[:16]}"
    for number, target in enumerate(targets, 1):
        row = {"number": number, "place": target.place, "target": target.model_dump()}
        of_job = {"job_id": job_id, "identifier": identifier, "state": "waiting"}
        connection.execute(sa.insert(deliveries), row | of_job)


def _keys(submission: Submission) -> set[str]:
    """What a job uses in the storage. Until it has all its inputs, that is only its files."""
    job = submission.job
    files = {file.key for source in job.inputs.values() for file in source.files}
    return files if awaited(job) else used_keys(submission.plan)


def hold(connection: Connection, job_id: int, keys: Collection[str]) -> None:
    connection.execute(sa.delete(holdings).where(holdings.c.job_id == job_id))
    if keys:
        connection.execute(sa.insert(holdings), [{"job_id": job_id, "key": key} for key in keys])


def set_stages(connection: Connection, job_id: int, progress: Sequence[StageProgress]) -> None:
    connection.execute(sa.delete(stages).where(stages.c.job_id == job_id))
    rows = [{"job_id": job_id, "position": n, **asdict(stage)} for n, stage in enumerate(progress)]
    connection.execute(sa.insert(stages), rows)


def change(connection: Connection, job_id: int, **columns: Any) -> None:
    connection.execute(sa.update(jobs).where(jobs.c.id == job_id).values(**columns))


def end(
    connection: Connection,
    job_id: int,
    state: State,
    result: RunResult | None = None,
    **columns: Any,
) -> None:
    idle = dict.fromkeys(("coordinator", "waiting", "seconds_left"))
    change(connection, job_id, state=state, ended_at=now(connection), **idle, **columns)
    connection.execute(sa.update(stages).where(stages.c.job_id == job_id).values(running=0))
    troubles = reviewing.job_ended(connection, job_id, result)
    if state == "succeeded":
        due = dict.fromkeys(("due_at", "next_attempt_at"), now(connection))
        own = sa.update(deliveries).filter_by(job_id=job_id)
        connection.execute(own.values(alerts=list(troubles.values())))
        connection.execute(own.filter_by(state="waiting").values(state="pending", **due))


def delete(connection: Connection, job_id: int, by: str | None, detail: str | None = None) -> None:
    act(connection, job_id, by, "deleted", detail)
    connection.execute(sa.delete(jobs).where(jobs.c.id == job_id))


def act(
    connection: Connection, job_id: int, by: str | None, action: str, detail: str | None = None
) -> None:
    """Put an action into the job's history and into the audit log."""
    done = "Queued again" if action == "retried" else action.capitalize()
    text = f"{done} by {by}." if by else f"{done}."
    note(connection, job_id, action, f"{text} {detail}" if detail else text)
    name = connection.execute(sa.select(jobs.c.name).where(jobs.c.id == job_id)).scalar_one()
    audit.write(connection, by, action, "job", job_id, name, detail)


def note(connection: Connection, job_id: int, kind: str, text: str) -> None:
    event = {"job_id": job_id, "at": now(connection), "kind": kind, "text": storable(text)}
    connection.execute(sa.insert(events), event)
