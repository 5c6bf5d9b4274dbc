"""The rest of the scheduler asks only this of an engine."""

import queue
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from contextlib import suppress

from obligor_scheduler.engines.health import EngineHealth
from obligor_workers.jobs.task_runner import Message, Outcome

LOCAL = "local"
Ended = queue.SimpleQueue[tuple[str, Outcome]]
EXAMINE_SECONDS, EXAMINE_REFUSED_SECONDS = 60, 10
"""A worker's fitness is examined this often, since a mount can turn read-only at any time."""
WORKER_DIED = (
    "The worker died while it had this task. If it ran out of memory, give the job more "
    "partitions or the worker more memory."
)


class Engine(ABC):
    """Every ticket comes back from `poll` unless it is cancelled, be it only as lost.

    An outage raises nothing: it shows in `health`, and in the outcomes of the tasks.
    """

    kind: str
    address: str
    """Any password in it is masked."""

    @property
    @abstractmethod
    def started(self) -> Collection[str]:
        """Return the tickets that workers were running at the last call of `health`."""

    @abstractmethod
    def submit(self, messages: Mapping[str, Message]) -> None:
        """Start tasks, each under a ticket that was never used before."""

    @abstractmethod
    def poll(self, timeout: float) -> dict[str, Outcome]:
        """Return the tasks that ended since the last call, waiting up to `timeout` for one."""

    @abstractmethod
    def cancel(self, tickets: Collection[str]) -> None:
        """Call tasks off, and within seconds free the workers that run them."""

    @abstractmethod
    def health(self) -> EngineHealth:
        """Look at the workers, and reconnect if need be. Call it first, and then often."""

    @abstractmethod
    def close(self) -> None:
        """Cancel all tasks and let go of the engine."""


def drain(ended: Ended, timeout: float) -> dict[str, Outcome]:
    outcomes = []
    with suppress(queue.Empty):
        outcomes.append(ended.get(timeout=timeout))
        while True:
            outcomes.append(ended.get_nowait())
    return dict(outcomes)
