"""With Celery on Redis, a task is in the queue, in a living worker's hands, finished, or lost."""

import json
import threading
import time
import uuid
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from kombu.exceptions import KombuError
from redis import RedisError

from obligor_scheduler.engines.base import WORKER_DIED, Engine
from obligor_scheduler.engines.celery_protocol import (
    ANSWER_SECONDS,
    TASK,
    Demand,
    Heartbeat,
    Orders,
    celery_app,
    connect,
    outage,
)
from obligor_scheduler.engines.health import EngineHealth, Worker
from obligor_scheduler.engines.interruption import CALLED_OFF
from obligor_scheduler.engines.redis_broker import Broker
from obligor_workers.base.errors import StorageError
from obligor_workers.base.passwords import masked
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.admission import Terms
from obligor_workers.jobs.task_runner import Message, Outcome

SILENT_SECONDS = 6
"""A task is lost if no queue or worker has it for this long, as heartbeats come more often."""
ORDERS_SECONDS = 1
TERMS_SECONDS = 5
BROKER_ERRORS = (RedisError, KombuError, OSError)
LOST = Outcome(fault="machinery", error="The Redis broker lost this task.", blameless=True)


@dataclass
class Trace:
    queue: str
    missing_since: float | None = None
    worker: str | None = None
    through_outage: bool = False


