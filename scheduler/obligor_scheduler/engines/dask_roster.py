"""Each of a Dask cluster's workers is asked whether it may have tasks, now and then."""

import asyncio
import logging
import time
from collections.abc import Mapping
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

from distributed import Client

from obligor_scheduler.engines.base import EXAMINE_REFUSED_SECONDS, EXAMINE_SECONDS
from obligor_scheduler.engines.blas import limit_blas
from obligor_scheduler.engines.dask_task import tickets_on
from obligor_scheduler.engines.health import Worker
from obligor_workers.base.errors import StorageError
from obligor_workers.base.storage import Storage
from obligor_workers.base.version import code_version
from obligor_workers.jobs.admission import Terms, refusal, study_versions

FIRST_ANSWER_SECONDS = 0.1

log = logging.getLogger(__name__)


class Verdict(NamedTuple):
    """The fields are those of a `Worker`."""

    version: str | None
    refused: str | None
    studies: dict[str, str] | None = None


class Roster:
    def __init__(self, storage: Storage, *, embedded: bool) -> None:
        self._storage = storage
        self._embedded = embedded
        self._asked: dict[str, tuple[float, Future[None]]] = {}
        self._verdicts: dict[str, Verdict] = {}
        self._workers: dict[str, Worker] = {}

    def update(self, client: Client, members: Mapping[str, Any]) -> tuple[Worker, ...]:
        """Return the workers that have answered. This hardly waits, as a busy one may take long."""
        for address in self._asked.keys() - members.keys():
            self._asked.pop(address)[1].cancel()
            self._verdicts.pop(address, None)
        newcomers = members.keys() - self._asked.keys()
        for address in members:
            if not self._embedded and self._is_due(address):
                loop = client.loop.asyncio_loop  # type: ignore[union-attr]
                asking = asyncio.run_coroutine_threadsafe(self._ask(client, address), loop)
                self._asked[address] = time.monotonic(), asking
        first_askings = [self._asked[each][1] for each in newcomers & self._asked.keys()]
        wait(first_askings, FIRST_ANSWER_SECONDS)
        own = dict.fromkeys(members, Verdict(code_version(), None))
        verdicts = own if self._embedded else self._verdicts.copy()
        self._workers = {
            address: Worker(
                name=address.partition("://")[2],
                slots=members[address]["nthreads"],
                running=_running(members[address]),
                **verdict._asdict(),
            )
            for address, verdict in sorted(verdicts.items())
            if address in members
        }
        return tuple(self._workers.values())

    def restriction(self, study: str, version: str | None) -> list[str] | None:
        """Name the workers to hold a study's tasks to, if there are any to keep them from.

        An outside study's tasks are always held, since a worker that lacks it may yet join.
        """
        fit = [address for address, each in self._workers.items() if each.takes(study, version)]
        is_held = len(fit) < len(self._workers) or (version and not self._embedded)
        return fit if fit and is_held else None

    def _is_due(self, address: str) -> bool:
        if address not in self._asked:
            return True
        when, asking = self._asked[address]
        if address not in self._verdicts:
            return asking.done()
        pause = EXAMINE_REFUSED_SECONDS if self._verdicts[address].refused else EXAMINE_SECONDS
        return asking.done() and time.monotonic() - when > pause

    async def _ask(self, client: Client, address: str) -> None:
        try:
            terms = (await asyncio.to_thread(Terms.of, self._storage)).model_dump_json()
        except (StorageError, OSError) as error:
            self._verdicts[address] = Verdict(None, str(error))
            return
        answers = await client.run(examine, terms, workers=[address], on_error="return")
        answer = answers[address]
        if isinstance(answer, OSError):
            return  # It died, or cannot be reached just now.
        if isinstance(answer, Exception):
            cause = f"The worker {address} cannot load Obligor {code_version()}: {answer!r}."
            answer = None, f"{cause} Install the same version on both sides."
        self._verdicts[address] = Verdict(*answer)


def _running(member: Mapping[str, Any]) -> int:
    """Dask's count leaves out cancelled tasks, and Obligor's those of other programs."""
    return max(
        member["metrics"].get("task_counts", {}).get("executing", 0), len(tickets_on(member))
    )


async def examine(terms: str) -> tuple[str, str | None, dict[str, str]]:
    """This runs on a worker, off the event loop that keeps it in the cluster."""
    if refused := await asyncio.to_thread(refusal, Terms.model_validate_json(terms)):
        log.error("Refused: %s", refused)
    else:
        await asyncio.to_thread(limit_blas)
    return code_version(), refused, await asyncio.to_thread(study_versions)
