"""The changes to a job that users, schedules and coordinators all make, inside a transaction."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.intake.standing import RunResult
from obligor_scheduler.intake.submission import check_name, check_stored
from obligor_scheduler.records import State
from obligor_scheduler.running.remaining_work import StageProgress, headings, used_keys
from obligor_scheduler.store import audit, reviewing
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.queries import storable
from obligor_scheduler.store.removals import keeping
from obligor_scheduler.store.schema import events, holdings, jobs, stages
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.plan import Plan


def accepting(
    database: Database, plan: Plan, storage: Storage
) -> AbstractContextManager[Connection]:
    """The transaction in which to `accept` a job: its datasets are stored, and will stay."""
    return keeping(database, used_keys(plan), lambda: check_stored(plan.job.inputs, storage))


def accept(
    connection: Connection,
    plan: Plan,
    submitted_by: str | None,
    detail: str | None,
    **columns: Any,
) -> int:
    job, at = plan.job, now(connection)
    check_name(job.name)
    files = dict.fromkeys(source.files[0].name for source in job.inputs.values())
    words = " ".join([job.name, job.study, submitted_by or "", *files])
    insert = sa.insert(jobs).values(
        name=job.name,
        study=job.study,
        state="queued",
        submitted_by=submitted_by,
        search_text=storable(words).casefold(),
        submitted_at=at,
        queued_at=at,
        job=job.model_dump_json(),
        **columns,
    )
    job_id = connection.execute(insert.returning(jobs.c.id)).scalar_one()
    hold(connection, job_id, plan)
    pending = [StageProgress(name, 0, None) for name in headings(plan.steps.values())]
    set_stages(connection, job_id, pending)
    act(connection, job_id, submitted_by, "submitted", detail)
    return job_id


def hold(connection: Connection, job_id: int, plan: Plan) -> None:
    connection.execute(sa.delete(holdings).where(holdings.c.job_id == job_id))
    rows = [{"job_id": job_id, "key": key} for key in used_keys(plan)]
    connection.execute(sa.insert(holdings), rows)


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
    reviewing.job_ended(connection, job_id, result)


def delete(connection: Connection, job_id: int, by: str | None, detail: str | None = None) -> None:
    act(connection, job_id, by, "deleted", detail)
    connection.execute(sa.delete(jobs).where(jobs.c.id == job_id))


def act(
    connection: Connection, job_id: int, by: str | None, action: str, detail: str | None = None
) -> None:
    """Put a deed into the job's history and into the audit log."""
    done = "Queued again" if action == "retried" else action.capitalize()
    text = f"{done} by {by}." if by else f"{done}."
    note(connection, job_id, action, f"{text} {detail}" if detail else text)
    name = connection.execute(sa.select(jobs.c.name).where(jobs.c.id == job_id)).scalar_one()
    audit.write(connection, by, action, "job", job_id, name, detail)


def note(connection: Connection, job_id: int, kind: str, text: str) -> None:
    event = {"job_id": job_id, "at": now(connection), "kind": kind, "text": storable(text)}
    connection.execute(sa.insert(events), event)
