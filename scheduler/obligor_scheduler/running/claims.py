"""A run with no job store tells cleaning which files it uses, by claims in the storage.

runs/<digest of the keys>.json   what a run used, spared for as long as `clean` is asked to
runs/live/<random>.json          the same while it runs, spared whatever `clean` is asked
"""

import json
import threading
import time
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

from obligor_workers.base.errors import StorageError
from obligor_workers.base.frozen import digest
from obligor_workers.base.storage import Storage

CLAIMS = "runs"
LIVE = f"{CLAIMS}/live/"
RENEW_SECONDS = 60
LIVE_SECONDS = 600
"""A run that has not renewed its claim for so long was killed."""


@contextmanager
def claiming(storage: Storage, keys: Collection[str]) -> Iterator[None]:
    listed, live = sorted(keys), f"{LIVE}{uuid.uuid4().hex}.json"
    stop = threading.Event()

    def post() -> None:
        for key in (live, f"{CLAIMS}/{digest(listed)}.json"):
            storage.write(key, json.dumps(listed).encode())

    def renew() -> None:
        while not stop.wait(RENEW_SECONDS):
            with suppress(StorageError):  # The run's own tasks will say so.
                post()

    post()
    renewing = threading.Thread(target=renew, name="obligor-claim", daemon=True)
    renewing.start()
    try:
        yield
    finally:
        stop.set()
        renewing.join()
        with suppress(StorageError):
            storage.remove(live)


def claimed(storage: Storage, keep_seconds: float) -> set[str]:
    """Return the keys that live and recent runs have claimed, and those of the claims."""
    keys = set()
    for claim in storage.files(CLAIMS):
        lifetime = LIVE_SECONDS if claim.key.startswith(LIVE) else keep_seconds
        if time.time() - claim.modified < lifetime:
            keys.add(claim.key)
            with suppress(FileNotFoundError, ValueError, TypeError):
                keys.update(json.loads(storage.read(claim.key)))
    return keys
