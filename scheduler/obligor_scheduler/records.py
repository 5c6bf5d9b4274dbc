"""What the scheduler tells its callers. Times are in UTC."""

from datetime import UTC, date, datetime
from functools import cached_property
from typing import Generic, Literal, TypeVar, get_args

from obligor_scheduler.intake.cron import next_times
from obligor_scheduler.intake.limits import Headlines, Limits
from obligor_scheduler.intake.schedule_settings import ScheduleSettings
from obligor_scheduler.intake.standing import Crossing, Trouble, TroubleKind
from obligor_scheduler.intake.submission import JobRequest
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.remedies import Notice
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.deliveries import Delivery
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
Cause = Literal["clock", "hand", "change", "after"]
DeliveryState = Literal["waiting", "pending", "delivered", "failed", "superseded"]
AlertKind = Literal[
    TroubleKind,
    "recovered",
    "limit_crossed",
    "limit_held",
    "limit_cleared",
    "undelivered",
    "delivered",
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
    copy_of: int | None
    """The job whose form it started from, which may since have been deleted."""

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
    request: JobRequest | None
    """The job as it was asked for. An example, a rerun and an older release's job have none."""
    stages: list[Stage]
    waiting: str | None
    """Why an unfinished job makes no progress, as a sentence."""
    seconds_left: float | None
    """An estimate for the stages under way, from their tasks so far."""
    failed_attempts: int
    troubles: dict[TroubleKind, str] | None
    """For a schedule's run, what went wrong with it, such as stale data."""


class Reproduction(Frozen):
    """How a rerun's tables compare with those of its original."""

    same: bool
    statement: str
    differences: dict[str, str]
    """For each table that is not the same, how it differs."""


class DeliveryStatus(Frozen):
    number: int
    target: Delivery
    place: str
    identifier: str
    """What its rows hold as `obligor_job`."""
    state: DeliveryState
    failures: int
    error: str | None
    next_attempt_at: datetime | None
    delivered_at: datetime | None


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


class Schedule(ScheduleSettings):
    id: int
    name: str
    request_json: str
    priority: int
    created_by: str | None
    created_at: datetime
    paused: bool
    next_at: datetime | None
    """None while it is paused, and if it has no cron expression."""
    files_seen: str | None
    """The signature of its files when its last run started."""
    after_seen: int | None
    """The latest good run of the schedule that it follows, when its last run started."""
    deadline_at: datetime | None
    missed_deadline: datetime | None
    limits: Limits
    breaches: dict[str, Crossing]
    troubles: list[Trouble]
    """What is wrong now, apart from its limits."""
    failing_since: datetime | None
    """When the first thing since its last good run went wrong."""

    @cached_property
    def request(self) -> JobRequest:
        """It is read on first use, so one that is damaged stops no other schedule."""
        return JobRequest.model_validate_json(self.request_json)

    @property
    def next_times(self) -> list[datetime]:
        """The coming times of its cron expression, in its own time zone."""
        return next_times(self.cron, self.timezone) if self.cron and not self.paused else []

    @property
    def settings(self) -> ScheduleSettings:
        return ScheduleSettings(**self.model_dump(include=set(ScheduleSettings.model_fields)))


class ScheduleRun(Frozen):
    schedule_id: int
    due_at: datetime
    fired_at: datetime
    ended_at: datetime | None
    manual: bool
    cause: Cause
    outcome: Literal["submitted", "skipped", "refused"]
    note: str | None
    """Why it was skipped or refused, which earlier times it stands for, or that nothing is new."""
    job_id: int | None
    job_state: State | None
    headline: Headlines | None
    data_date: date | None
    troubles: dict[TroubleKind, str] | None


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
    has_job: bool
    """Whether its job is still stored."""
    has_schedule: bool

    @property
    def page(self) -> str | None:
        """The address of its job's page, or else its schedule's, if either is still there."""
        if self.has_job:
            return f"jobs/{self.job_id}"
        return f"schedules/{self.schedule_id}" if self.has_schedule else None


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
