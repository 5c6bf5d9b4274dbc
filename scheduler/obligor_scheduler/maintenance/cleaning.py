"""Freeing the storage that nothing uses. It is safe while jobs run."""

import re
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from obligor_scheduler.errors import Conflict
from obligor_scheduler.running.claims import CLAIMS, claimed
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import removals
from obligor_workers.base.storage import Storage, StoredFile
from obligor_workers.base.user_files import CHECKSUMS, DATASETS
from obligor_workers.cache.outputs import OUTPUTS
from obligor_workers.jobs.input_files import HASHES

FOLDERS = (OUTPUTS, DATASETS, CHECKSUMS, "jobs", "drafts", HASHES, CLAIMS)
OURS = re.compile(r"\w+/(?:live/)?(?:[0-9a-f]{32}){1,2}(?:\.json)?(?=/|$)")
ARRIVAL_SECONDS = 600
"""A dataset is stored before its job or upload is committed, and a draft is written before that."""
BATCH = 100

Entries = dict[str, list[StoredFile]]


@dataclass(frozen=True)
class Cleaned:
    freed_bytes: int
    kept_bytes: int


def clean(service: Service, keep_seconds: float, *, dry_run: bool = False) -> Cleaned:
    """Remove all but what stored jobs, uploads, schedules and recent foreground runs use."""
    storage = service.storage
    _check_sole_store(service)
    entries = _entries(storage)
    sizes = {key: sum(file.size for file in files) for key, files in entries.items()}
    grace = {
        "drafts": max(keep_seconds, ARRIVAL_SECONDS),
        DATASETS: min(keep_seconds, ARRIVAL_SECONDS),
    }
    with service.database.reading() as connection:
        used = removals.in_use(connection)
    used |= claimed(storage, keep_seconds)
    unused = [
        key
        for key, files in entries.items()
        if key not in used
        and time.time() - max(file.modified for file in files) >= grace.get(key.split("/")[0], 0)
    ]
    gone = unused if dry_run else list(_remove_unused(service, unused, entries, keep_seconds))
    freed = sum(sizes[key] for key in gone)
    return Cleaned(freed, sum(sizes.values()) - freed)


def _entries(storage: Storage) -> Entries:
    """The files that stay or go together: those of a step, or a dataset and its checksums."""
    entries: defaultdict[str, list[StoredFile]] = defaultdict(list)
    for file in (file for folder in FOLDERS for file in storage.files(folder)):
        if ours := OURS.match(file.key):
            entries[ours[0].replace(CHECKSUMS, DATASETS)].append(file)
    return entries


def _remove_unused(
    service: Service, keys: list[str], entries: Entries, keep_seconds: float
) -> Iterator[str]:
    """Yields those that no job or run has come to need in the meantime."""
    for start in range(0, len(keys), BATCH):
        with removals.removing(service.database, keys[start : start + BATCH]) as unused:
            for key in set(unused) - claimed(service.storage, keep_seconds):
                _remove(service.storage, key, entries[key])
                yield key


def _check_sole_store(service: Service) -> None:
    for name in service.storage.names("stores"):
        if (marker := f"stores/{name}") != service.marker():
            other = service.storage.read(marker).decode(errors="replace")
            raise Conflict(
                f"This storage holds the jobs of another store, which was opened as "
                f"{other}. Set OBLIGOR_DATABASE to that one. If it "
                f"is gone for good, delete {service.storage.url}/{marker} and clean again."
            )


def _remove(storage: Storage, key: str, files: Iterable[StoredFile]) -> None:
    """Receipts go first: a part that has one counts as whole."""
    for file in files:
        if re.fullmatch(rf"{key}/\d+\.json|{CHECKSUMS}/.*", file.key):
            storage.remove(file.key)
    storage.remove(key)
