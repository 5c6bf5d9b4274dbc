"""Noticing that a schedule's files have changed, and that the feed has finished writing them."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from obligor_scheduler.intake.submission import JobRequest
from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import digest
from obligor_workers.jobs.allowed import allowed

LOOK_SECONDS = 2.0
LOOKING_FRACTION = 0.05
"""A folder that is slow to list is looked at seldom enough to take only this much of the time."""
UNREADABLE = "unreadable"


def files_signature(request: JobRequest, folders: Sequence[Path]) -> str:
    """A text that any edit, arrival or removal of the request's files changes. No file is read."""
    try:
        files = allowed(request.paths, folders)
        statuses = [(file.name, file.stat()) for file in files]
    except (InputError, OSError):
        return UNREADABLE
    # A copy can keep a file's size and its time of modification, but not its time of change.
    return digest([(name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in statuses])


@dataclass
class Watch:
    """What one server has seen of one schedule's files."""

    signature: str | None = None
    since: float = 0.0
    next_look: float = 0.0
    has_run: bool = False
    """Whether a run has had these files. If two servers see different ones, each runs only once."""

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self.next_look

    def look(self, request: JobRequest, folders: Sequence[Path], last_run: str | None) -> None:
        """List the files. `last_run` is their signature when the schedule's last run started."""
        began = time.monotonic()
        signature = files_signature(request, folders)
        ended = time.monotonic()
        self.next_look = ended + max(LOOK_SECONDS, (ended - began) / LOOKING_FRACTION)
        if signature != self.signature:
            self.signature, self.since, self.has_run = signature, ended, False
        self.has_run = self.has_run or signature == last_run

    def has_new_files(self, rest: timedelta) -> bool:
        return not self.has_run and time.monotonic() - self.since >= rest.total_seconds()
