"""A query's rows, in batches, from a session that cannot write."""

import math
import sqlite3
from collections.abc import Generator
from typing import Any

import polars as pl
import sqlalchemy as sa

from obligor_scheduler.databases.column_types import check_headers, from_objects
from obligor_scheduler.databases.connections import NamedConnection
from obligor_scheduler.databases.postgresql import fetch_postgresql
from obligor_scheduler.databases.query import Query

BATCH_CELLS = 250_000


def fetch(
    connection: NamedConnection, session: sa.Connection, query: Query
) -> Generator[pl.DataFrame, None, None]:
    """There is at least one batch, which may be empty. The session is of no use afterwards."""
    if connection.url.drivername == "postgresql+psycopg":
        yield from fetch_postgresql(connection, session, query)
        return
    _restrict(connection.backend, session, query)
    # Without parameters, a percent sign or a colon in the query stays what it is.
    options = {"stream_results": True, "no_parameters": True}
    result = session.exec_driver_sql(query.text, execution_options=options)
    unread = getattr(result.cursor, "_result", None)
    try:
        check_headers(headers := list(result.keys()))
        yield from_objects(headers, [])
        while rows := result.fetchmany(query.most_rows or math.ceil(BATCH_CELLS / len(headers))):
            yield from_objects(headers, rows)
            if query.most_rows:
                break
    finally:
        # PyMySQL would read all the remaining rows, and print a traceback if it cannot.
        if unread is not None and getattr(unread, "unbuffered_active", False):
            unread.unbuffered_active = False
            session.invalidate()


def _restrict(backend: str, session: sa.Connection, query: Query) -> None:
    """Make the session read-only and tell the database the time limit, as far as it has either."""
    driver: Any = session.connection.driver_connection
    query.cancel = getattr(driver, "cancel", None) or getattr(driver, "interrupt", query.cancel)
    milliseconds = query.milliseconds
    statements = []
    if backend == "sqlite":
        driver.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
        statements = ["PRAGMA query_only = ON"]
    elif backend == "postgresql":
        statements = ["SET TRANSACTION READ ONLY", f"SET statement_timeout = {milliseconds}"]
    elif backend == "mysql":
        limit = f"max_execution_time = {milliseconds}"
        if getattr(session.dialect, "is_mariadb", False):
            limit = f"max_statement_time = {milliseconds / 1000}"
        statements = [f"SET SESSION {limit}", "START TRANSACTION READ ONLY"]
    elif backend == "oracle":
        statements = ["SET TRANSACTION READ ONLY"]
    for statement in statements:
        session.exec_driver_sql(statement)