class CeleryEngine(Engine):
    kind = "celery"

    def __init__(self, url: str, storage: Storage) -> None:
        self.address = masked(url)
        self._broker = Broker.at(url)
        self._storage = storage
        self._demand, self._demanded_at = Demand.on(Terms.of(storage)), time.monotonic()
        self._redis = connect(self._broker)
        self._news = self._redis.pubsub()
        self._app = celery_app(self._broker)
        self._app.conf.task_publish_retry = False
        self._app.conf.broker_transport_options = {
            "max_retries": 0,
            "socket_timeout": ANSWER_SECONDS,
            "socket_connect_timeout": ANSWER_SECONDS,
        }
        self._traces: dict[str, Trace] = {}
        self._lost: dict[str, Outcome] = {}
        self._closed = threading.Event()
        threading.Thread(target=self._post_orders, name="obligor-orders", daemon=True).start()

    @property
    def started(self) -> Collection[str]:
        return {ticket for ticket, trace in self._traces.items() if trace.worker}

    def submit(self, messages: Mapping[str, Message]) -> None:
        unsent = dict(messages)
        with suppress(*BROKER_ERRORS):
            self._news.subscribe(*map(_result_key, messages))
            for ticket, message in messages.items():
                arguments = [message.model_dump_json()]
                queue = self._demand.queue(message.study, message.study_version)
                self._app.send_task(TASK, arguments, task_id=ticket, queue=queue)
                self._traces[ticket] = Trace(queue)
                del unsent[ticket]
        self._lost |= dict.fromkeys(unsent, LOST)

    def poll(self, timeout: float) -> dict[str, Outcome]:
        if not self._lost:
            self._await_result(time.monotonic() + timeout)
        outcomes, self._lost = self._lost | self._results(), {}
        return outcomes

    def cancel(self, tickets: Collection[str]) -> None:
        """Celery keeps revokes in the workers' memory, so queued tasks are taken out as well."""
        known = {each: trace.queue for each in tickets if (trace := self._traces.pop(each, None))}
        if not known:
            return
        with suppress(*BROKER_ERRORS):
            for ticket, envelope in self._queued(known.values()).items():
                if ticket in known:
                    self._redis.lrem(known[ticket], 1, envelope)
            self._app.control.revoke(sorted(known), terminate=True, signal="SIGKILL")

    def health(self) -> EngineHealth:
        try:
            self._renew_demand()
            remembered = self._demand.post(self._redis)
            queued = self._queued(trace.queue for trace in self._traces.values())
            heartbeats = Heartbeat.read_all(self._redis)
        except BROKER_ERRORS as error:
            for trace in self._traces.values():
                trace.through_outage, trace.missing_since = True, None
            reason = outage(self._broker, error)
            return EngineHealth(kind=self.kind, address=self.address, outage=reason)
        holders = {ticket: beat.name for beat in heartbeats for ticket in beat.tasks}
        for ticket, trace in list(self._traces.items()):
            trace.through_outage |= not remembered
            if ticket in queued or ticket in holders:
                self._traces[ticket] = Trace(trace.queue, worker=holders.get(ticket))
            else:
                self._miss(ticket, trace)
        workers = tuple(
            Worker(
                name=beat.name,
                slots=beat.slots,
                running=len(beat.tasks),
                version=beat.version,
                refused=beat.refusals[self._demand.name],
                leaving=beat.leaving,
                studies=beat.studies,
            )
            for beat in heartbeats
            if self._demand.name in beat.refusals
        )
        return EngineHealth(kind=self.kind, address=self.address, workers=workers)

    def close(self) -> None:
        self._closed.set()
        self.cancel(list(self._traces))
        self._app.close()
        self._news.close()
        self._redis.close()

    def _post_orders(self) -> None:
        """This has a thread of its own, since the coordinator may wait long for the storage."""
        name = uuid.uuid4().hex
        with connect(self._broker) as redis:
            while not self._closed.wait(ORDERS_SECONDS):
                with suppress(RedisError):  # `health` tells of it.
                    Orders(name=name, tasks=list(self._traces.copy())).post(redis)

    def _renew_demand(self) -> None:
        """A storage that was emptied gets a new beacon, and with that a new queue."""
        if time.monotonic() - self._demanded_at < TERMS_SECONDS:
            return
        self._demanded_at = time.monotonic()
        try:
            demand = Demand.on(Terms.of(self._storage))
        except (StorageError, OSError):
            return  # Jobs will tell of it.
        if demand.name != self._demand.name:
            queued = self._queued(trace.queue for trace in self._traces.values())
            stranded = queued.keys() & self._traces.keys()
            self.cancel(stranded)
            self._lost |= dict.fromkeys(stranded, CALLED_OFF)
            self._demand = demand

    def _miss(self, ticket: str, trace: Trace) -> None:
        trace.missing_since = trace.missing_since or time.monotonic()
        if time.monotonic() - trace.missing_since > SILENT_SECONDS:
            died = Outcome(fault="machinery", error=WORKER_DIED, worker=trace.worker)
            self._lost[ticket] = LOST if trace.through_outage else died
            del self._traces[ticket]

    def _queued(self, queues: Iterable[str]) -> dict[str, str]:
        envelopes = (
            str(each) for queue in set(queues) for each in self._redis.lrange(queue, 0, -1)
        )
        return {json.loads(envelope)["headers"]["id"]: envelope for envelope in envelopes}

    def _await_result(self, deadline: float) -> None:
        """Celery announces each result that it stores. One that goes unheard is only read later."""
        awaited, news = set(map(_result_key, self._traces)), self._news
        try:
            if ended := news.channels.keys() - news.pending_unsubscribe_channels - awaited:
                news.unsubscribe(*ended)
            while heard := news.get_message(timeout=max(deadline - time.monotonic(), 0)):
                if heard["type"] == "message" and heard["channel"] in awaited:
                    return
        except BROKER_ERRORS:
            time.sleep(max(deadline - time.monotonic(), 0))

    def _results(self) -> dict[str, Outcome]:
        """Read plain JSON, since Celery's reader would rebuild the exceptions named there."""
        keys = {ticket: _result_key(ticket) for ticket in self._traces}
        try:
            texts = self._redis.mget(keys.values()) if keys else []
            found = {ticket: text for ticket, text in zip(keys, texts, strict=True) if text}
            if found:
                self._redis.delete(*(keys[ticket] for ticket in found))
        except BROKER_ERRORS:
            return {}
        return {
            ticket: _outcome(json.loads(text), self._traces.pop(ticket))
            for ticket, text in found.items()
        }


def _result_key(ticket: str) -> str:
    return f"celery-task-meta-{ticket}"


def _outcome(record: Mapping[str, str], trace: Trace) -> Outcome:
    if record["status"] == "SUCCESS":
        return Outcome.model_validate_json(record["result"])
    if record["status"] == "REVOKED":
        return CALLED_OFF  # The worker missed this coordinator's orders for too long.
    # A task raises nothing, so Celery fails one only when its process is gone.
    return Outcome(fault="machinery", error=WORKER_DIED, worker=trace.worker)
