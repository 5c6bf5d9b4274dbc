"""A query on PostgreSQL through ADBC, which turns its rows into Arrow without Python's help."""

import re
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl
import sqlalchemy as sa

from obligor_scheduler.databases.column_types import check_headers, from_digits
from obligor_scheduler.databases.connections import NamedConnection
from obligor_scheduler.databases.query import Query
from obligor_workers.base.errors import InputError

BATCH_BYTES = str(4 << 20)
# Polars and ADBC overflow on an infinite date, and databases commonly write 9999-12-31 for it.
_FINITE = (
    "CASE WHEN {0} > '9999-12-31' THEN '9999-12-31' WHEN {0} < '0001-01-01' THEN '0001-01-01' "
    "ELSE {0} END"
)
# How to fetch each type. Any other comes as the text that a CSV export would hold, so that a
# `timestamptz` has the day that the session's time zone gives it.
_FETCHED_AS = {
    **dict.fromkeys(("bool", "int8", "float8", "text"), "{0}"),
    **dict.fromkeys(("int2", "int4"), "{0}::int8"),
    **dict.fromkeys(("date", "timestamp"), _FINITE),
    "timestamptz": "replace({0}::text, 'infinity', '9999-12-31')",
    # By way of its digits, so that 0.1 does not become 0.10000000149.
    "float4": "{0}::text::float8",
}
_SESSION = (
    "BEGIN READ ONLY; SET statement_timeout = {}; SET DateStyle = ISO; "
    "SET extra_float_digits = 1; SET client_encoding = UTF8"
)
_ADBC_PREAMBLE = re.compile(r"^.*?\b(?:ERROR|FATAL): +")


def fetch_postgresql(
    connection: NamedConnection, session: sa.Connection, query: Query
) -> Generator[pl.DataFrame, None, None]:
    """`session` describes the query, and a second session, through ADBC, runs it."""
    from psycopg.conninfo import make_conninfo

    driver: Any = session.connection.driver_connection
    headers, types = _described(connection, driver, query)
    check_headers(headers)
    address = make_conninfo(driver.info.dsn, password=driver.info.password or None)
    session.close()
    yield pl.DataFrame(schema=dict.fromkeys(headers, pl.String))
    with _cursor(connection, address) as cursor:
        query.cancel = cursor.adbc_cancel
        for statement in _SESSION.format(query.milliseconds).split("; "):
            _command(cursor, statement)
        cursor.adbc_statement.set_options(**{"adbc.postgresql.batch_size_hint_bytes": BATCH_BYTES})
        cursor.execute(_wrapped(query, types))
        for batch in cursor.fetch_record_batch():
            typed = zip(types, pl.DataFrame(batch), strict=True)
            columns = (from_digits(cells) if kind == "numeric" else cells for kind, cells in typed)
            yield pl.DataFrame(dict(zip(headers, columns, strict=True)))


@contextmanager
def _cursor(connection: NamedConnection, address: str) -> Iterator[Any]:
    from pyarrow import ArrowException

    try:
        from adbc_driver_postgresql import dbapi
    except ImportError:
        raise InputError(
            f"The connection '{connection.name}' needs the driver ADBC. Install it with: "
            "pip install adbc-driver-postgresql"
        ) from None
    try:
        session = dbapi.connect(address, autocommit=True)
    except dbapi.Error as error:
        raise connection.unavailable(error) from None
    with session, session.cursor() as cursor:
        try:
            yield cursor
        except (dbapi.Error, ArrowException, OSError) as error:
            cause = OSError(_ADBC_PREAMBLE.sub("", str(error)))
            # An error among the rows has no SQLSTATE, so ask whether the session still stands.
            try:
                _command(cursor, "ROLLBACK")
            except dbapi.Error:
                raise connection.unavailable(cause) from None
            raise connection.refusal(cause) from None


def _command(cursor: Any, statement: str) -> None:
    cursor.adbc_statement.set_sql_query(statement)
    cursor.adbc_statement.execute_update()


def _described(
    connection: NamedConnection, driver: Any, query: Query
) -> tuple[list[str], list[str]]:
    """The names and types of a query's columns, from a cursor that is declared and never read.

    The server accepts only one whole statement here, which therefore cannot break out of the
    brackets that it is put in later.
    """
    import psycopg

    query.cancel = driver.cancel
    try:
        driver.execute(f"SET TRANSACTION READ ONLY; SET statement_timeout = {query.milliseconds}")
        with driver.cursor("obligor") as cursor:
            columns = cursor.execute(query.text).description
    except (psycopg.Error, UnicodeError) as error:
        raise (connection.unavailable if driver.closed else connection.refusal)(error) from None
    if not columns:
        raise InputError("the query gives no columns. Give one SELECT statement.")
    # The registry also finds an array under its elements' name, so it is keyed afresh.
    names = {known.oid: known.name for known in driver.adapters.types}
    return [each.name for each in columns], [names.get(each.type_code, "") for each in columns]


def _wrapped(query: Query, types: list[str]) -> str:
    names = [f"c{at}" for at in range(len(types))]
    columns = (
        f"{_FETCHED_AS.get(kind, '{0}::text').format(name)} AS {name}"
        for name, kind in zip(names, types, strict=True)
    )
    limit = f" LIMIT {query.most_rows}" if query.most_rows else ""
    return f"SELECT {', '.join(columns)} FROM (\n{query.text}\n) AS q({', '.join(names)}){limit}"
