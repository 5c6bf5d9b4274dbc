"""What the rest of the scheduler asks of an engine."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from obligor_workers.tasks.execute import Message, Outcome


class Engine(ABC):
    @abstractmethod
    def submit(self, messages: Mapping[str, Message]) -> None:
        """Start tasks, each under a ticket of the caller's choosing."""

    @abstractmethod
    def poll(self, timeout: float) -> dict[str, Outcome]:
        """The tasks that ended since the last call, waiting up to `timeout` for the first."""

    @abstractmethod
    def close(self) -> None:
        """Cancel what has not started and let go of the engine."""
