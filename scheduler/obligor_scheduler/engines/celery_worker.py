"""A Celery worker. Its main process runs no task, so its heart beats however long one takes."""

import logging
import os
import socket
import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

from celery import bootsteps, signals
from celery.worker import state
from redis import RedisError

from obligor_scheduler.engines.celery_protocol import TASK, Demand, Heartbeat, celery_app, connect
from obligor_workers.tasks import fitness
from obligor_workers.tasks.execute import execute
from obligor_workers.version import code_version

BEAT_SECONDS = 0.5
ASK_AGAIN_SECONDS = 10

log = logging.getLogger(__name__)


def work(url: str, processes: int) -> int:
    """Serve until told to stop, and return the exit status."""
    app = celery_app(url, backend=url)
    app.task(name=TASK)(execute)
    app.steps["consumer"].add(Heart)
    # With a receiver for this signal, Celery leaves logging as it finds it.
    signals.setup_logging.connect(lambda **_: None, weak=False)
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


class Examination:
    """A check of one demand, in a process of its own: a storage may hang, and this one forks."""

    def __init__(self, demand: Demand) -> None:
        terms = demand.version, demand.storage, demand.beacon
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", fitness.__name__, *terms],
            stdout=subprocess.PIPE,
            text=True,
        )

    def refusal(self) -> str | None:
        said, _ = self.process.communicate()
        return said or ("The worker's check of itself failed." if self.process.returncode else None)


class Heart(bootsteps.StartStopStep):  # type: ignore[misc]
    """Posts the heartbeat, and joins the queues that this worker is fit for."""

    requires = ("celery.worker.consumer.tasks:Tasks",)

    def __init__(self, consumer: Any, **options: Any) -> None:
        super().__init__(consumer, **options)
        self._redis = connect(consumer.app.conf.broker_url)
        self._name = f"{socket.gethostname()}:{os.getpid()}"
        self._timer: Any = None
        self._examining: dict[str, Examination] = {}
        self._examined: dict[str, float] = {}
        self._refusals: dict[str, str | None] = {}
        signals.worker_shutdown.connect(self._leave)

    def start(self, consumer: Any) -> None:
        """Celery calls this again whenever it has reconnected."""
        if self._timer:
            self._timer.cancel()
        self._timer = consumer.timer.call_repeatedly(BEAT_SECONDS, self._beat, (consumer,))
        log.info("Joined the broker with %s processes.", consumer.pool.num_processes)

    def _beat(self, consumer: Any) -> None:
        listening = consumer.blueprint.state == bootsteps.RUN
        with suppress(RedisError):  # Celery notices too, says so, and reconnects.
            for demand in Demand.read_all(self._redis) if listening else ():
                self._consider(demand, consumer)
            self._heartbeat(consumer.pool.num_processes if listening else 0).post(self._redis)

    def _heartbeat(self, slots: int) -> Heartbeat:
        return Heartbeat(
            name=self._name,
            version=code_version(),
            slots=slots,
            tasks=[request.id for request in state.active_requests],
            refusals=self._refusals,
        )

    def _consider(self, demand: Demand, consumer: Any) -> None:
        queue = demand.name
        if examination := self._examining.get(queue):
            if examination.process.poll() is not None:
                refusal = self._examining.pop(queue).refusal()
                if refusal is None:
                    consumer.add_task_queue(queue)
                elif refusal != self._refusals.get(queue):
                    log.error("Refused: %s", refusal)
                self._refusals[queue], self._examined[queue] = refusal, time.monotonic()
        elif queue not in self._refusals or (
            self._refusals[queue] and time.monotonic() - self._examined[queue] > ASK_AGAIN_SECONDS
        ):
            self._examining[queue] = Examination(demand)

    def _leave(self, **_: Any) -> None:
        with suppress(RedisError):
            self._heartbeat(0).withdraw(self._redis)
