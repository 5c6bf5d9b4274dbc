"""One job runs to its end while the caller waits, with no job store."""

import logging
import time
from collections.abc import Callable

from obligor_scheduler.engines.base import Engine
from obligor_scheduler.errors import Unavailable
from obligor_scheduler.running.active_job import ActiveJob
from obligor_scheduler.running.claims import claiming
from obligor_scheduler.running.dispatcher import Dispatcher
from obligor_scheduler.running.remaining_work import RemainingWork, StageProgress, used_keys
from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.base.frozen import digest

Watcher = Callable[[list[StageProgress]], None]
PATIENCE_SECONDS = 5
RECOVERY_SECONDS = 60
"""A worker that was fit may have been examined just when the storage was away."""

log = logging.getLogger(__name__)


def run_to_end(
    work: RemainingWork,
    engine: Engine,
    watch: Watcher,
    restore_datasets: Callable[[], object] | None = None,
) -> None:
    dispatcher, keys = Dispatcher(engine), sorted(used_keys(work.plan))
    dispatcher.check_health()
    if dispatcher.health.outage:
        raise Unavailable(dispatcher.health.outage)
    active = ActiveJob(work, label=digest(keys)[:8], restore_datasets=restore_datasets)
    dispatcher.add(active)
    try:
        with claiming(work.storage, keys):
            _see_through(active, dispatcher, watch)
    finally:
        dispatcher.remove(active)
    if active.failure and active.failure.fault == "input":
        raise InputError.of(active.failure.problems)
    if active.failure:
        raise ObligorError(active.failure.error)


def _see_through(active: ActiveJob, dispatcher: Dispatcher, watch: Watcher) -> None:
    sound, told, last_chance = time.monotonic(), None, 0.0
    while not active.over:
        dispatcher.step(timeout=0.2)
        watch(active.progress())
        problem, now = dispatcher.problem(active), time.monotonic()
        if not problem:
            sound, told, last_chance = now, None, now + RECOVERY_SECONDS
        elif now - sound > PATIENCE_SECONDS:
            # A worker that leaves may be replaced. One that is unfit needs the user.
            workers = dispatcher.health.workers
            unfit = [not worker.takes(*active.study) and not worker.leaving for worker in workers]
            if unfit and all(unfit) and now > last_chance:
                raise Unavailable(problem)
            if problem != told:
                log.warning("Waiting. %s", told := problem)
