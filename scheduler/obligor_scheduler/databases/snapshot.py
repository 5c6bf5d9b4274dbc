"""From a query to a dataset. Nothing is kept unless the last row has arrived."""

import logging
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import closing, suppress
from pathlib import Path

import polars as pl

from obligor_scheduler.databases.catalogue import find_connection
from obligor_scheduler.databases.column_types import common_type, converted, with_odd_dates_as_text
from obligor_scheduler.databases.connections import NamedConnection
from obligor_scheduler.databases.fetching import fetch
from obligor_scheduler.databases.query import Query
from obligor_scheduler.databases.statements import checked_query
from obligor_scheduler.databases.tables import select_all
from obligor_scheduler.errors import Unavailable
from obligor_workers.base.errors import InputError, ObligorError, StorageError
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.snapshots import store_rows
from obligor_workers.jobs.spec import InputSpec
from obligor_workers.tables.declared.origin import Origin, Reference
from obligor_workers.tables.declared.source import Source

RETRY_SECONDS = (1, 3)
"""The pauses before a query whose connection dropped is run again from its start."""
PREVIEW_ROWS, PREVIEW_SECONDS = 5000, 20

log = logging.getLogger(__name__)


class TooSlow(InputError):
    """A query outlived its time limit."""


def check_query(given: Reference, *, admin: bool) -> tuple[NamedConnection, str]:
    """All that can be checked without asking the database. Returns its connection and its SQL."""
    connection = find_connection(str(given.connection), admin=admin)
    connection.check_driver()
    if given.query is None:
        return connection, select_all(connection, str(given.table))
    return connection, checked_query(given.query, connection.backend)


def snapshot(name: str, given: InputSpec, storage: Storage, *, admin: bool) -> Source:
    """The rows that an input's query or table has now."""
    connection, text = check_query(given, admin=admin)
    pauses = list(RETRY_SECONDS)
    while True:
        spool = _Spool(connection, Query(text, connection.query_seconds))
        try:
            return spool.store(name, given, storage)
        except Unavailable as error:
            # To try a refused password again could lock the account.
            if not (pauses and spool.has_connected):
                raise
            log.warning("%s The query is run again.", error)
            time.sleep(pauses.pop(0))


def first_rows(
    name: str, given: InputSpec, storage: Storage, *, admin: bool
) -> tuple[Source, bool]:
    """A snapshot for a preview, and whether it happens to hold every row."""
    connection, text = check_query(given, admin=admin)
    seconds = min(connection.query_seconds, PREVIEW_SECONDS)
    spool = _Spool(connection, Query(text, seconds, PREVIEW_ROWS))
    return spool.store(name, given, storage), spool.rows < PREVIEW_ROWS


class _Spool:
    """One run of a query. Its batches wait on the disk until every column's type is known."""

    def __init__(self, connection: NamedConnection, query: Query) -> None:
        self.has_connected, self.rows = False, 0
        self._connection, self._query = connection, query
        self._batches: list[Path] = []
        self._kinds: defaultdict[str, set[pl.DataType]] = defaultdict(set)

    def store(self, name: str, given: InputSpec, storage: Storage) -> Source:
        with tempfile.TemporaryDirectory(prefix="obligor-", ignore_cleanup_errors=True) as folder:
            self._fill_in_time(Path(folder))
            file = store_rows(storage, name, self._frames())
        return Source(files=(file,), settings=given.settings, origin=Origin(**given.stated))

    def _fill_in_time(self, folder: Path) -> None:
        """The work has a thread of its own, since not every driver can be made to give up."""
        query, done = self._query, Future[None]()

        def fill() -> None:
            try:
                self._fill(folder)
                done.set_result(None)
            except BaseException as error:
                done.set_exception(error)

        threading.Thread(target=fill, name="obligor-query", daemon=True).start()
        try:
            done.result(query.seconds_left if query.milliseconds else None)
        except (ObligorError, TimeoutError):
            if query.seconds_left > 0:
                raise
        finally:
            if not done.done():
                with suppress(Exception):
                    query.cancel()
        if query.seconds_left <= 0:
            raise TooSlow(
                f"the query was stopped at its time limit of {query.seconds:g} s. Make it quicker, "
                "or ask the operator to raise OBLIGOR_QUERY_TIMEOUT or the `timeout` of the "
                f"connection '{self._connection.name}'."
            )

    def _fill(self, folder: Path) -> None:
        self._connection.check_exists()
        with self._connection.connect() as session:
            self.has_connected = True
            with closing(fetch(self._connection, session, self._query)) as batches:
                for batch in batches:
                    self._add(batch, folder / str(len(self._batches)))

    def _add(self, batch: pl.DataFrame, path: Path) -> None:
        columns = list(map(with_odd_dates_as_text, batch))
        for column in columns:
            if column.count():
                self._kinds[column.name].add(column.dtype)
        try:
            pl.DataFrame(columns).write_ipc(path, compression="lz4")
        except (OSError, pl.exceptions.PolarsError) as error:
            raise StorageError(
                f"Cannot keep the query's rows in {path.parent} ({error}). Free some space "
                "there, or name another folder in TMPDIR."
            ) from None
        self._batches.append(path)
        self.rows += batch.height

    def _frames(self) -> Iterator[pl.DataFrame]:
        for path in self._batches:
            batch = pl.read_ipc(path.read_bytes())
            path.unlink()
            yield pl.DataFrame([converted(c, common_type(self._kinds[c.name])) for c in batch])
