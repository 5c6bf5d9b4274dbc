"""Freeing the storage that nothing uses. It is safe while jobs run."""

import re
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from obligor_scheduler import settings
from obligor_scheduler.errors import Conflict, Unavailable
from obligor_scheduler.running.claims import CLAIMS, claimed
from obligor_scheduler.server.service import Service, store_marker
from obligor_scheduler.store import removals
from obligor_scheduler.store.database import reading_full_store, sqlite_file
from obligor_workers.base.storage import FolderStorage, Storage, StoredFile, is_full, open_storage
from obligor_workers.base.user_files import CHECKSUMS, DATASETS
from obligor_workers.cache.outputs import OUTPUTS
from obligor_workers.jobs.hashing import HASHES

FOLDERS = (OUTPUTS, DATASETS, CHECKSUMS, "jobs", "drafts", HASHES, CLAIMS)
OURS = re.compile(r"\w+/(?:live/)?(?:[0-9a-f]{32}){1,2}(?:\.json)?(?=/|$)")
ARRIVAL_SECONDS = 600
"""A dataset is stored before its job or upload is committed, and a draft is written before that."""
BATCH = 100

Entries = dict[str, list[StoredFile]]


@dataclass(frozen=True)
class Cleaned:
    freed_bytes: int
    held_bytes: int
    """What stored jobs, uploads and schedules use."""
    recent_bytes: int
    """What else was kept: the work of recent foreground runs, and files that have just arrived."""

    @property
    def kept_bytes(self) -> int:
        return self.held_bytes + self.recent_bytes


def clean(service: Service, keep_seconds: float, *, dry_run: bool = False) -> Cleaned:
    """Remove all but what stored jobs, uploads, schedules and recent foreground runs use."""
    _check_sole_store(service.storage, service.marker())
    entries = _entries(service.storage)
    with service.database.reading() as connection:
        held = removals.in_use(connection)
    unused = _unused(service.storage, entries, held, keep_seconds)
    gone = unused if dry_run else list(_remove_unused(service, unused, entries, keep_seconds))
    return _cleaned(entries, gone, held)


def clean_installation(keep_seconds: float, *, dry_run: bool = False) -> Cleaned:
    """Clean the storage that the environment names, even if the job store's disk is full."""
    storage, store = open_storage(settings.storage_url()), sqlite_file(settings.database_url())
    if not isinstance(storage, FolderStorage):
        storage.probe()
    try:
        return _clean_with_store(keep_seconds, dry_run)
    except Unavailable:
        if not store or not is_full(store):
            raise
    first = _make_room(storage, store, keep_seconds, dry_run)
    with suppress(Unavailable):
        then = _clean_with_store(keep_seconds, dry_run)
        return replace(then, freed_bytes=first.freed_bytes + then.freed_bytes)
    return first


def _clean_with_store(keep_seconds: float, dry_run: bool) -> Cleaned:
    with Service() as service:
        return clean(service, keep_seconds, dry_run=dry_run)


def _make_room(storage: Storage, store: Path, keep_seconds: float, dry_run: bool) -> Cleaned:
    """Remove unused files without posting that in the store, which has no room for the notice.

    For the same reason no job can be accepted that needs them. So this stops once there is room.
    """
    entries, held, marker = _entries(storage), set[str](), None
    if store.exists() and store.stat().st_size:
        with reading_full_store(store) as connection:
            held, marker = removals.in_use(connection), store_marker(connection)
    _check_sole_store(storage, marker)
    gone = []
    # Inputs go last, as a job that lost an output would only compute it again.
    for key in sorted(_unused(storage, entries, held, keep_seconds), reverse=True):
        if not is_full(store):
            break
        if not dry_run:
            _remove(storage, key, entries[key])
        gone.append(key)
    return _cleaned(entries, gone, held)


def _unused(storage: Storage, entries: Entries, held: set[str], keep_seconds: float) -> list[str]:
    grace = {
        "drafts": max(keep_seconds, ARRIVAL_SECONDS),
        DATASETS: min(keep_seconds, ARRIVAL_SECONDS),
    }
    used = held | claimed(storage, keep_seconds)
    return [
        key
        for key, files in entries.items()
        if key not in used
        and time.time() - max(file.modified for file in files) >= grace.get(key.split("/")[0], 0)
    ]


def _cleaned(entries: Entries, gone: Iterable[str], held: set[str]) -> Cleaned:
    def size(keys: Iterable[str]) -> int:
        return sum(file.size for key in keys for file in entries[key])

    kept = entries.keys() - set(gone)
    return Cleaned(size(entries.keys() - kept), size(kept & held), size(kept - held))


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


def _check_sole_store(storage: Storage, own_marker: str | None) -> None:
    for name in storage.names("stores"):
        if (marker := f"stores/{name}") != own_marker:
            other = storage.read(marker).decode(errors="replace")
            raise Conflict(
                f"This storage holds the jobs of another store, which was opened as "
                f"{other}. Set OBLIGOR_DATABASE to that one. If it "
                f"is gone for good, delete {storage.url}/{marker} and clean again."
            )


def _remove(storage: Storage, key: str, files: Iterable[StoredFile]) -> None:
    """Receipts go first: a part that has one counts as whole."""
    for file in files:
        if re.fullmatch(rf"{key}/\d+\.json|{CHECKSUMS}/.*", file.key):
            storage.remove(file.key)
    storage.remove(key)
