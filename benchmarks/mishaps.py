"""What goes wrong during the soak. It strikes only the rig's own processes and storage."""

import random
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Self

import psutil

from obligor_scheduler.errors import Conflict
from obligor_scheduler.maintenance.cleaning import clean
from obligor_scheduler.server.service import Service
from tests.scheduler.damage import HARMS
from tests.scheduler.rig import Rig, is_alive

LONGEST_DOWN_SECONDS = 3
LONGEST_FROZEN_SECONDS = 25
"""Longer than a server's lease, and than it takes to miss a Celery worker."""


class Mishaps:
    KINDS = ("Kills", "Freezes", "Cancels", "Cleanings", "Damaged files")

    def __init__(self, service: Service, rig: Rig, pause: float, seed: str) -> None:
        self.tally: Counter[str] = Counter()
        self._service, self._rig, self._chance = service, rig, random.Random(seed)
        strikes = self._kill, self._freeze, self._cancel, self._clean, self._damage
        self._strikes = dict(zip(self.KINDS, strikes, strict=True))
        pauses = pause, 2 * pause, pause / 5, pause / 3, pause / 20
        self._pauses = dict(zip(self.KINDS, pauses, strict=True))
        self._due = {kind: self._within(2 * pause) for kind, pause in self._pauses.items()}
        self._recoveries: list[tuple[float, Callable[[], object]]] = []
        self._cleaner = ThreadPoolExecutor(1)
        self._cleanings = []
        self._jobs: Sequence[int] = ()

    def happen(self, jobs: Sequence[int]) -> None:
        """Whatever is due, given the jobs that are open."""
        self._jobs = jobs
        for recovery in [each for each in self._recoveries if each[0] < time.monotonic()]:
            self._recoveries.remove(recovery)
            with suppress(psutil.NoSuchProcess):
                recovery[1]()
        for kind, strike in self._strikes.items():
            if self._due[kind] < time.monotonic():
                # One that finds its victim gone is not counted.
                with suppress(psutil.NoSuchProcess, FileNotFoundError, Conflict, IndexError):
                    strike()
                    self.tally[kind] += 1
                self._due[kind] = self._within(2 * self._pauses[kind])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._cleaner.shutdown()
        for cleaning in self._cleanings:
            cleaning.result()

    def _within(self, seconds: float) -> float:
        return time.monotonic() + self._chance.uniform(0, seconds)

    def _family(self, name: str) -> list[psutil.Process]:
        parent = self._rig.processes[name]
        children = filter(is_alive, parent.children())
        return [
            parent,
            *(each for each in children if "resource_tracker" not in str(each.cmdline())),
        ]

    def _kill(self) -> None:
        """A broker, a scheduler, a server or a worker, or one of their children."""
        name = self._chance.choice(sorted(self._rig.processes))
        children = self._family(name)[1:]
        if children and self._chance.random() < 0.5:
            self._chance.choice(children).kill()
        else:
            self._rig.kill(name)
            self._recoveries.append(
                (self._within(LONGEST_DOWN_SECONDS), lambda: self._rig.revive(name))
            )

    def _freeze(self) -> None:
        """A worker or a server, or only its children."""
        family = self._family(self._chance.choice(sorted(self._rig.processes.keys() - {"hub"})))
        thaw_at = self._within(LONGEST_FROZEN_SECONDS)
        for process in self._chance.choice([family, family[1:] or family]):
            process.suspend()
            self._recoveries.append((thaw_at, process.resume))

    def _cancel(self) -> None:
        self._service.jobs.cancel(self._chance.choice(self._jobs))

    def _clean(self) -> None:
        self._cleanings.append(self._cleaner.submit(clean, self._service, 0))

    def _damage(self) -> None:
        """A draft is spared: it has no checksum yet, and is not yet stored."""
        storage = self._service.storage
        keys = [file.key for file in storage.files("") if not file.key.startswith("drafts/")]
        path = storage.root / self._chance.choice(keys)
        self._chance.choice(HARMS)(path, self._chance.random())
