"""Making the files that cost much to write: in child processes, few at a time, and each once."""

import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO

import psutil
from werkzeug.exceptions import ServiceUnavailable

from obligor_workers.base.isolation import Crashed, isolated

AT_ONCE = 2
MOST_SECONDS = 1800
MOST_BYTES = psutil.virtual_memory().total // 4
"""The memory that one child process of the server may take."""
UNWANTED_SECONDS = 60
"""A file that nobody has waited for in so long is given up. Until then, asking again rejoins it."""
KEPT_SECONDS, KEPT_BYTES = 600, 2 << 30
POLL_SECONDS = 0.25


@dataclass
class _Order:
    path: Path
    made: Future[None] = field(init=False)
    waiters: int = 0
    wanted_at: float = field(default_factory=time.monotonic)

    @property
    def idle_seconds(self) -> float:
        return 0 if self.waiters else time.monotonic() - self.wanted_at


class HeavyFiles:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._orders: dict[Hashable, _Order] = {}
        self._makers = ThreadPoolExecutor(AT_ONCE, "obligor-file")
        self._is_closed = False

    def open(
        self,
        key: Hashable,
        suffix: str,
        write: Callable[[Path], object],
        has_left: Callable[[], bool],
    ) -> IO[bytes]:
        """Wait for the file that `write` makes, unless the caller `has_left`, and open it.

        Requests with one `key` share a file. `write` runs in another process, and so must pickle.
        """
        with self._lock:
            self._forget_old()
            if key not in self._orders:
                new = self._orders[key] = _Order(Path(self._folder.name, uuid.uuid4().hex + suffix))
                new.made = self._makers.submit(self._make, new, write)
            order = self._orders[key]
            order.waiters += 1
        try:
            while not wait([order.made], POLL_SECONDS).done:
                if has_left():
                    raise ServiceUnavailable("The file is still being made. Ask for it again.")
            order.made.result()
            return order.path.open("rb")
        finally:
            with self._lock:
                order.waiters -= 1
                order.wanted_at = time.monotonic()

    def close(self) -> None:
        self._is_closed = True
        self._makers.shutdown()
        if "_folder" in vars(self):
            self._folder.cleanup()

    @cached_property
    def _folder(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="obligor-", ignore_cleanup_errors=True)

    def _make(self, order: _Order, write: Callable[[Path], object]) -> None:
        def is_wanted() -> bool:
            return order.idle_seconds < UNWANTED_SECONDS and not self._is_closed

        try:
            if not is_wanted():
                raise Crashed("nobody was waiting for it")
            order.path.parent.mkdir(exist_ok=True)  # The system may sweep its temporary folder.
            limits = {"seconds": MOST_SECONDS, "most_bytes": MOST_BYTES}
            isolated(_written, write, order.path, is_wanted=is_wanted, **limits)
        except Crashed as error:
            raise ServiceUnavailable(
                f"The file could not be made: {error}. Try again, or take the table as CSV or "
                "Parquet, which cost far less to make."
            ) from None

    def _forget_old(self) -> None:
        """Drop failures, which are then tried again, and the files wanted longest ago."""
        room = KEPT_BYTES
        for key, order in sorted(self._orders.items(), key=lambda item: item[1].idle_seconds):
            if not order.made.done():
                continue
            is_sound = not order.made.exception() and order.path.exists()
            room -= order.path.stat().st_size if is_sound else 0
            is_old = not order.waiters and (room < 0 or order.idle_seconds > KEPT_SECONDS)
            if is_old or not is_sound:
                del self._orders[key]
                with suppress(OSError):
                    order.path.unlink()


def _written(write: Callable[[Path], object], path: Path) -> None:
    """Call the writer, and leave behind whatever it returns."""
    write(path)
