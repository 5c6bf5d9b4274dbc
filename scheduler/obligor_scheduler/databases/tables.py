"""The tables and views of a connection, by names such as `loans` or `risk.loans`."""

import re

import sqlalchemy as sa

from obligor_scheduler.databases.connections import NamedConnection
from obligor_workers.base.errors import InputError

MOST_TABLES = 2000
_SYSTEM_SCHEMAS = {"information_schema", "mysql", "performance_schema", "sys"}
_PART = r'"(?:[^"\0]|"")+"|[^."\0]+'
_NAME = re.compile(rf"(?:(?P<schema>{_PART})\.)?(?P<table>{_PART})")


def table_names(connection: NamedConnection) -> list[str]:
    """Those of the default schema come first, without its name."""
    connection.check_exists()
    names: list[str] = []
    with connection.connect() as session:
        inspector = sa.inspect(session)
        others = set(inspector.get_schema_names()) - {inspector.default_schema_name, "main"}
        for schema in [None, *sorted(others - _SYSTEM_SCHEMAS)]:
            found = [*inspector.get_table_names(schema), *inspector.get_view_names(schema)]
            if connection.backend == "postgresql":
                found += inspector.get_materialized_view_names(schema)
            prefix = f"{_written(schema)}." if schema else ""
            names += [prefix + _written(name) for name in sorted(found)]
            if len(names) >= MOST_TABLES:
                break
    return names[:MOST_TABLES]


def name_parts(name: str) -> tuple[str | None, str]:
    """The schema, if the name has one, and the table."""
    if not (parts := _NAME.fullmatch(name)):
        raise InputError(
            "a table's name is such as 'loans' or 'risk.loans'. Put a part that holds a full "
            "stop in double quotes."
        )
    return parts["schema"] and _meant(parts["schema"]), _meant(parts["table"])


def select_all(connection: NamedConnection, name: str) -> str:
    """The statement that reads a whole table. Its name is quoted, so it can be nothing else."""
    # Named parameters need no percent sign to be doubled.
    quoting = connection.url.get_dialect()(paramstyle="named").identifier_preparer  # type: ignore[call-arg]
    quoted = (quoting.quote(part) for part in name_parts(name) if part)
    return f"SELECT * FROM {'.'.join(quoted)}"


def _written(part: str) -> str:
    return '"{}"'.format(part.replace('"', '""')) if {".", '"'} & set(part) else part


def _meant(part: str) -> str:
    return part[1:-1].replace('""', '"') if part.startswith('"') else part
