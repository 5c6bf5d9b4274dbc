"""How cleaning and submissions keep out of each other's way.

Neither may call the storage inside a transaction, which holds up every other writer. So cleaning
posts the keys that it is about to remove, and a submission that finds one of its own posted since
it last looked at the storage looks again.
"""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.errors import Unavailable
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.repeating import repeating
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.schema import datasets, holdings, removals, schedules

LEASE = timedelta(seconds=60)
"""How long the keys of a cleaner that has fallen silent stay posted."""
REMEMBERED = timedelta(days=1)
PATIENCE_SECONDS = 120


def in_use(connection: Connection, among: Collection[str] | None = None) -> set[str]:
    """The keys that jobs, uploads and schedules hold."""
    held = sa.select(holdings.c.key).distinct()
    keys = set(connection.scalars(held if among is None else held.where(holdings.c.key.in_(among))))
    keys |= uploads(connection)
    return keys if among is None else keys.intersection(among)


def uploads(connection: Connection) -> set[str]:
    """The keys of the listed datasets, and of those that schedules use."""
    keys = {f"datasets/{sha256}" for sha256 in connection.scalars(sa.select(datasets.c.sha256))}
    for request in connection.scalars(sa.select(schedules.c.request)):
        keys |= JobRequest.model_validate_json(request).dataset_keys
    return keys


@contextmanager
def removing(database: Database, keys: Collection[str]) -> Iterator[list[str]]:
    """Those of `keys` that nothing uses. Nothing can come to use them until the block ends."""
    with database.writing() as connection:
        at, used = now(connection), in_use(connection, keys)
        unused = [key for key in keys if key not in used]
        connection.execute(sa.delete(removals).where(removals.c.ends_at < at - REMEMBERED))
        posting = sa.insert(removals).values(storage_keys=unused, ends_at=at + LEASE)
        own = removals.c.id == connection.execute(posting.returning(removals.c.id)).scalar_one()

    def end_in(time_left: timedelta) -> None:
        with database.writing() as connection:
            ends_at = now(connection) + time_left
            connection.execute(sa.update(removals).where(own).values(ends_at=ends_at))

    try:
        with repeating({"removal": (lambda: end_in(LEASE), LEASE.total_seconds() / 10)}):
            yield unused
    finally:
        end_in(timedelta(0))


@contextmanager
def keeping(
    database: Database, keys: Collection[str], check: Callable[[], None]
) -> Iterator[Connection]:
    """A transaction in which whatever `check` found of `keys` in the storage is still there."""
    deadline = None
    while True:
        with database.reading() as connection:
            looked_at = now(connection)
            is_clear = _posted_since(connection, looked_at).isdisjoint(keys)
        if is_clear:
            check()
            with database.writing() as connection:
                if _posted_since(connection, looked_at).isdisjoint(keys):
                    yield connection
                    return
        deadline = deadline or time.monotonic() + PATIENCE_SECONDS
        if time.monotonic() > deadline:
            raise Unavailable("The storage is being cleaned of files that this needs. Try again.")
        time.sleep(0.1)


def _posted_since(connection: Connection, at: datetime) -> set[str]:
    posted = connection.scalars(sa.select(removals.c.storage_keys).where(removals.c.ends_at >= at))
    return {key for keys in posted for key in keys}
