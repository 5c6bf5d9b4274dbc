"""Delivering a table to a database, so that readers see all of it or none.

Where the table is there with the right columns, one transaction deletes and inserts rows, and its
grants, views and indexes stay. MySQL cannot undo the making of a table, so there a new table is
filled under another name and then renamed.
"""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import polars as pl
import polars.selectors as cs
import sqlalchemy as sa

from obligor_scheduler.databases.connections import BUSY_SECONDS, NamedConnection
from obligor_scheduler.databases.tables import name_parts
from obligor_scheduler.delivery.parcel import ALERT_COLUMN, JOB_COLUMN, Parcel
from obligor_scheduler.errors import Unavailable
from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import digest
from obligor_workers.cache.outputs import read_chunk
from obligor_workers.jobs.deliveries import Delivery
from obligor_workers.reports.formats import quoted

BATCH_ROWS = 10_000
IDENTIFIER_LENGTH = 64
Type = sa.types.TypeEngine[Any]


def deliver_table(parcel: Parcel, delivery: Delivery, database: NamedConnection) -> None:
    chunks = (read_chunk(parcel.storage, key) for key in parcel.chunks[str(delivery.table)])
    # A table that was read from an earlier delivery may have such columns already.
    first = next(chunks).drop(JOB_COLUMN, ALERT_COLUMN, strict=False)
    types = {name: _sql_type(dtype) for name, dtype in first.schema.items()}
    types |= {JOB_COLUMN: sa.String(IDENTIFIER_LENGTH), ALERT_COLUMN: sa.Text()}
    schema, name = name_parts(str(delivery.into))
    with database.writing() as connection:
        _take_turn(connection, database.backend, str(delivery.into))
        present = _present_columns(connection, database.backend, name, schema)
        if present and ALERT_COLUMN not in present and not parcel.alert:
            del types[ALERT_COLUMN]
        target = _table(name, schema, types)
        rows = _rows(chain([first], chunks), parcel, target, database.backend)
        if present is not None and _takes_rows(delivery, present, types):
            own = target.c[JOB_COLUMN] == parcel.identifier
            connection.execute(sa.delete(target).where(sa.true() if delivery.replaces else own))
            _insert(connection, target, rows)
        elif database.backend == "mysql":
            _fill_and_rename(connection, target, types, rows, exists=present is not None)
        else:
            target.drop(connection, checkfirst=True)
            target.create(connection)
            _insert(connection, target, rows)


def _take_turn(connection: sa.Connection, backend: str, into: str) -> None:
    """Two attempts at once would each miss the other's rows. SQLite has one writer anyway."""
    key = digest(into.casefold())
    if backend == "postgresql":
        patience = {"lock_timeout": BUSY_SECONDS, "idle_in_transaction_session_timeout": 120}
        for setting, seconds in patience.items():
            connection.execute(sa.select(sa.func.set_config(setting, f"{seconds}s", True)))
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(int(key[:7], 16))))
    elif backend == "mysql":
        connection.exec_driver_sql(f"SET SESSION lock_wait_timeout = {BUSY_SECONDS}")
        if not connection.scalar(sa.select(sa.func.get_lock(f"obligor_{key}", BUSY_SECONDS))):
            raise Unavailable(f"Another delivery is still writing {into}.")


def _present_columns(
    connection: sa.Connection, backend: str, name: str, schema: str | None
) -> dict[str, Type] | None:
    """The columns of the database's table, or None if there is no such table."""
    inspector = sa.inspect(connection)
    if not inspector.has_table(name, schema):
        return None
    if backend == "mysql":
        options = inspector.get_table_options(name, schema)
        engine = options.get(f"{connection.dialect.name}_engine", "InnoDB")
        if engine.lower() in ("myisam", "aria", "memory"):
            raise InputError(
                f"The table {name} is stored by {engine}, which cannot undo half a delivery. "
                "Convert it to InnoDB."
            )
    columns = inspector.get_columns(name, schema)
    # SQLAlchemy leaves a backtick doubled in the name of a MySQL column.
    doubled = "``" if backend == "mysql" else "`"
    return {column["name"].replace(doubled, "`"): column["type"] for column in columns}


