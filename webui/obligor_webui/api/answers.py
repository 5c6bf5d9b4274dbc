"""What the API gives. These names are a promise; the scheduler's records are not."""

from datetime import date, datetime
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, field_validator

from obligor_scheduler.intake.limits import Breach, Headlines
from obligor_scheduler.intake.standing import TroubleKind
from obligor_scheduler.records import AlertKind, Cause, DeliveryState, Role, State, Subject
from obligor_workers.jobs.deliveries import Delivery
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.declared.source import ReadSettings

Item = TypeVar("Item")
Fault = Literal["input", "machinery", "defect"]


class Answer(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Page(Answer, Generic[Item]):
    items: list[Item]
    total: int = Field(description="How many there are on all pages.")
    next: str | None = Field(description="The address of the next page, if there is one.")


class Remedy(Answer):
    label: str
    setting: str
    value: Any
    input: str | None = Field(description="The input whose setting it is, or null for an option.")


class Problem(Answer):
    message: str
    field: str | None
    remedies: list[Remedy] = Field(description="Alternatives, the likeliest first.")


class Error(Answer):
    code: str = Field(description="A fixed word for programs, such as `not_found`.")
    message: str = Field(description="The cause and the remedy, for people.")
    field: str | None = Field(description="The place at fault, such as `options.horizon`.")
    problems: list[Problem] = Field([], description="Each fault in the job, with its remedies.")


class ErrorAnswer(Answer):
    error: Error


class File(Answer):
    name: str
    sha256: str
    size: int


class Dataset(File):
    id: int
    uploaded_by: str | None
    uploaded_at: datetime


class Origin(Answer):
    connection: str | None = None
    query: str | None = None
    table: str | None = None
    job: int | str | None = None
    schedule: int | None = None


class EarlierJob(Answer):
    study: str
    name: str | None
    inputs: dict[str, "Input"]
    options: dict[str, Any]


class Input(Origin):
    """In a schedule, `path`, `connection`, `job` or `schedule` says what each run reads afresh."""

    files: list[File] = Field([], description="Empty while it waits for another job's table.")
    path: str | list[str] | None = None
    job: int | EarlierJob | None = None  # type: ignore[assignment]
    origin: Origin | None = Field(None, description="The query or the job that gave the file.")
    settings: ReadSettings

    @field_validator("path")
    @classmethod
    def _null_for_no_path(cls, path: Any) -> Any:
        return path or None


class Job(Answer):
    id: int
    name: str
    study: str
    state: State
    priority: int
    submitted_by: str | None
    schedule_id: int | None
    submitted_at: datetime
    started_at: datetime | None
    ended_at: datetime | None
    seconds_queued: float
    seconds_run: float | None
    fault: Fault | None = Field(description="What a failure came from. `input` needs a new job.")
    error: str | None
    error_field: str | None
    problems: list[Problem] = Field(description="Each fault in the input, with its remedies.")
    headline: Headlines = Field(description="As in the manifest, once the job has succeeded.")
    locked: bool
    locked_by: str | None
    locked_at: datetime | None
    rerun_of: int | None


class Reproduction(Answer):
    same: bool = Field(description="Whether every cell of every table is, to the last bit.")
    statement: str
    differences: dict[str, str] = Field(description="By table.")


class Stage(Answer):
    name: str
    done: int
    total: int | None = Field(description="Unknown until the stages before it have ended.")
    running: int
    reused: int


class DeliveryStatus(Answer):
    number: int
    target: Delivery
    place: str
    identifier: str = Field(description="What its rows hold as `obligor_job`.")
    state: DeliveryState = Field(
        description="`waiting` is for the job, and `pending` for its turn."
    )
    failures: int
    error: str | None
    next_attempt_at: datetime | None = Field(description="Null once it is made or given up.")
    delivered_at: datetime | None


class JobDetail(Job):
    deliveries: list[DeliveryStatus]
    troubles: dict[TroubleKind, str] | None = Field(description="As in its schedule's runs.")
    inputs: dict[str, Input]
    options: dict[str, Any]
    sweep: dict[str, list[Any]]
    stages: list[Stage]
    waiting: str | None = Field(description="Why the job makes no progress.")
    seconds_left: float | None = Field(description="An estimate for the stages under way.")
    failed_attempts: int


class Event(Answer):
    at: datetime
    kind: str
    text: str


class Manifest(Answer):
    """The `manifest.json` of a result."""

    model_config = ConfigDict(extra="allow")

    findings: list[str]
    warnings: list[str]
    tables: dict[str, dict[str, int]]
    files: list[str]


class Trouble(Answer):
    kind: TroubleKind
    text: str
    at: datetime
    job_id: int | None


class Schedule(Answer):
    id: int
    name: str
    study: str
    cron: str | None
    timezone: str
    on_change: bool
    rest: str
    after: int | None
    deadline: str | None
    max_age: str | None
    min_coverage: float
    paused: bool
    next_times: list[datetime]
    priority: int
    created_by: str | None
    created_at: datetime
    inputs: dict[str, Input]
    options: dict[str, Any]
    sweep: dict[str, list[Any]]
    deliver: list[Delivery]
    alert_above: dict[str, float]
    alert_below: dict[str, float]
    breaches: dict[str, Breach] = Field(description="The limits that stand breached.")
    breach_firms: dict[str, list[str]] = Field(description="The firms behind each breach.")
    troubles: list[Trouble] = Field(description="What is wrong now, apart from its limits.")
    failing_since: datetime | None = Field(description="Null unless something is wrong now.")


class ScheduleRun(Answer):
    due_at: datetime
    manual: bool
    cause: Cause
    outcome: Literal["submitted", "skipped", "refused"]
    note: str | None
    job_id: int | None
    job_state: State | None
    headline: Headlines | None
    data_date: date | None = Field(description="The newest date in its data.")
    troubles: dict[TroubleKind, str] | None = Field(description="Null unless it went wrong.")


class AuditEntry(Answer):
    id: int
    at: datetime
    actor: str | None = Field(description="Null for the server itself, and where it is not known.")
    action: str
    subject: Subject
    subject_id: int
    name: str
    detail: str | None


class Alert(Answer):
    id: int
    at: datetime
    kind: AlertKind
    title: str
    text: str
    schedule_id: int | None
    job_id: int | None


class JobUsage(Answer):
    id: int
    name: str
    locked: bool
    size: int = Field(description="The bytes that nothing else uses.")


class Usage(Answer):
    """In bytes. A file counts once, under the first kind that fits."""

    locked: int = Field(description="The inputs and outputs of locked jobs.")
    uploads: int = Field(description="Listed datasets, and the files of schedules.")
    jobs: int = Field(description="The inputs and outputs of other jobs.")
    unused: int = Field(description="What nothing in the job store uses.")
    total: int
    largest: list[JobUsage]


class StudyColumn(Answer):
    name: str
    kind: Kind
    help: str
    required: bool


class StudyInput(Answer):
    name: str
    help: str
    required: bool
    columns: list[StudyColumn]


class StudyTable(Answer):
    name: str
    help: str


class Study(Answer):
    name: str
    title: str
    summary: str
    source: str
    inputs: list[StudyInput]
    options: dict[str, Any] = Field(description="A JSON schema.")
    tables: list[StudyTable]


class Worker(Answer):
    name: str
    slots: int
    running: int
    version: str | None
    refused: str | None = Field(description="Why it gets no tasks.")


class Cluster(Answer):
    workers: list[Worker]
    queued: int
    running: int
    problem: str | None = Field(description="Why no job can run.")


class Health(Answer):
    status: Literal["ok", "degraded"] = Field(
        description="Degraded: jobs cannot run, for want of workers or of a usable storage."
    )


class Server(Answer):
    version: str
    user: str = Field(description="The name that this caller's jobs are recorded under.")
    role: Role
    max_upload: int = Field(description="The largest file, in bytes.")
    allowed_folders: list[str]
    writable_folders: list[str] = Field(description="Deliveries go to folders inside these.")
    destinations: list[str] = Field(description="The names that a delivery can `notify`.")
