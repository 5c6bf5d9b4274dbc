"""The tables as they stand after the last migration."""

import json
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    CheckConstraint,
    Column,
    Date,
    DateTime,
    Dialect,
    Float,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
)


class Moment(TypeDecorator[datetime]):
    """A time in UTC. SQLite keeps no zone, and PostgreSQL answers in that of the session."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value.astimezone(UTC) if value else None

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value.replace(tzinfo=value.tzinfo or UTC).astimezone(UTC) if value else None


class Json(TypeDecorator[Any]):
    """Kept as text, since PostgreSQL's own JSON types hold no NaN."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else json.dumps(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else json.loads(value)


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _job_id(*, primary_key: bool = False) -> Column[int]:
    owner = ForeignKey("jobs.id", ondelete="CASCADE")
    return Column("job_id", owner, nullable=False, primary_key=primary_key, index=not primary_key)


metadata = MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "pk": "pk_%(table_name)s",
    }
)

# One row, by which a storage knows the stores that keep files in it.
identity = Table("identity", metadata, Column("name", Text, primary_key=True))

# A coordinator's row is its lease on all its jobs: deleting the row frees them.
coordinators = Table(
    "coordinators",
    metadata,
    Column("name", Text, primary_key=True),
    Column("version", Text, nullable=False),
    Column("seen_at", Moment, nullable=False),
    Column("engine", Text, nullable=False),
)

schedules = Table(
    "schedules",
    metadata,
    _id(),
    Column("name", Text, nullable=False),
    Column("cron", Text, nullable=False),
    Column("timezone", Text, nullable=False),
    Column("priority", Integer, nullable=False),
    Column("created_by", Text),
    Column("created_at", Moment, nullable=False),
    Column("next_at", Moment),
    Column("request", Text, nullable=False),
    Column("limits", Json, nullable=False, server_default="{}"),
    Column("breaches", Json, nullable=False, server_default="{}"),
    Column("failing_since", Moment),
    Column("max_age", Text),
    Column("min_coverage", Float, nullable=False, server_default="0.9"),
    Column("paused", Boolean, nullable=False, server_default=false()),
    Column("on_change", Boolean, nullable=False, server_default=false()),
    Column("rest", Text, nullable=False, server_default="15s"),
    Column("files_seen", Text),
    Column("after", Integer),
    Column("after_seen", Integer),
    Column("deadline", Text),
    Column("deadline_at", Moment),
    Column("deadline_since", Moment),
    Column("missed_deadline", Moment),
    Column("idempotency_key", Text),
    Column("troubles", Json, nullable=False, server_default="[]"),
    sqlite_autoincrement=True,
)

