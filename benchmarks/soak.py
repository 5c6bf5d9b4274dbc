"""Jobs of every study on each engine, while things go wrong: none may be lost, and none may differ.

Two servers share a PostgreSQL store. A job either starts from nothing, or shares its outputs with
recent ones, which may be running, cancelled, damaged or half cleaned away. Once its tables are
compared with those of an undisturbed run it is deleted, so that cleaning has work to do. A chain
of three counts as one job. Each job also delivers a table and a folder, which must never be seen
in part or twice.
"""

import argparse
import os
import random
import re
import shutil
import sys
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from benchmarks.mishaps import Mishaps
from benchmarks.soak_deliveries import Places
from benchmarks.soak_examples import Example, resolved, undisturbed_runs
from obligor_scheduler.errors import Conflict, Unavailable
from obligor_scheduler.server.service import Service
from obligor_workers.base.errors import InputError, StorageError
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.chains import Chain
from tests.scheduler.rig import Rig, postgres

ENGINES = ("celery", "dask", "local")
KINDS = ("files", "queries", "chains")
UNFINISHED_AT_ONCE = 24
STALL_SECONDS = 300
SUBMISSIONS = 5
DAMAGE = re.compile("The stored (copy of|file) |is not in the storage")


@dataclass(frozen=True)
class Order:
    example: Example
    partitions: int
    salt: str


class Customer:
    """Submits jobs and sees each through, doing no more than Obligor's messages tell it to."""

    def __init__(
        self, service: Service, places: Places, examples: list[Example], anew: float, seed: str
    ) -> None:
        self.service, self._places = service, places
        self.tally: Counter[str] = Counter()
        self.open: dict[int, Order] = {}
        self.earlier: dict[int, list[int]] = {}
        """For each open job, those before it in its chain."""
        self._chance, self._anew = random.Random(seed), anew
        self._orders = [self._new_order(example) for example in examples]

    def order(self) -> None:
        at = self._chance.randrange(len(self._orders))
        if self._chance.random() < self._anew:
            self._orders[at] = self._new_order(self._orders[at].example)
        self._submit(self._orders[at])
        self.tally.update(["jobs", self._orders[at].example.kind])

    def collect(self) -> None:
        for job in self.service.jobs.find(limit=4 * UNFINISHED_AT_ONCE).items:
            if job.id not in self.open:
                continue
            is_named = job.state == "failed" and DAMAGE.search(job.error)
            if job.state == "cancelled" or (job.error or "").endswith("was cancelled."):
                self.service.jobs.retry(job.id)
            elif is_named and self.earlier[job.id]:
                self.tally["named"] += 1
                self._submit(self.open[job.id])
                self._delete(job.id)
            elif is_named:
                self.tally["named"] += 1
                with suppress(Unavailable):  # The job will then name the damage again.
                    self._resolved(self.open[job.id].example.jobs[0], {}, self.open[job.id])
                self.service.jobs.retry(job.id)
            elif job.finished:
                self._close(job)

    def _close(self, job) -> None:
        order = self.open[job.id]
        try:
            verdict = "lost" if job.state == "failed" else self._delivered(job.id, order.example)
            verdict = self._compare(job.id, order.example) if verdict == "whole" else verdict
        except StorageError:  # The damage came after the job's end.
            verdict = "named"
            self._submit(order)
        if verdict == "under way":
            return
        if verdict in {"lost", "different"}:
            print(f"job {job.id}, {job.study}, is {verdict}. {job.error or ''}", file=sys.stderr)
        self.tally.update([verdict], tasks=self.service.jobs.attempts(job.id).total)
        self._delete(job.id)

    def _delete(self, job_id: int) -> None:
        for each in reversed([*self.earlier.pop(job_id), job_id]):
            with suppress(Conflict):
                self.service.jobs.cancel(each)
            self.service.jobs.delete(each)
        del self.open[job_id]

    def _delivered(self, job_id: int, example: Example) -> str:
        table, folder = deliveries = self.service.deliveries.of_job(job_id)
        if not self._places.is_whole(example, table.identifier, is_made=table.state == "delivered"):
            return "different"
        if any(each.state == "failed" for each in deliveries):
            self._compare(job_id, example)  # It raises if damage is the cause.
        if table.next_attempt_at or folder.next_attempt_at:
            return "under way"
        self.tally["deliveries"] += sum(each.state == "delivered" for each in deliveries)
        return "whole"

    def _compare(self, job_id: int, example: Example) -> str:
        result = self.service.jobs.result(job_id)
        for name in result.manifest["files"]:
            result.file(name)
        tables = {name: result.table(name) for name in result.manifest["tables"]}
        is_same = tables.keys() == example.tables.keys() and all(
            table.schema == example.tables[name].schema and table.equals(example.tables[name])
            for name, table in tables.items()
        )
        return "same" if is_same else "different"

    def _new_order(self, example: Example) -> Order:
        self.tally["anew"] += 1
        return Order(example, self._chance.randint(1, 4), uuid.uuid4().hex)

    def _resolved(self, job: Chain, ids: dict[Chain, int], order: Order) -> ResolvedJob:
        found = resolved(job, ids, self.service, order.partitions)
        return found.model_copy(update={"salt": order.salt})

    def _submit(self, order: Order) -> None:
        for _ in range(SUBMISSIONS):
            ids: dict[Chain, int] = {}
            try:
                *before, final = order.example.jobs
                for job in before:
                    ids[job] = self.service.jobs.submit(self._resolved(job, ids, order)).id
                delivering = self._resolved(final, ids, order)
                ids[final] = self._places.submit(self.service, delivering, order.example)
            except (InputError, StorageError, Unavailable) as error:
                # Cleaning took a file first, a table was damaged, or a query's connection dropped.
                refusal = error
                continue
            *earlier, last = ids.values()
            self.open[last], self.earlier[last] = order, earlier
            return
        raise refusal


