"""How engines and coordinators are doing."""

from datetime import datetime

from obligor_workers.base.frozen import Frozen


class Worker(Frozen):
    name: str
    slots: int
    running: int = 0
    version: str | None = None
    refused: str | None = None
    """Why it gets no tasks, as a sentence."""
    leaving: bool = False
    """It is refused only because it is shutting down."""


class EngineHealth(Frozen):
    kind: str
    address: str
    """With any password masked."""
    workers: tuple[Worker, ...] = ()
    outage: str | None = None
    """Why the broker or the Dask scheduler cannot be used."""

    @property
    def slots(self) -> int:
        return sum(worker.slots for worker in self.workers if not worker.refused)

    @property
    def problem(self) -> str | None:
        """Why no task can run."""
        if self.outage or self.slots:
            return self.outage
        if self.workers:
            return f"No worker can take tasks. {self.workers[0].refused}"
        if self.address == "local":
            return "The workers are starting."
        return f"No worker has joined. Start one with `obligor worker --engine {self.address}`."


class CoordinatorHealth(Frozen):
    name: str
    version: str
    seen_at: datetime
    engine: EngineHealth


class Health(Frozen):
    coordinators: list[CoordinatorHealth]
    """Those that are alive."""
    queued: int
    running: int

    @property
    def workers(self) -> list[Worker]:
        """Each once, though coordinators may share an engine."""
        every = (worker for each in self.coordinators for worker in each.engine.workers)
        return list({worker.name: worker for worker in every}.values())

    @property
    def problem(self) -> str | None:
        """Why no job can run."""
        if not self.coordinators:
            return "No coordinator is running. Start one with `obligor serve`."
        problems = [each.engine.problem for each in self.coordinators]
        return problems[0] if all(problems) else None
