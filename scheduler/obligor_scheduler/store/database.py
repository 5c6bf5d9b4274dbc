"""Connections, transactions and migrations.

Writers take turns on both databases, so what a transaction has read holds until it commits.
"""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.errors import Unavailable
from obligor_workers.base.errors import ObligorError
from obligor_workers.base.passwords import masked

MIGRATIONS = Path(__file__).parent / "migrations"
BUSY_SECONDS = 30
WRITER_LOCK = int.from_bytes(b"obligor")
# PostgreSQL drops a frozen or unplugged writer after this long, so that the others go on.
STALLED_WRITER = "10s"
UNTRANSLATABLE_CHARACTER = "22P05"


class Database:
    def __init__(self, location: str) -> None:
        """Open a SQLite file or a database URL, and bring its tables up to date."""
        self.name = masked(location)
        try:
            self._engine = _create_engine(location)
        except ImportError:
            raise ObligorError(
                "A job store on PostgreSQL needs psycopg. Install Obligor's 'postgres' extra."
            ) from None
        except OSError as error:
            raise Unavailable(f"Cannot create the job store {self.name}: {error}.") from None
        except (sa.exc.ArgumentError, ValueError):
            raise ObligorError(
                f"Cannot use {self.name} as the job store. Name a SQLite file or "
                "postgresql://user:password@host/database."
            ) from None
        try:
            self._migrate()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees one state of the store, and holds up no writer."""
        with self._connection() as connection:
            if _is_sqlite(connection):
                connection.exec_driver_sql("BEGIN")
            else:
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with self._connection() as connection:
            if _is_sqlite(connection):
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                limit = sa.func.set_config(
                    "idle_in_transaction_session_timeout", STALLED_WRITER, True
                )
                connection.execute(sa.select(limit, sa.func.pg_advisory_xact_lock(WRITER_LOCK)))
            yield connection
            connection.commit()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except (sa.exc.IntegrityError, sa.exc.DataError) as error:
            if getattr(error.orig, "sqlstate", None) == UNTRANSLATABLE_CHARACTER:
                raise Unavailable(self._not_utf8()) from None
            raise
        except sa.exc.DBAPIError as error:
            cause = masked(str(error.orig).partition("\n")[0])
            raise Unavailable(f"Cannot use the job store {self.name}: {cause}") from None

    def _not_utf8(self) -> str:
        return (
            f"The job store {self.name} is not encoded in UTF-8, so it cannot hold every name. "
            "Use a database made with `createdb --encoding UTF8 --template template0`, and move "
            "any jobs into it with pg_dump."
        )

    def _migrate(self) -> None:
        from alembic import command
        from alembic.config import Config
        from alembic.util import CommandError

        config = Config()
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        with self.writing() as connection:
            # A store that an earlier release made in another encoding must still open.
            if not _holds_any_text(connection) and not sa.inspect(connection).has_table("jobs"):
                raise ObligorError(self._not_utf8())
            config.attributes["connection"] = connection
            try:
                command.upgrade(config, "head")
            except CommandError:
                raise ObligorError(
                    f"The job store {self.name} was written by a later Obligor. Upgrade to open it."
                ) from None


def now(connection: Connection) -> datetime:
    """The database's time, so that coordinators need not agree on their own."""
    if _is_sqlite(connection):
        return datetime.now(UTC)
    return connection.execute(sa.select(sa.func.clock_timestamp())).scalar_one().astimezone(UTC)


def _holds_any_text(connection: Connection) -> bool:
    """SQL_ASCII stores whatever bytes it is sent, and so does as well as UTF-8."""
    if _is_sqlite(connection):
        return True
    return connection.exec_driver_sql("SHOW server_encoding").scalar() in ("UTF8", "SQL_ASCII")


def _is_sqlite(connection: Connection) -> bool:
    return connection.dialect.name == "sqlite"


def sqlite_file(location: str) -> Path | None:
    """Return the file of a SQLite store, or None for any other location."""
    with suppress(sa.exc.ArgumentError, ValueError):
        url = _url(location)
        if url.get_backend_name() == "sqlite" and url.database not in {None, "", ":memory:"}:
            return Path(str(url.database)).expanduser().absolute()
    return None


@contextmanager
def reading_full_store(path: Path) -> Iterator[Connection]:
    """Read a SQLite store on a disk that has no room for the files that SQLite opens beside it."""
    log = path.with_name(f"{path.name}-wal")
    # With an empty log the file is the whole store. With any other, those files are there already.
    mode = "mode=ro" if log.exists() and log.stat().st_size else "immutable=1"
    connect = partial(sqlite3.connect, f"{path.as_uri()}?{mode}", uri=True)
    engine = sa.create_engine("sqlite://", creator=connect, poolclass=sa.NullPool)
    try:
        with engine.connect() as connection:
            yield connection
    except sa.exc.DBAPIError as error:
        raise Unavailable(
            f"The disk is full, and the job store {path} cannot be read ({error.orig}). Free a "
            "megabyte of other files on that disk, and try again."
        ) from None


def _url(location: str) -> sa.URL:
    return (
        sa.make_url(location) if "://" in location else sa.URL.create("sqlite", database=location)
    )


def _create_engine(location: str) -> sa.Engine:
    url = _url(location)
    if url.get_backend_name() in {"postgres", "postgresql"}:
        patience = {"connect_timeout": 5, "tcp_user_timeout": 15_000}
        engine = sa.create_engine(
            url.set(drivername="postgresql+psycopg"),
            pool_pre_ping=True,
            max_overflow=30,
            connect_args={**patience, "client_encoding": "utf8"},
        )
        sa.event.listen(engine, "do_executemany", _one_by_one)
        return engine
    if not (path := sqlite_file(location)):
        raise ValueError(location)
    path.parent.mkdir(parents=True, exist_ok=True)
    engine = sa.create_engine(
        url.set(database=str(path)),
        max_overflow=-1,
        connect_args={"timeout": BUSY_SECONDS, "isolation_level": None},
    )
    sa.event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _one_by_one(cursor: Any, statement: str, rows: Any, _context: Any) -> bool:
    """Keep psycopg from pipelining, as a writer frozen in a pipeline never counts as stalled."""
    for row in rows:
        cursor.execute(statement, row)
    return True


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            # Two processes may both be the first, and this statement does not wait its turn.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
    connection.execute("PRAGMA synchronous = FULL")
    # A short log fits in the room that the storage leaves on a full disk.
    connection.execute("PRAGMA wal_autocheckpoint = 100")
    connection.execute("PRAGMA foreign_keys = ON")