def soak(customer: Customer, mishaps: Mishaps, jobs: int) -> None:
    tally, progressed = customer.tally, time.monotonic()
    while (customer.open or tally["jobs"] < jobs) and time.monotonic() - progressed < STALL_SECONDS:
        while tally["jobs"] < jobs and len(customer.open) < UNFINISHED_AT_ONCE:
            customer.order()
        before = set(customer.open)
        mishaps.happen([*before, *(each for ids in customer.earlier.values() for each in ids)])
        customer.collect()
        if before == customer.open.keys():
            time.sleep(0.2)
        else:
            progressed = time.monotonic()
    for job_id in customer.open:
        tally["lost"] += 1
        print(f"job {job_id} stalls: {customer.service.jobs.get(job_id).waiting}", file=sys.stderr)


def on_engine(
    kind: str,
    jobs: int,
    new_database: Callable[[], str],
    folder: Path,
    examples: list[Example],
    options,
) -> bool:
    folder.mkdir()
    storage, started = str(folder / "storage"), time.monotonic()
    database, places = new_database(), Places(new_database(), folder / "delivered")
    with (
        Service(database, storage) as service,
        Rig(folder, OBLIGOR_DATABASE=database, OBLIGOR_STORAGE=storage) as rig,
    ):
        engine = kind if kind == "local" else rig.hub(kind)
        for number in (1, 2):
            rig.server(f"server-{number}", engine)
            if kind != "local":
                rig.worker(f"worker-{number}", engine)
        customer = Customer(service, places, examples, options.anew, f"jobs {options.seed} {kind}")
        with Mishaps(service, rig, options.pause, f"mishaps {options.seed} {kind}") as mishaps:
            soak(customer, mishaps, jobs)
    tally = customer.tally
    row = (
        *(kind, tally["jobs"], tally["queries"], tally["chains"], tally["anew"], tally["tasks"]),
        tally["deliveries"],
        *(mishaps.tally[name] for name in Mishaps.KINDS),
        *(tally["named"], tally["lost"], tally["different"]),
        f"{(time.monotonic() - started) / 60:.1f}",
    )
    print("| " + " | ".join(map(str, row)) + " |", flush=True)
    if tally["same"] < jobs:
        logs = tempfile.mkdtemp(prefix=f"obligor-soak-{kind}-")
        for log in folder.glob("*.log"):
            shutil.copy(log, logs)
        print(f"The logs are in {logs}.", file=sys.stderr)
    return tally["same"] == jobs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000, help="on all engines together")
    parser.add_argument("--engines", nargs="+", choices=ENGINES, default=ENGINES)
    parser.add_argument("--anew", type=float, default=0.2, help="fraction that starts from nothing")
    parser.add_argument("--pause", type=float, default=20, help="mean seconds between kills")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, postgres() as new_database:
        os.environ["OBLIGOR_STORAGE"] = str(Path(scratch, "storage"))
        examples = undisturbed_runs(Path(scratch), new_database(), options.kinds)
        columns = (
            *("Engine", "Jobs", "Queries", "Chains", "From nothing", "Tasks run", "Deliveries"),
            *(*Mishaps.KINDS, "Damage named", "Lost", "Different", "Minutes"),
        )
        print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|", flush=True)
        passed = []
        for at, kind in enumerate(options.engines):
            jobs = len(range(at, options.jobs, len(options.engines)))
            folder = Path(scratch, kind)
            passed.append(on_engine(kind, jobs, new_database, folder, examples, options))
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
