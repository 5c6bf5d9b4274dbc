"""A database that the operator has named. Its URL stays here, and is in no message."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

import sqlalchemy as sa

from obligor_scheduler.errors import Unavailable
from obligor_workers.base.errors import InputError
from obligor_workers.base.passwords import masked

CONNECT_SECONDS = 10
BUSY_SECONDS = 30
DEFAULT_DRIVERS = {
    "postgres": "postgresql+psycopg",
    "postgresql": "postgresql+psycopg",
    "mysql": "mysql+pymysql",
    "mariadb": "mariadb+pymysql",
}
"""For a URL that names no driver, the one that Obligor's extras install."""
PACKAGES = {
    "psycopg": '"psycopg[binary]" adbc-driver-postgresql',
    "psycopg2": "psycopg2-binary",
    "MySQLdb": "mysqlclient",
    "bigquery": "sqlalchemy-bigquery",
    "databricks": "databricks-sqlalchemy",
    "db2": "ibm-db-sa",
    "duckdb": "duckdb-engine",
    "snowflake": "snowflake-sqlalchemy",
    "teradatasql": "teradatasqlalchemy",
}
"""What to install for a missing module or dialect, where the package has another name."""


@dataclass(frozen=True)
class NamedConnection:
    name: str
    url: sa.URL = field(repr=False)
    writable: bool
    admin_only: bool
    query_seconds: float
    """How long a query may run."""

    @property
    def backend(self) -> str:
        """SQLAlchemy's name for the kind of database. MariaDB counts as "mysql"."""
        backend = self.url.get_backend_name()
        return "mysql" if backend == "mariadb" else backend

    def check_writable(self) -> None:
        if not self.writable:
            raise InputError(
                f"The connection '{self.name}' is not writable. The operator can list it in "
                "OBLIGOR_WRITABLE, or give it `writable = true` in connections.toml."
            )

    def check_driver(self) -> None:
        self._engine({}).dispose()

    def check_exists(self) -> None:
        """SQLite would create a missing file, which no reader should cause."""
        if self.backend == "sqlite" and not Path(str(self.url.database)).is_file():
            raise Unavailable(f"The connection '{self.name}' failed: its file does not exist.")

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction, which commits unless the block raises.

        It covers changes to tables' definitions too, except on MySQL, where they commit at once.
        """
        self.check_writable()
        with self.connect() as connection:
            if self.backend == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextmanager
    def connect(self, **driver_arguments: Any) -> Iterator[sa.Connection]:
        """A new session, closed at the end.

        A database that is out of reach raises `Unavailable`, and one that refuses a statement
        raises `InputError`.
        """
        engine = self._engine(driver_arguments)
        try:
            connection = engine.connect()
        except (sa.exc.SQLAlchemyError, OSError, TypeError, ValueError) as error:
            raise self.unavailable(error) from None
        try:
            with connection:
                yield connection
        except sa.exc.StatementError as error:
            lost = isinstance(error, sa.exc.DBAPIError) and error.connection_invalidated
            raise (self.unavailable(error) if lost else self.refusal(error)) from None

    def unavailable(self, error: BaseException) -> Unavailable:
        return Unavailable(f"The connection '{self.name}' failed: {self.cause(error)}")

    def refusal(self, error: BaseException) -> InputError:
        return InputError(f"The database behind '{self.name}' says: {self.cause(error)}")

    def cause(self, error: BaseException) -> str:
        """The first line of a driver's message, without the address or the password."""
        original = getattr(error, "orig", None) or error
        # MySQL's drivers give a number and a text.
        numbered = len(original.args) == 2 and isinstance(original.args[0], int)
        text = str(original.args[1] if numbered else original).strip().partition("\n")[0]
        text = re.sub(r"\w[\w+]*://\S+", "***", text)
        password = self.url.password or ""
        for secret in filter(None, (password, quote(password, safe=""), self.url.host)):
            text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
        return f"{masked(text).rstrip('. ')}."

    def _engine(self, driver_arguments: dict[str, Any]) -> sa.Engine:
        arguments: dict[str, Any] = {}
        if self.backend == "sqlite":
            arguments = {"timeout": BUSY_SECONDS, "isolation_level": None}
        elif self.url.drivername in DEFAULT_DRIVERS.values():
            arguments = {"connect_timeout": CONNECT_SECONDS}
        arguments = {key: value for key, value in arguments.items() if key not in self.url.query}
        try:
            return sa.create_engine(
                self.url, poolclass=sa.NullPool, connect_args=arguments | driver_arguments
            )
        except ImportError as error:
            missing = (error.name or self.url.get_driver_name()).partition(".")[0]
            advice = f"Install it with: pip install {PACKAGES.get(missing, missing)}"
        except sa.exc.NoSuchModuleError:
            missing = self.url.drivername
            advice = "Check the name before :// and install the SQLAlchemy dialect for it."
            if self.backend in PACKAGES:
                advice = f"Install it with: pip install {PACKAGES[self.backend]}"
        except (sa.exc.ArgumentError, TypeError, ValueError):
            raise malformed(self.name) from None
        raise InputError(f"The connection '{self.name}' needs the driver {missing}. {advice}")


def parse_url(name: str, text: str, base: Path) -> sa.URL:
    """The URL with its driver filled in. The path of a SQLite file starts from `base`."""
    try:
        url = sa.make_url(text.strip())
    except (sa.exc.ArgumentError, ValueError):
        raise malformed(name) from None
    # An @ in a password ends it early, and the driver would then print the rest as the host.
    if "@" in (url.host or ""):
        raise malformed(name)
    if url.get_backend_name() == "sqlite":
        if url.database in {None, "", ":memory:"}:
            raise malformed(name)
        return url.set(database=str(base / Path(str(url.database)).expanduser()))
    return url.set(drivername=DEFAULT_DRIVERS.get(url.drivername, url.drivername))


def malformed(name: str) -> InputError:
    return InputError(
        f"The address of the connection '{name}' is not a SQLAlchemy URL that can be used. The "
        "operator should check its form, and write an @ in a password as %40."
    )
