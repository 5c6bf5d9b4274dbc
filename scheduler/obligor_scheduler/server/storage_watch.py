"""Whether the storage is usable, told at once even when the storage itself does not answer."""

import threading
import time

from obligor_workers.base.errors import StorageError
from obligor_workers.base.passwords import masked
from obligor_workers.base.storage import Storage

FRESH_SECONDS = 2
"""How long an answer is used before the storage is asked again."""
WAIT_SECONDS = 0.3
SILENT_SECONDS = 3


class StorageWatch:
    """Probes in a thread of its own, one probe at a time, and only while someone is asking."""

    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self._lock = threading.Lock()
        self._probe: threading.Thread | None = None
        self._started = 0.0
        self._problem: str | None = None

    def problem(self) -> str | None:
        with self._lock:
            is_old = time.monotonic() - self._started > FRESH_SECONDS
            if not self._probe or (is_old and not self._probe.is_alive()):
                self._started = time.monotonic()
                self._probe = threading.Thread(target=self._ask, name="obligor-probe", daemon=True)
                self._probe.start()
            probe, started = self._probe, self._started
        probe.join(max(started + WAIT_SECONDS - time.monotonic(), 0))
        if probe.is_alive() and time.monotonic() - started > SILENT_SECONDS:
            return f"The storage {masked(self._storage.url)} does not answer."
        return self._problem

    def _ask(self) -> None:
        try:
            self._storage.probe()
            self._problem = None
        except (StorageError, OSError) as error:
            self._problem = str(error)
