"""A Dask cluster is reached by address or through the caller's client, or is started here.

Dask itself reruns the tasks of a worker that dies. It forgets everything when its scheduler does.
"""

import asyncio
import time
from collections import defaultdict
from collections.abc import Collection, Coroutine, Mapping
from contextlib import ExitStack, suppress
from typing import Any

from distributed import Client, Future, KilledWorker

from obligor_scheduler import settings
from obligor_scheduler.engines import dask_embedded
from obligor_scheduler.engines.base import LOCAL, WORKER_DIED, Ended, Engine, drain
from obligor_scheduler.engines.dask_roster import Roster
from obligor_scheduler.engines.dask_task import PREFIX, run_task, tickets_on
from obligor_scheduler.engines.dask_tls import check_certificates, refused_certificate
from obligor_scheduler.engines.health import EngineHealth
from obligor_scheduler.errors import Unavailable
from obligor_workers.base.passwords import masked
from obligor_workers.base.storage import Storage
from obligor_workers.jobs.task_runner import Message, Outcome

ANSWER_SECONDS = 10
CONNECT_SECONDS = 3
LOST = Outcome(fault="machinery", error="The Dask scheduler lost this task.", blameless=True)
BYSTANDER = Outcome(
    fault="machinery", error="Its worker was restarted to end a cancelled task.", blameless=True
)
STUCK_SECONDS = 10
"""A worker that still has a cancelled task by then is frozen, and cannot end it by itself."""


class TidyClient(Client):
    """Dask's client leaves a thread behind when it cannot connect, which adds up in an outage."""

    def start(self, **options: Any) -> None:
        try:
            super().start(**options)
        except BaseException:
            self.dispose()
            raise

    def dispose(self) -> None:
        """Stop the thread too. `close` cannot take that lock, as the garbage collector calls it."""
        self.close()
        self._loop_runner.stop()


