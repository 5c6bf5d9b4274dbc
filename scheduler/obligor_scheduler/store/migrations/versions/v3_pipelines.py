"""Pipelines: what starts a schedule, what it expects of its data, and where results go.

Columns and tables are only added. To rebuild a table, SQLite would delete what refers to it.
"""

import json

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"

MOMENT = sa.DateTime(timezone=True)
NO = sa.false()

# Until now, a pause was the lack of a next time, and only a run's job knew how the run had ended.
EARLIER_RUNS = (
    "UPDATE schedules SET paused = TRUE WHERE next_at IS NULL",
    "UPDATE schedule_runs SET cause = 'hand' WHERE manual",
    """UPDATE schedule_runs SET ended_at = fired_at,
           troubles = '{"' || outcome || '": "The run was ' || outcome || '."}'
       WHERE outcome <> 'submitted'""",
    """UPDATE schedule_runs SET (ended_at, troubles, result) = (
           SELECT jobs.ended_at,
                  CASE WHEN state = 'failed' THEN '{"failed": "Job ' || jobs.id || ' failed."}' END,
                  CASE WHEN state = 'succeeded' THEN '{"headline": ' || headline || '}' END
           FROM jobs WHERE jobs.id = job_id)
       WHERE job_id IN (SELECT id FROM jobs WHERE state IN ('succeeded', 'failed'))""",
)


def upgrade() -> None:
    _add_columns()
    op.create_index("ix_schedule_runs_schedule_id_id", "schedule_runs", ["schedule_id", "id"])
    for statement in EARLIER_RUNS:
        op.execute(statement)
    _widen_breaches()
    _create_dependencies()
    _create_deliveries()


def _add_columns() -> None:
    for table, column in (
        ("schedules", sa.Column("max_age", sa.Text())),
        ("schedules", sa.Column("min_coverage", sa.Float(), nullable=False, server_default="0.9")),
        ("schedules", sa.Column("paused", sa.Boolean(), nullable=False, server_default=NO)),
        ("schedules", sa.Column("on_change", sa.Boolean(), nullable=False, server_default=NO)),
        ("schedules", sa.Column("rest", sa.Text(), nullable=False, server_default="15s")),
        ("schedules", sa.Column("files_seen", sa.Text())),
        ("schedules", sa.Column("after", sa.Integer())),
        ("schedules", sa.Column("after_seen", sa.Integer())),
        ("schedules", sa.Column("deadline", sa.Text())),
        ("schedules", sa.Column("deadline_at", MOMENT)),
        ("schedules", sa.Column("deadline_since", MOMENT)),
        ("schedules", sa.Column("missed_deadline", MOMENT)),
        ("schedules", sa.Column("troubles", sa.Text(), nullable=False, server_default="[]")),
        ("schedules", sa.Column("idempotency_key", sa.Text())),
        ("jobs", sa.Column("request", sa.Text())),
        ("schedule_runs", sa.Column("cause", sa.Text(), nullable=False, server_default="clock")),
        ("schedule_runs", sa.Column("inputs", sa.Text())),
        ("schedule_runs", sa.Column("ended_at", MOMENT)),
        ("schedule_runs", sa.Column("data_date", sa.Date())),
        ("schedule_runs", sa.Column("troubles", sa.Text())),
        ("schedule_runs", sa.Column("result", sa.Text())),
        ("jobs", sa.Column("copy_of", sa.Integer())),
        ("jobs", sa.Column("awaiting", sa.Boolean(), nullable=False, server_default=NO)),
        ("jobs", sa.Column("feeds_schedule", sa.Boolean(), nullable=False, server_default=NO)),
    ):
        op.add_column(table, column)


def _widen_breaches() -> None:
    """A breach was the name of its side, and is now a record that has room for its evidence."""
    schedules = sa.table("schedules", sa.column("id"), sa.column("breaches"))
    for schedule_id, breaches in op.get_bind().execute(sa.select(schedules)).all():
        widened = json.dumps({name: {"side": side} for name, side in json.loads(breaches).items()})
        op.execute(sa.update(schedules).filter_by(id=schedule_id).values(breaches=widened))


def _create_dependencies() -> None:
    op.create_table(
        "dependencies",
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("needed_id", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("job_id", "needed_id", name="pk_dependencies"),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], "fk_dependencies_job_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["needed_id"], ["jobs.id"], "fk_dependencies_needed_id"),
    )
    op.create_index("ix_dependencies_needed_id", "dependencies", ["needed_id"])


def _create_deliveries() -> None:
    op.create_table(
        "deliveries",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("target", sa.Text(), nullable=False),
        sa.Column("place", sa.Text(), nullable=False),
        sa.Column("identifier", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("alerts", sa.Text(), nullable=False, server_default="[]"),
        sa.Column("reached", sa.Text(), nullable=False, server_default="[]"),
        sa.Column("failures", sa.Integer(), nullable=False, server_default="0"),
        sa.Column("error", sa.Text()),
        sa.Column("holder", sa.Text()),
        sa.Column("due_at", MOMENT),
        sa.Column("next_attempt_at", MOMENT),
        sa.Column("delivered_at", MOMENT),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_deliveries")),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name=op.f("fk_deliveries_job_id"), ondelete="CASCADE"
        ),
        sa.Index("ix_deliveries_job_id", "job_id"),
        sa.Index("ix_deliveries_next_attempt_at", "next_attempt_at"),
    )
