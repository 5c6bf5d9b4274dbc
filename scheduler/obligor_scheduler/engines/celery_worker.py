"""A Celery worker's main process runs no task, so its heart beats however long one takes."""

import copyreg
import logging
import os
import socket
import subprocess
import sys
import time
from contextlib import suppress
from importlib import metadata
from typing import Any

from celery import bootsteps, signals
from celery.worker import state
from redis import RedisError

from obligor_scheduler.engines.base import EXAMINE_REFUSED_SECONDS, EXAMINE_SECONDS
from obligor_scheduler.engines.celery_protocol import (
    TASK,
    App,
    Demand,
    Heartbeat,
    Orders,
    celery_app,
    connect,
    outage,
)
from obligor_scheduler.engines.redis_broker import Broker
from obligor_scheduler.logs import log_to_stderr
from obligor_scheduler.tuning import tune_process
from obligor_workers.base.isolation import Crashed, isolated
from obligor_workers.base.version import code_version
from obligor_workers.jobs import admission
from obligor_workers.jobs.task_runner import run_task
from obligor_workers.outside.installed import GROUP

BEAT_SECONDS = 0.5
IMPORT_SECONDS = 120
ORPHAN_SECONDS = 8
"""A task is killed if it is on no coordinator's orders for this long, as a new one briefly is."""

log = logging.getLogger(__name__)


def work(url: str, processes: int) -> int:
    """Serve until told to stop, and return the exit status."""
    _warn_if_down(Broker.at(url))
    app = _worker_app(url)
    app.steps["consumer"].add(Heart)
    # Where children are spawned and not forked, as on macOS, the app reaches them by pickle.
    copyreg.pickle(App, lambda _: (_spawned_app, (url,)))
    worker = app.Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        concurrency=processes,
        pool="prefork",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return worker.exitcode or 0


def _worker_app(url: str) -> App:
    app = celery_app(Broker.at(url), stores_results=True)
    app.task(name=TASK)(run_task)
    # With a receiver for this signal, Celery leaves logging as it finds it.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    return app


def _spawned_app(url: str) -> App:
    """Set up a spawned child as a forked one would have inherited it."""
    tune_process()
    log_to_stderr()
    return _worker_app(url)


def _warn_if_down(broker: Broker) -> None:
    """Celery would keep trying, but not say what to do."""
    try:
        with connect(broker) as redis:
            redis.ping()
    except RedisError as error:
        log.error("%s", outage(broker, error))


def examine(demand: Demand) -> subprocess.Popen[str]:
    """Check in a process of its own, as a storage may hang and this process has yet to fork."""
    command = [sys.executable, "-P", "-m", admission.__name__, demand.model_dump_json()]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def _study_versions() -> dict[str, str]:
    """Import the outside studies in another process, since this one has yet to fork."""
    if not metadata.entry_points(group=GROUP):
        return {}
    try:
        return isolated(admission.study_versions, seconds=IMPORT_SECONDS)
    except Crashed:
        log.error("Importing an outside study hung or crashed, so this worker takes none.")
        return {}


class Heart(bootsteps.StartStopStep):  # type: ignore[misc]
    """This posts the heartbeat, joins the queues that the worker is fit for, and kills orphans."""

    requires = ("celery.worker.consumer.tasks:Tasks",)

    def __init__(self, consumer: Any, **options: Any) -> None:
        super().__init__(consumer, **options)
        self._broker = consumer.app.broker
        self._redis = connect(self._broker)
        self._outage: str | None = None
        self._unordered: dict[str, float] = {}
        self._name = f"{socket.gethostname()}:{os.getpid()}"
        self._studies = _study_versions()
        self._timer: Any = None
        self._examining: dict[str, subprocess.Popen[str]] = {}
        self._due: dict[str, float] = {}
        self._refusals: dict[str, str | None] = {}
        signals.worker_shutdown.connect(self._leave)

    def start(self, consumer: Any) -> None:
        """Celery calls this again whenever it has reconnected."""
        if self._timer:
            self._timer.cancel()
        self._timer = consumer.timer.call_repeatedly(BEAT_SECONDS, self._beat, (consumer,))
        log.info("Joined the broker with %s processes.", consumer.pool.num_processes)

    def _beat(self, consumer: Any) -> None:
        try:
            if consumer.blueprint.state == bootsteps.RUN:
                for demand in Demand.read_all(self._redis):
                    self._consider(demand, consumer)
            self._heartbeat(consumer).post(self._redis)
            self._kill_orphans(consumer)
            self._outage = None
        except RedisError as error:
            self._unordered.clear()
            if (reason := outage(self._broker, error)) != self._outage:
                log.error("The heartbeat fails, so this worker counts as dead. %s", reason)
            self._outage = reason

    def _heartbeat(self, consumer: Any) -> Heartbeat:
        leaving = state.should_stop is not None
        farewell = dict.fromkeys(self._refusals, f"The worker {self._name} is shutting down.")
        return Heartbeat(
            name=self._name,
            version=code_version(),
            slots=consumer.pool.num_processes,
            tasks=[request.id for request in state.active_requests],
            refusals=farewell if leaving else self._refusals,
            leaving=leaving,
            studies=self._studies,
        )

    def _kill_orphans(self, consumer: Any) -> None:
        ordered = {ticket for orders in Orders.read_all(self._redis) for ticket in orders.tasks}
        orphans = [request for request in state.active_requests if request.id not in ordered]
        now = time.monotonic()
        self._unordered = {each.id: self._unordered.get(each.id, now) for each in orphans}
        for request in orphans:
            if now - self._unordered[request.id] > ORPHAN_SECONDS:
                log.warning("Killing a task that no coordinator waits for.")
                request.terminate(consumer.pool, signal="SIGKILL")

    def _consider(self, demand: Demand, consumer: Any) -> None:
        queue = demand.name
        if queue not in self._examining:
            if time.monotonic() >= self._due.get(queue, 0):
                self._examining[queue] = examine(demand)
        elif (status := self._examining[queue].poll()) is not None:
            refusal = self._examining.pop(queue).communicate()[0] or None
            if status != 0:
                return  # It was killed, and says nothing about this worker.
            queues = [queue, *(demand.queue(*study) for study in self._studies.items())]
            if refusal is None:
                for each in queues:
                    consumer.add_task_queue(each)
            elif refusal != self._refusals.get(queue):
                log.error("Refused: %s", refusal)
                for each in filter(consumer.task_consumer.consuming_from, queues):
                    consumer.cancel_task_queue(each)
            self._refusals[queue] = refusal
            pause = EXAMINE_REFUSED_SECONDS if refusal else EXAMINE_SECONDS
            self._due[queue] = time.monotonic() + pause

    def _leave(self, **_: Any) -> None:
        with suppress(RedisError):
            Heartbeat.withdraw(self._redis, self._name)
