"""The server under load: a large upload, a long history and many clients."""

import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import httpx
import polars as pl
import psutil

import obligor
from benchmarks.measure import MEGABYTE, OBLIGOR, best_seconds, show
from obligor_scheduler.intake.submission import Submission
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import ledger
from obligor_workers.jobs.resolving import resolve
from obligor_workers.tables.declared.source import Source

UPLOAD_BYTES = 10**9
CLIENTS, JOBS_EACH = 20, 3
FIRMS = pl.DataFrame(
    {"firm": ["A", "B"], "date": "2020-12-31", "market_cap": 500.0, "liabilities": 400.0}
).with_columns(equity_vol=0.4, rate=0.02)


@contextmanager
def server(home: Path) -> Iterator[tuple[psutil.Process, httpx.Client]]:
    command = [*OBLIGOR, "serve", "--port", "0"]
    settings = {"OBLIGOR_HOME": str(home), "OBLIGOR_PROCESSES": "1", "OBLIGOR_LOG_LEVEL": "ERROR"}
    with psutil.Popen(command, env=os.environ | settings, stdout=subprocess.PIPE) as process:
        try:
            url = next(word for word in process.stdout.readline().split() if b"://" in word)
            with httpx.Client(base_url=url.decode(), trust_env=False, timeout=300) as web:
                while web.get("/api/v1/health").json()["status"] != "ok":
                    time.sleep(0.2)
                yield process, web
        finally:
            process.terminate()


def added_megabytes(process: psutil.Process, work: Callable[[], httpx.Response]) -> float:
    peak = before = process.memory_info().rss
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        while not running.done():
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
        running.result().raise_for_status()
    return (peak - before) / MEGABYTE


def upload(process: psutil.Process, web: httpx.Client, folder: Path) -> None:
    path, lines = folder / "prices.csv", b"F000001,2020-12-31,12.50\n" * 40_000
    with path.open("wb") as stream:
        stream.write(b"firm,date,price\n")
        stream.writelines([lines] * (UPLOAD_BYTES // len(lines)))
    ways = {
        "the API": lambda file: web.post("/api/v1/datasets?name=prices.csv", content=file),
        "the form": lambda file: web.post("/new/merton", files={"inputs.prices.upload": file}),
    }
    for way, send in ways.items():
        with path.open("rb") as file:
            added = added_megabytes(process, partial(send, file))
        work = f"Server memory added by a 1 GB upload through {way}"
        show(work, f"{added:.0f} MB", "under 200 MB", added < 200)
    assert web.get("/api/v1/datasets").json()["items"][0]["size"] == path.stat().st_size


def many_clients(url: str) -> None:
    start = threading.Barrier(CLIENTS)

    def submit(number: int) -> list[int]:
        inputs = {"fundamentals": FIRMS.with_columns(market_cap=500.0 + number)}
        with obligor.Client(url, patience=0) as client:  # No second try hides an error.
            start.wait()
            return [client.submit("merton", inputs).id for _ in range(JOBS_EACH)]

    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [pool.submit(submit, number) for number in range(CLIENTS)]
    errors = sum(client.exception() is not None for client in clients)
    jobs = {job for client in clients if not client.exception() for job in client.result()}
    met = not errors and len(jobs) == CLIENTS * JOBS_EACH
    show(f"{CLIENTS} clients submitting at once", f"{len(jobs)} jobs, {errors} errors", "none", met)


def store_jobs(home: Path, count: int) -> None:
    """In one transaction, and cancelled, so that the server has nothing to run."""
    with Service(str(home / "jobs.sqlite"), str(home / "storage")) as service:
        dataset = service.datasets.add("firms.csv", [FIRMS.write_csv().encode()])
        submission = Submission(
            resolve("merton", {"fundamentals": Source(files=(dataset.file,))}, {})
        )
        with service.database.writing() as connection:
            for _ in range(count):
                job_id = ledger.accept(connection, submission, "ada", None, priority=0)
                ledger.end(connection, job_id, "cancelled")


def long_history(folder: Path) -> None:
    for count in (100, 10_000):
        (folder / str(count)).mkdir()
        store_jobs(folder / str(count), count)
    pages = {
        "The list of jobs": "/jobs",
        "The list, filtered by state": "/jobs?state=cancelled",
        "A job's page": "/jobs/50",
        "The workers' page": "/workers",
        "The API's list of jobs": "/api/v1/jobs",
    }
    with server(folder / "100") as (_, few), server(folder / "10000") as (_, many):
        for title, path in pages.items():
            short, long = (
                best_seconds(partial(fetch, web, path), repeats=50) for web in (few, many)
            )
            measured = f"{long / short:.2f}× ({long * 1e3:.1f} and {short * 1e3:.1f} ms)"
            show(f"{title}, 10,000 jobs against 100", measured, "at most 2×", long <= 2 * short)


def fetch(web: httpx.Client, path: str) -> None:
    web.get(path).raise_for_status()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with server(folder / "busy") as (process, web):
            upload(process, web, folder)
            many_clients(str(web.base_url))
        long_history(folder)


if __name__ == "__main__":
    main()