def _takes_rows(delivery: Delivery, present: Mapping[str, Type], types: Mapping[str, Type]) -> bool:
    """Whether the table can stay as it is. If not, it may be made anew, or else this raises."""
    if JOB_COLUMN not in present:
        raise InputError(
            f"The table {delivery.into} has no column {JOB_COLUMN}, so Obligor did not make it "
            "and leaves it alone. Deliver into a table that does not exist yet."
        )
    unfit = [name for name, kind in types.items() if not _holds(present.get(name), kind)]
    if delivery.replaces:
        return not unfit and present.keys() == types.keys()
    if unfit:
        raise InputError(
            f"The table {delivery.into} has no fitting column for {quoted(unfit)}. Add each with "
            "a type that holds its values, or deliver into a new table."
        )
    return True


def _holds(present: Type | None, needed: Type) -> bool:
    """A database would round a PD to fit a whole number, and read the firm 007 as 7."""
    if isinstance(needed, sa.Float):
        return isinstance(present, sa.Float | sa.Numeric)
    return isinstance(present, sa.String) if isinstance(needed, sa.String) else present is not None


def _sql_type(dtype: pl.DataType) -> Type:
    if dtype.is_integer():
        return sa.BigInteger()
    if dtype.is_float():
        return sa.Double()
    if isinstance(dtype, pl.Datetime):
        return sa.DateTime(timezone=bool(dtype.time_zone))
    return sa.Boolean() if dtype == pl.Boolean else sa.Date() if dtype == pl.Date else sa.Text()


def _table(name: str, schema: str | None, types: Mapping[str, Type]) -> sa.Table:
    """Every name is quoted, and the keys that stand for columns in statements are numbers."""
    columns = [
        sa.Column(column, kind, quote=True, index=True)
        if column == JOB_COLUMN
        else sa.Column(column, kind, quote=True, key=f"c{number}")
        for number, (column, kind) in enumerate(types.items())
    ]
    quoting: dict[str, Any] = {"quote": True, "quote_schema": True}
    storage: dict[str, Any] = {
        f"{dialect}_{option}": value
        for dialect in ("mysql", "mariadb")
        for option, value in {"engine": "InnoDB", "charset": "utf8mb4"}.items()
    }
    return sa.Table(name, sa.MetaData(), *columns, schema=schema, **quoting, **storage)


def _rows(
    chunks: Iterator[pl.DataFrame], parcel: Parcel, target: sa.Table, backend: str
) -> Iterator[list[dict[str, Any]]]:
    marks = {JOB_COLUMN: pl.lit(parcel.identifier), ALERT_COLUMN: pl.lit(parcel.alert, pl.String)}
    keyed = [pl.col(column.name).alias(column.key) for column in target.columns]
    # Only PostgreSQL holds NaN, and only it and SQLite hold infinity.
    unheld = {"postgresql": pl.lit(False), "sqlite": cs.float().is_nan()}
    is_unheld = unheld.get(backend, ~cs.float().is_finite())
    for chunk in chunks:
        held = chunk.with_columns(pl.when(~is_unheld).then(cs.float()).name.keep(), **marks)
        for batch in held.select(keyed).iter_slices(BATCH_ROWS):
            yield batch.to_dicts()


def _insert(
    connection: sa.Connection, table: sa.Table, rows: Iterator[list[dict[str, Any]]]
) -> None:
    for batch in filter(None, rows):
        connection.execute(sa.insert(table), batch)


def _fill_and_rename(
    connection: sa.Connection,
    target: sa.Table,
    types: Mapping[str, Type],
    rows: Iterator[list[dict[str, Any]]],
    *,
    exists: bool,
) -> None:
    """The spare names are the same at each attempt, so it clears what a killed one has left."""
    spare = f"_obligor_{digest(target.name)[:16]}"
    draft, old = (_table(f"{spare}_{use}", target.schema, types) for use in ("draft", "old"))
    for table in (draft, old):
        table.drop(connection, checkfirst=True)
    draft.create(connection)
    _insert(connection, draft, rows)
    named = connection.dialect.identifier_preparer.format_table
    moves = [(target, old), (draft, target)] if exists else [(draft, target)]
    renaming = ", ".join(f"{named(source)} TO {named(to)}" for source, to in moves)
    connection.exec_driver_sql(f"RENAME TABLE {renaming}")
    old.drop(connection, checkfirst=True)
