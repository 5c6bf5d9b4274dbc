"""What the scheduler tells its callers. Times are in UTC."""

from datetime import UTC, datetime
from typing import Generic, Literal, TypeVar, get_args

from obligor_scheduler.intake.limits import Breach, Headlines, Limits
from obligor_scheduler.intake.submission import JobRequest
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.remedies import Notice
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.task_runner import Fault
from obligor_workers.tables.declared.source import SourceFile

Item = TypeVar("Item")
State = Literal["queued", "running", "succeeded", "failed", "cancelled"]
STATES: tuple[State, ...] = get_args(State)
UNFINISHED: tuple[State, ...] = ("queued", "running")
Role = Literal["viewer", "analyst", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that those before it may."""
ANONYMOUS = "local"
"""The name of whoever comes without a token."""
Subject = Literal["job", "dataset", "schedule", "token", "alert"]
AlertKind = Literal[
    "failed",
    "refused",
    "skipped",
    "recovered",
    "limit_crossed",
    "limit_cleared",
    "stalled",
    "resumed",
    "test",
]


class Page(Frozen, Generic[Item]):
    items: list[Item]
    total: int
    """How many match, on all pages."""


class Job(Frozen):
    id: int
    name: str
    study: str
    state: State
    priority: int
    submitted_by: str | None
    schedule_id: int | None
    submitted_at: datetime
    queued_at: datetime
    """When it was submitted or last retried."""
    started_at: datetime | None
    ended_at: datetime | None
    fault: Fault | None
    error: str | None
    error_field: str | None
    problems: list[Notice]
    """What is wrong with its input, and the settings that would put each right."""
    headline: Headlines
    """Empty until it has succeeded, and for a result that has none."""
    locked_at: datetime | None
    locked_by: str | None
    rerun_of: int | None

    @property
    def locked(self) -> bool:
        return self.locked_at is not None

    @property
    def finished(self) -> bool:
        return self.state not in UNFINISHED

    @property
    def seconds_queued(self) -> float:
        until = self.started_at or self.ended_at or datetime.now(UTC)
        return max((until - self.queued_at).total_seconds(), 0)

    @property
    def seconds_run(self) -> float | None:
        if self.started_at is None:
            return None
        return max(((self.ended_at or datetime.now(UTC)) - self.started_at).total_seconds(), 0)


class Stage(Frozen):
    name: str
    done: int
    total: int | None
    """Unknown until the stages before it have ended."""
    running: int
    reused: int
    """How many of those done were found in the storage."""


class JobDetail(Job):
    job: ResolvedJob
    stages: list[Stage]
    waiting: str | None
    """Why an unfinished job makes no progress, as a sentence."""
    seconds_left: float | None
    """An estimate for the stages under way, from their tasks so far."""
    failed_attempts: int


class Reproduction(Frozen):
    """How a rerun's tables compare with those of its original."""

    same: bool
    statement: str
    differences: dict[str, str]
    """For each table that is not the same, how it differs."""


class Event(Frozen):
    at: datetime
    kind: str
    text: str


class Dataset(Frozen):
    id: int
    name: str
    sha256: str
    size: int
    uploaded_by: str | None
    uploaded_at: datetime

    @property
    def file(self) -> SourceFile:
        """This dataset as a file of a job's input."""
        return SourceFile(name=self.name, sha256=self.sha256, size=self.size)


class Schedule(Frozen):
    id: int
    name: str
    cron: str
    timezone: str
    request: JobRequest
    priority: int
    created_by: str | None
    created_at: datetime
    next_at: datetime | None
    """None while it is paused."""
    limits: Limits
    breaches: dict[str, Breach]
    """The limits that its last good run did not keep."""
    failing_since: datetime | None
    """When the first run since the last good one failed, or was refused or skipped."""

    @property
    def paused(self) -> bool:
        return self.next_at is None


class ScheduleRun(Frozen):
    due_at: datetime
    fired_at: datetime
    manual: bool
    outcome: Literal["submitted", "skipped", "refused"]
    note: str | None
    """Why it was skipped or refused, and how many earlier times it stands for."""
    job_id: int | None
    job_state: State | None
    headline: Headlines | None


class Token(Frozen):
    id: int
    name: str
    created_at: datetime
    revoked_at: datetime | None
    role: Role
    expires_at: datetime | None


class AuditEntry(Frozen):
    id: int
    at: datetime
    actor: str | None
    """None for the server itself, and where the store does not know."""
    action: str
    subject: Subject
    subject_id: int
    name: str
    detail: str | None


class Alert(Frozen):
    id: int
    at: datetime
    kind: AlertKind
    title: str
    text: str
    schedule_id: int | None
    job_id: int | None


class Destination(Frozen):
    label: str
    unsent: int
    failures: int
    """In a row."""
    error: str | None


class Counts(Frozen):
    """What the store holds now. Deleting a job lowers these, so they are gauges."""

    jobs: dict[State, int]
    running_tasks: int
    failed_attempts: int
    oldest_queued_seconds: float
    schedules: int
    datasets: int
    dataset_bytes: int
    locked_jobs: int
    stalled_seconds: float
    alerts: dict[AlertKind, int]