jobs = Table(
    "jobs",
    metadata,
    _id(),
    Column("name", Text, nullable=False),
    Column("study", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("priority", Integer, nullable=False),
    Column("submitted_by", Text),
    Column("schedule_id", ForeignKey("schedules.id", ondelete="SET NULL"), index=True),
    Column("coordinator", ForeignKey("coordinators.name", ondelete="SET NULL"), index=True),
    Column("idempotency_key", Text, unique=True),
    Column("fingerprint", Text),
    Column("search_text", Text, nullable=False),
    Column("submitted_at", Moment, nullable=False),
    Column("queued_at", Moment, nullable=False),
    Column("started_at", Moment),
    Column("ended_at", Moment),
    Column("waiting", Text),
    Column("seconds_left", Float),
    Column("fault", Text),
    Column("error", Text),
    Column("error_field", Text),
    Column("result_key", Text),
    Column("job", Text, nullable=False),
    Column("headline", Json, nullable=False, server_default="{}"),
    Column("problems", Json, nullable=False, server_default="[]"),
    Column("locked_at", Moment),
    Column("locked_by", Text),
    Column("rerun_of", Integer, index=True),
    Column("reproduction", Json),
    Column("request", Text),
    Column("copy_of", Integer),
    # Whether an input still waits for another job's table.
    Column("awaiting", Boolean, nullable=False, server_default=false()),
    # Whether it was submitted only because a schedule's run needs its tables.
    Column("feeds_schedule", Boolean, nullable=False, server_default=false()),
    CheckConstraint("state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')", "state"),
    CheckConstraint("(state = 'succeeded') = (result_key IS NOT NULL)", "result"),
    Index(None, "state", "id"),
    Index(None, "study", "id"),
    sqlite_autoincrement=True,
)

stages = Table(
    "stages",
    metadata,
    _job_id(primary_key=True),
    Column("position", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("done", Integer, nullable=False),
    Column("total", Integer),
    Column("running", Integer, nullable=False),
    Column("reused", Integer, nullable=False),
)

# The tasks that met faults since the job was last queued: the count outlives a coordinator.
tasks = Table(
    "tasks",
    metadata,
    _job_id(primary_key=True),
    Column("step", Text, primary_key=True),
    Column("part", Integer, primary_key=True),
    Column("attempts", Integer, nullable=False),
    Column("faults", Integer, nullable=False),
)

attempts = Table(
    "attempts",
    metadata,
    Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    _job_id(),
    Column("step", Text, nullable=False),
    Column("part", Integer, nullable=False),
    Column("number", Integer, nullable=False),
    Column("worker", Text),
    Column("started_at", Moment, nullable=False),
    Column("ended_at", Moment, nullable=False),
    Column("fault", Text, index=True),
    Column("error", Text),
)

events = Table(
    "events",
    metadata,
    _id(),
    _job_id(),
    Column("at", Moment, nullable=False),
    Column("kind", Text, nullable=False),
    Column("text", Text, nullable=False),
)

# The jobs whose tables each job reads. They cannot be deleted before it.
dependencies = Table(
    "dependencies",
    metadata,
    _job_id(primary_key=True),
    Column("needed_id", ForeignKey("jobs.id"), primary_key=True, index=True),
)

# What each job uses in the storage, which cleaning must leave.
holdings = Table(
    "holdings",
    metadata,
    _job_id(primary_key=True),
    Column("key", Text, primary_key=True, index=True),
)

# Where each job's result is to go. `next_attempt_at` is also the end of its holder's lease.
deliveries = Table(
    "deliveries",
    metadata,
    _id(),
    _job_id(),
    Column("number", Integer, nullable=False),
    Column("target", Json, nullable=False),
    Column("place", Text, nullable=False),
    Column("identifier", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("alerts", Json, nullable=False, server_default="[]"),
    Column("reached", Json, nullable=False, server_default="[]"),
    Column("failures", Integer, nullable=False, server_default="0"),
    Column("error", Text),
    Column("holder", Text),
    Column("due_at", Moment),
    Column("next_attempt_at", Moment, index=True),
    Column("delivered_at", Moment),
)

datasets = Table(
    "datasets",
    metadata,
    _id(),
    Column("name", Text, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("search_text", Text, nullable=False),
    Column("uploaded_by", Text),
    Column("uploaded_at", Moment, nullable=False),
    UniqueConstraint("sha256", "name"),
    sqlite_autoincrement=True,
)

schedule_runs = Table(
    "schedule_runs",
    metadata,
    _id(),
    Column("schedule_id", ForeignKey("schedules.id", ondelete="CASCADE"), nullable=False),
    Column("due_at", Moment, nullable=False),
    Column("fired_at", Moment, nullable=False),
    Column("manual", Boolean, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("note", Text),
    Column("job_id", ForeignKey("jobs.id", ondelete="SET NULL"), index=True),
    Column("cause", Text, nullable=False, server_default="clock"),
    Column("inputs", Text),
    Column("ended_at", Moment),
    Column("data_date", Date),
    Column("troubles", Json),
    Column("result", Json),
    Index(None, "schedule_id", "id"),
    UniqueConstraint("schedule_id", "due_at", "manual"),  # A tick fires once.
)

tokens = Table(
    "tokens",
    metadata,
    _id(),
    Column("name", Text, nullable=False),
    Column("sha256", Text, nullable=False, unique=True),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
    Column("role", Text, nullable=False, server_default="admin"),
    Column("expires_at", Moment),
    sqlite_autoincrement=True,
)

# This and the alerts outlive what they speak of, so they have no foreign keys.
audit_log = Table(
    "audit_log",
    metadata,
    _id(),
    Column("at", Moment, nullable=False),
    Column("actor", Text),
    Column("action", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("subject_id", Integer, nullable=False),
    Column("name", Text, nullable=False),
    Column("detail", Text),
    Index(None, "subject", "subject_id"),
    sqlite_autoincrement=True,
)

alerts = Table(
    "alerts",
    metadata,
    _id(),
    Column("at", Moment, nullable=False),
    Column("kind", Text, nullable=False),
    Column("title", Text, nullable=False),
    Column("text", Text, nullable=False),
    Column("schedule_id", Integer),
    Column("job_id", Integer),
    sqlite_autoincrement=True,
)

# Where alerts go, known by a slow hash of the URL, which holds secrets.
destinations = Table(
    "destinations",
    metadata,
    Column("key", Text, primary_key=True),
    Column("label", Text, nullable=False),
    Column("seen_at", Moment, nullable=False),
    Column("last_alert_id", Integer, nullable=False),
    Column("not_before", Moment, nullable=False),
    Column("failures", Integer, nullable=False),
    Column("error", Text),
)

# One row while jobs wait and no task can run.
stall = Table(
    "stall",
    metadata,
    Column("since", Moment, primary_key=True),
    Column("alerted", Boolean, nullable=False),
)

# What cleaning is removing from the storage, or removed lately.
removals = Table(
    "removals",
    metadata,
    _id(),
    Column("storage_keys", Json, nullable=False),
    Column("ends_at", Moment, nullable=False),
)
