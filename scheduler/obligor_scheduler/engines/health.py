"""These records say how engines and coordinators are doing."""

from datetime import datetime

from obligor_workers.base.frozen import Frozen
from obligor_workers.jobs.admission import other_study


class Worker(Frozen):
    name: str
    slots: int
    running: int = 0
    version: str | None = None
    refused: str | None = None
    """This sentence says why it gets no tasks."""
    leaving: bool = False
    """It is refused only because it is shutting down."""
    studies: dict[str, str] | None = None
    """It has these versions of outside studies. One that the coordinator starts has the same."""

    def takes(self, study: str, version: str | None) -> bool:
        """Say whether it may run a study's tasks. Only an outside study has a `version`."""
        has_it = version is None or self.studies is None or self.studies.get(study) == version
        return has_it and not self.refused


class EngineHealth(Frozen):
    kind: str
    address: str
    """Any password in it is masked."""
    workers: tuple[Worker, ...] = ()
    outage: str | None = None
    """This says why the broker or the Dask scheduler cannot be used."""

    @property
    def slots(self) -> int:
        return sum(worker.slots for worker in self.workers if not worker.refused)

    @property
    def problem(self) -> str | None:
        """Say why no task can run, if none can."""
        if self.outage or self.slots:
            return self.outage
        if self.workers:
            return f"No worker can take tasks. {self.workers[0].refused}"
        if self.address == "local":
            return "The workers are starting."
        return f"No worker has joined. Start one with `obligor worker --engine {self.address}`."

    def slots_for(self, study: str, version: str | None) -> int:
        return sum(worker.slots for worker in self.workers if worker.takes(study, version))

    def problem_for(self, study: str, version: str | None) -> str | None:
        """Say why no task of this study can run, if none can."""
        if self.problem or version is None or self.slots_for(study, version):
            return self.problem
        versions = {w.name: (w.studies or {}).get(study) for w in self.workers if not w.refused}
        return f"No worker can take its tasks. {other_study(study, version, versions)}"


class CoordinatorHealth(Frozen):
    name: str
    version: str
    seen_at: datetime
    engine: EngineHealth


class Health(Frozen):
    coordinators: list[CoordinatorHealth]
    """Only those that are alive are listed."""
    queued: int
    running: int
    storage_problem: str | None = None

    @property
    def workers(self) -> list[Worker]:
        """List each worker once, though several coordinators may use its engine."""
        every = (worker for each in self.coordinators for worker in each.engine.workers)
        return list({worker.name: worker for worker in every}.values())

    @property
    def problem(self) -> str | None:
        """Say why no job can run, if none can."""
        if self.storage_problem:
            return self.storage_problem
        if not self.coordinators:
            return "No coordinator is running. Start one with `obligor serve`."
        problems = [each.engine.problem for each in self.coordinators]
        return problems[0] if all(problems) else None
