"""Pipelines: what starts a schedule, what it expects of its data, and where results go.

Columns and tables are only added. To rebuild a table, SQLite would delete what refers to it.
"""

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"

MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    _add_columns()


def _add_columns() -> None:
    for table, column in (
        ("schedules", sa.Column("max_age", sa.Text())),
        ("schedules", sa.Column("min_coverage", sa.Float(), nullable=False, server_default="0.9")),
    ):
        op.add_column(table, column)
