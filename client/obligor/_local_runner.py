"""Running jobs while the caller waits, each after the job files whose tables it reads."""

import uuid
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import PureWindowsPath
from typing import Any, Self

from obligor._progress import progress_bars
from obligor_scheduler.engines.base import LOCAL
from obligor_scheduler.engines.choice import open_engine
from obligor_scheduler.running.claims import claiming
from obligor_scheduler.running.foreground import run_to_end
from obligor_scheduler.running.remaining_work import RemainingWork, used_keys
from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.base.storage import Storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.chains import Chain, about_input
from obligor_workers.jobs.plan import REPORT, Plan
from obligor_workers.jobs.resolving import keep_inputs, resolve_spec
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.snapshots import result_table
from obligor_workers.studies import load_study
from obligor_workers.tables.declared.origin import Origin
from obligor_workers.tables.declared.source import Source


class LocalRunner:
    """Cleaning spares the results of its jobs until its `with` block ends."""

    def __init__(
        self,
        storage: Storage,
        *,
        engine: Any = LOCAL,
        partitions: int | None = None,
        progress: bool | None = None,
        fresh: bool = False,
    ) -> None:
        self._storage, self._engine, self._partitions = storage, engine, partitions
        self._progress, self._salt = progress, uuid.uuid4().hex if fresh else ""
        self._claims = ExitStack()
        self._finished: dict[Chain, tuple[ResolvedJob, StoredResult]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._claims.close()

    def resolve(self, chain: Chain) -> ResolvedJob:
        """The job on its files where they lie. Its queries and its earlier jobs are run now."""
        _check_sources(chain)
        return resolve_spec(
            chain.spec,
            chain.base,
            self._storage,
            keep=False,
            partitions=self._partitions,
            fetch=partial(self._fetch, chain),
        )

    def run(self, chain: Chain) -> tuple[ResolvedJob, StoredResult]:
        """Run a job, unless this runner already has. Returns it as resolved, and its result."""
        if chain not in self._finished:
            job = self.resolve(chain)
            self._finished[chain] = job, self._compute(job)
        return self._finished[chain]

    def _compute(self, job: ResolvedJob) -> StoredResult:
        is_local, keep = self._engine == LOCAL, partial(keep_inputs, job, self._storage)
        # A task checks what it reads of a copy, and has the run replace one that is damaged.
        reachable = job if is_local else keep(size_only=True)
        plan = Plan(reachable.model_copy(update={"salt": self._salt}))
        self._claims.enter_context(claiming(self._storage, used_keys(plan)))
        work = RemainingWork(plan, self._storage)
        with (
            closing(open_engine(self._engine, self._storage)) as workers,
            progress_bars(self._progress) as watch,
        ):
            run_to_end(work, workers, watch, restore_datasets=keep)
        if not is_local and any(stage.reused for stage in work.progress()):
            with suppress(InputError):  # The result stands, even if its files have changed.
                keep()  # What came from the cache was not read, and so not checked.
        return StoredResult(self._storage, plan.steps[REPORT].key)

    def _fetch(self, chain: Chain, name: str) -> Source:
        given = chain.spec.inputs[name]
        if given.connection:
            from obligor_scheduler.databases.snapshot import snapshot

            source = snapshot(name, given, self._storage, admin=True)
        else:
            # A manifest holds no path of this machine. This kind of path takes either slash.
            origin = Origin(job=PureWindowsPath(str(given.job)).name, table=given.table)
            result = self._earlier_result(chain.earlier[name], str(origin.job))
            declared = load_study(chain.spec.study).input(name)
            source = result_table(result, origin, declared, given.settings)
        self._claims.enter_context(claiming(self._storage, [file.key for file in source.files]))
        return source

    def _earlier_result(self, chain: Chain, file_name: str) -> StoredResult:
        try:
            return self.run(chain)[1]
        except InputError as error:
            raise error.within(f"{file_name} failed") from None
        except ObligorError as error:
            raise ObligorError(f"{file_name}, which this job needs, failed: {error}") from None


def _check_sources(chain: Chain) -> None:
    """Refuse what cannot be had here, before the first job of a chain has run for an hour."""
    for name, given in chain.spec.inputs.items():
        with about_input(name):
            if given.connection:
                # SQLAlchemy takes a while to load, and most jobs have no use for it.
                from obligor_scheduler.databases.snapshot import check_query

                check_query(given, admin=True)
            elif given.table and name not in chain.earlier:
                raise InputError(
                    f"{given.in_words()} is on a server. Send this job there with `obligor "
                    'submit`, or name a job file, as in job = "earlier.toml".'
                )
