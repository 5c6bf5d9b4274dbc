"""The scheduler as a server uses it. Any number of threads and processes may share one store.

    with Service(allowed_folders=[data]) as service, Coordinator(service, engine="local"):
        job = service.jobs.submit(JobRequest(study="merton", inputs=...))

A fault in a request raises `InputError`, an unknown id `NotFound`, the wrong state `Conflict`,
and a store that does not answer `Unavailable`.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Self

import sqlalchemy as sa

from obligor_scheduler import settings
from obligor_scheduler.delivery.outlets import Outlets
from obligor_scheduler.engines.health import Health
from obligor_scheduler.records import Counts
from obligor_scheduler.server.storage_watch import StorageWatch
from obligor_scheduler.store import overview
from obligor_scheduler.store.audit import AuditLog
from obligor_scheduler.store.database import Database
from obligor_scheduler.store.datasets import Datasets
from obligor_scheduler.store.deliveries import Deliveries
from obligor_scheduler.store.jobs import Jobs
from obligor_scheduler.store.locks import Locks
from obligor_scheduler.store.outbox import Outbox
from obligor_scheduler.store.preparing import Preparer
from obligor_scheduler.store.schedules import Schedules
from obligor_scheduler.store.schema import identity
from obligor_scheduler.store.tokens import Tokens
from obligor_workers.base.storage import open_storage


class Service:
    def __init__(
        self,
        database: str | None = None,
        storage: str | None = None,
        *,
        allowed_folders: Iterable[Path] = (),
        outlets: Outlets | None = None,
    ) -> None:
        """By default, the store and the storage that the environment names."""
        self.storage = open_storage(storage or settings.storage_url())
        self._storage_watch = StorageWatch(self.storage)
        self.database = Database(database or settings.database_url())
        self.allowed_folders = tuple(folder.expanduser().resolve() for folder in allowed_folders)
        self.outlets = outlets or Outlets()
        preparer = Preparer(self.database, self.storage, self.allowed_folders, self.outlets)
        self.jobs = Jobs(preparer)
        self.deliveries = Deliveries(self.database)
        self.datasets = Datasets(self.database, self.storage)
        self.schedules = Schedules(preparer)
        self.locks = Locks(self.database, self.storage, self.jobs)
        self.tokens = Tokens(self.database)
        self.audit = AuditLog(self.database)
        self.alerts = Outbox(self.database)

    def health(self) -> Health:
        with self.database.reading() as connection:
            health = overview.health(connection)
        return health.model_copy(update={"storage_problem": self._storage_watch.problem()})

    def counts(self) -> Counts:
        with self.database.reading() as connection:
            return overview.counts(connection)

    def marker(self) -> str:
        """The file that tells those who clean the storage that this store keeps jobs in it."""
        with self.database.reading() as connection:
            return store_marker(connection)

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()


def store_marker(connection: sa.Connection) -> str:
    return f"stores/{connection.scalar(sa.select(identity.c.name))}"