class DaskEngine(Engine):
    kind = "dask"

    def __init__(self, cluster: Any, storage: Storage) -> None:
        """`cluster` is "local", an address or a `Client`."""
        self._given = cluster
        if getattr(cluster, "status", None) == "closed":
            raise Unavailable("The Dask client is closed. Pass an open one.")
        self.address = cluster if isinstance(cluster, str) else cluster.scheduler.address
        if isinstance(cluster, str):
            check_certificates(cluster, "client")
        self._processes = settings.processes()
        self._client: Any = None
        self._owned = ExitStack()
        self._roster = Roster(storage, embedded=cluster == LOCAL)
        self._futures: dict[str, Future[str]] = {}
        self._bound: dict[str, set[str]] = {}
        """A task is held to these workers, while others may not have it."""
        self._ended = Ended()
        self._answered: dict[str, Outcome] = {}
        self._holders: dict[str, str] = {}
        """This worker runs each ticket."""
        self._cancelled: dict[str, tuple[float, str | None]] = {}
        """Each ticket has the time of its cancelling, and the worker that it had been sent to."""
        self._heard: dict[tuple[str, float], float] = {}
        """Each worker's latest heartbeat was first seen here at this time."""
        self._restarting: set[str] = set()

    @property
    def started(self) -> Collection[str]:
        return self._holders.keys()

    def submit(self, messages: Mapping[str, Message]) -> None:
        by_study: defaultdict[tuple[str, str | None], dict[str, Message]] = defaultdict(dict)
        for ticket, message in messages.items():
            by_study[message.study, message.study_version][ticket] = message
        for study, own in by_study.items():
            self._submit(own, self._roster.restriction(*study))

    def _submit(self, messages: Mapping[str, Message], workers: list[str] | None) -> None:
        texts = [message.model_dump_json() for message in messages.values()]
        keys = [PREFIX + ticket for ticket in messages]
        try:
            futures = self._client.map(run_task, texts, key=keys, workers=workers)
        except Exception:  # Dask has no type of its own for a client that lost its scheduler.
            for ticket in messages:
                self._ended.put((ticket, LOST))
            return
        for ticket, future in zip(messages, futures, strict=True):
            self._futures[ticket] = future
            if workers:
                self._bound[ticket] = set(workers)
            self._in_background(self._collect(ticket, future))

    def poll(self, timeout: float) -> dict[str, Outcome]:
        # Released one poll late, behind the new tasks: the client pauses 10 ms after each message.
        self._release(self._answered)
        self._answered = drain(self._ended, timeout)
        return self._answered

    def cancel(self, tickets: Collection[str]) -> None:
        sent_to = self._assignments() if tickets else {}
        self._cancelled |= {each: (time.monotonic(), sent_to.get(each)) for each in tickets}
        self._release(tickets)

    def health(self) -> EngineHealth:
        try:
            self._client = self._client or self._connect()
            if self._client.status != "running":
                raise ConnectionError("the connection was lost")
            members = self._client.sync(
                self._client.scheduler.identity, n_workers=-1, callback_timeout=ANSWER_SECONDS
            )["workers"]
        except Exception as error:
            self._disconnect()
            if isinstance(self._given, Client) and self._given.status == "closed":
                raise Unavailable("The Dask client has lost its scheduler, and closed.") from None
            return EngineHealth(kind=self.kind, address=self.address, outage=self._outage(error))
        if self._given == LOCAL:
            dask_embedded.replace_lost_workers(self._client.cluster)
        for ticket, workers in self._bound.items():
            if workers.isdisjoint(members):
                self._ended.put((ticket, Outcome(fault="machinery", error=WORKER_DIED)))
        self._holders = {t: address for address, each in members.items() for t in tickets_on(each)}
        self._restart_stuck_workers(members)
        roll = self._roster.update(self._client, members)
        return EngineHealth(kind=self.kind, address=self.address, workers=roll)

    def close(self) -> None:
        self._disconnect()

    def _release(self, tickets: Collection[str]) -> None:
        for ticket in tickets:
            self._bound.pop(ticket, None)
            if future := self._futures.pop(ticket, None):
                future.release()

    def _assignments(self) -> dict[str, str]:
        """Find the worker of each ticket that has one, whether or not it has started there."""
        try:
            processing = self._client.scheduler.processing
            keys = self._client.sync(processing, workers=None, callback_timeout=CONNECT_SECONDS)
        except Exception:  # `health` tells of an outage.
            return {}
        return {str(key).removeprefix(PREFIX): at for at, own in keys.items() for key in own}

    def _restart_stuck_workers(self, members: Mapping[str, Any]) -> None:
        now = time.monotonic()
        beats = ((address, member["last_seen"]) for address, member in members.items())
        self._heard = {beat: self._heard.get(beat, now) for beat in beats}
        silent = {at for (at, _), heard in self._heard.items() if now - heard > STUCK_SECONDS / 2}
        for ticket, (since, sent_to) in list(self._cancelled.items()):
            # A worker that froze before its next heartbeat has never reported the task.
            if address := self._holders.get(ticket, sent_to if sent_to in silent else None):
                self._restarting.add(address)
            if now - since > STUCK_SECONDS:
                del self._cancelled[ticket]
                if address and members[address]["nanny"]:
                    self._in_background(self._restart(address))

    def _in_background(self, work: Coroutine[Any, Any, None]) -> None:
        asyncio.run_coroutine_threadsafe(work, self._client.loop.asyncio_loop)

    async def _restart(self, address: str) -> None:
        await self._client.restart_workers([address], CONNECT_SECONDS, raise_for_error=False)

    async def _collect(self, ticket: str, future: Any) -> None:
        try:
            outcome = Outcome.model_validate_json(await future)
        except KilledWorker as error:
            address = error.last_worker.address
            died = Outcome(fault="machinery", error=WORKER_DIED, worker=address)
            outcome = BYSTANDER if address in self._restarting else died
        except (Exception, asyncio.CancelledError) as error:
            failed = Outcome(fault="machinery", error=masked(f"Dask could not run it: {error!r}"))
            outcome = failed if future.status == "error" else LOST
        self._ended.put((ticket, outcome))

    def _connect(self) -> Client:
        if isinstance(self._given, Client):
            return self._given
        target, timeout = self._given, CONNECT_SECONDS
        if self._given == LOCAL:
            target = self._owned.enter_context(dask_embedded.cluster(self._processes))
            timeout = ANSWER_SECONDS
        client = TidyClient(target, timeout=timeout, set_as_default=False)
        self._owned.callback(client.dispose)
        return client

    def _disconnect(self) -> None:
        for ticket in self._futures:
            self._ended.put((ticket, LOST))
        self._release(list(self._futures))
        self._client, self._holders = None, {}
        with suppress(Exception):
            self._owned.close()

    def _outage(self, error: Exception) -> str:
        if self._given == LOCAL:
            return f"The embedded Dask cluster is down: {error!r}"
        if refused := refused_certificate(self.address, error):
            return refused
        return (
            f"The Dask scheduler at {self.address} does not answer. Check the address, and that "
            "`dask scheduler` runs there."
        )
