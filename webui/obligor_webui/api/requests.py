"""What the API takes. These names are a promise."""

from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.schedule_settings import ScheduleSettings
from obligor_scheduler.intake.submission import MAX_PRIORITY
from obligor_scheduler.records import State, Subject
from obligor_workers.base.frozen import Frozen
from obligor_workers.jobs.deliveries import Delivery
from obligor_workers.jobs.resolving import MAX_PARTITIONS
from obligor_workers.jobs.spec import REFERENCES, check_source
from obligor_workers.tables.declared.origin import Reference
from obligor_workers.tables.declared.source import ReadSettings

# The checks that refuse a blank say why in better words than a pattern's would.
NOT_BLANK: dict[str, Any] = {"pattern": r"\S"}
NULL: dict[str, Any] = {"type": "null"}
SOURCE_FIELDS = ("datasets", "path", *Reference.model_fields)
PathText = Annotated[str, Field(min_length=1, json_schema_extra=NOT_BLANK)]


class Paging(Frozen):
    limit: int = Field(50, ge=1, le=1000, description="The most items to return.")
    offset: int = Field(0, ge=0, le=10**9, description="How many to skip.")


class JobsQuery(Paging):
    search: str = Field("", description="Words of the name, study, submitter or files, or an id.")
    state: State | None = None
    study: str | None = None
    submitted_by: str | None = None
    schedule_id: int | None = None
    rerun_of: int | None = None
    locked: bool | None = None


class DatasetsQuery(Paging):
    search: str = Field("", description="Words of the name.")
    sha256: str | None = Field(None, description="Finds only what the storage holds whole.")


class AuditQuery(Paging):
    actor: str | None = None
    action: str | None = None
    subject: Subject | None = None
    subject_id: int | None = None


class LockQuery(Frozen):
    reason: str = Field("", max_length=500, description="For the audit log.")


class DeliveryQuery(Frozen):
    number: int | None = Field(
        None, description="One delivery. By default those that failed or, if none did, all."
    )


class RowChoice(Frozen):
    sort: str | None = Field(None, description="A column. Empty cells come last.")
    descending: bool = False
    search: str = Field("", max_length=200, description="Text to find in any text column.")
    filter: list[Annotated[str, Field(pattern=":")]] = Field(
        default_factory=list,
        description=(
            "`column:value`, which may be repeated. Text is matched exactly, and an empty value "
            "matches empty cells. Numbers and dates also take `>=5%`, `2015-06` or `1..3`. Values "
            "for one column are alternatives."
        ),
    )


class RowsQuery(RowChoice, Paging):
    pass


class FileQuery(RowChoice):
    """Links to files gather parameters of all kinds, so unknown ones are let be."""

    model_config = ConfigDict(extra="ignore")


class UploadQuery(Frozen):
    name: str = Field(
        description="The file's name, with the suffix that tells its format.",
        json_schema_extra=NOT_BLANK,
    )


class NewInput(ReadSettings, Reference):
    """One source, and how to read it.

    The source is `datasets`, a `path`, a `connection` with a `query` or a `table`, or a `job` or a
    `schedule` with a `table`.
    """

    model_config = ConfigDict(
        json_schema_extra={
            "oneOf": [
                {
                    "required": [name for name in SOURCE_FIELDS if name in source],
                    "properties": {
                        name: {"not": NULL} if name in source else NULL for name in SOURCE_FIELDS
                    },
                }
                for source in ({"datasets"}, {"path"}, *REFERENCES)
            ]
        }
    )

    datasets: list[int] | None = Field(None, min_length=1, description="The ids of uploads.")
    path: PathText | Annotated[list[PathText], Field(min_length=1)] | None = Field(
        None,
        description="Files, folders or globs in a folder that the server allows.",
    )
    job: "int | NewJob | None" = Field(  # type: ignore[assignment]
        None, description="A job's id, or a whole job to submit first, with this one's priority."
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        files = {name for name in ("datasets", "path") if getattr(self, name)}
        if len(files) != 1 and not self.stated:
            raise ValueError(
                "give either 'datasets' or 'path', or a 'connection', 'job' or 'schedule'."
            )
        check_source(files, self)
        return self


class NewJob(Frozen):
    study: str
    name: str | None = Field(None, json_schema_extra={"pattern": r"^$|\S"})
    inputs: dict[str, NewInput]
    options: dict[str, Any] = Field(default_factory=dict)
    sweep: dict[str, list[Any]] = Field(
        default_factory=dict, description="Options with several values. Every combination is run."
    )
    deliver: list[Delivery] = Field(default_factory=list, description="Where the result goes.")
    partitions: int | None = Field(None, ge=1, le=MAX_PARTITIONS)
    priority: int = Field(0, ge=-MAX_PRIORITY, le=MAX_PRIORITY, description="Higher goes first.")


class NewSchedule(ScheduleSettings, Limits, NewJob):
    """At least one of `cron`, `on_change` and `after` says what starts it."""

    model_config = ConfigDict(
        json_schema_extra={
            "anyOf": [
                {"required": [name], "properties": {name: {"not": {"enum": [None, False]}}}}
                for name in ("cron", "on_change", "after")
            ]
        }
    )


class ScheduleChanges(ScheduleSettings):
    """Only what is sent changes: the defaults do not apply. A null removes a setting."""

    name: str | None = Field(None, json_schema_extra=NOT_BLANK)
    priority: int | None = Field(None, ge=-MAX_PRIORITY, le=MAX_PRIORITY)
    job: NewJob | None = Field(None, description="In place of its job, and of the same study.")
