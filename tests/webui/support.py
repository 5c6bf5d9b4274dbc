"""Small jobs, and servers to send them to."""

import threading
import time
from contextlib import contextmanager
from functools import cache

import numpy as np
import polars as pl

from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.server.coordinator import Coordinator
from obligor_scheduler.server.service import Service
from obligor_webui.app import create_app
from obligor_webui.server import Server
from obligor_webui.settings import Settings
from obligor_workers.tables.declared.source import Source

MARKUP = '<img src=x onerror="document.title=1">{{ 7*191 }}'
FORMULA = "=SUM(1,2)"
ROWS = 120


@cache
def panel():
    """Simulated firm-years that need no other input. Two firms have names that look like code."""
    random = np.random.default_rng(0)
    firms = [MARKUP, FORMULA, *(f"F{number:02}" for number in range(18))]
    return pl.DataFrame(
        {
            "firm": np.repeat(firms, 6),
            "date": [f"{year}-12-31" for _ in firms for year in range(2015, 2021)],
            **{
                name: random.uniform(low, high, ROWS).round(4)
                for name, low, high in [
                    ("market_cap", 300, 900),
                    ("liabilities", 200, 900),
                    ("equity_vol", 0.4, 0.7),
                    ("beta", 0.6, 1.4),
                    ("market_vol", 0.15, 0.2),
                    ("rate", 0.01, 0.03),
                    ("book_equity", 100, 800),
                    ("sales", 100, 2000),
                ]
            },
        }
    )


def csv(frame=None):
    return (panel() if frame is None else frame).write_csv().encode()


def open_service(folder):
    """With a store, a storage and one allowed folder of its own."""
    (folder / "data").mkdir()
    return Service(
        str(folder / "jobs.sqlite"), str(folder / "storage"), allowed_folders=[folder / "data"]
    )


def job_request(service, name="A job", *, frame=None, file_name="firms.csv", **options):
    source = Source(files=(service.datasets.add(file_name, [csv(frame)]).file,))
    return JobRequest(study="merton", name=name, inputs={"fundamentals": source}, options=options)


def submit(service, *arguments, **options):
    return service.jobs.submit(job_request(service, *arguments, **options), submitted_by="ada").id


def coordinating(service):
    return Coordinator(service, ThreadEngine())


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.05)


def run_queue(service):
    with coordinating(service):
        wait_until(lambda: all(job.finished for job in service.jobs.find().items))


def web_client(service, **settings):
    """Requests go straight to the application: nothing listens, whatever the settings' host."""
    return create_app(service, Settings(**settings)).test_client()


@contextmanager
def serving(service, port=0, **settings):
    """The real server on loopback, in a thread."""
    server = Server(service, Settings(port=port, **settings))
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield server.url
    finally:
        server.stop()
        thread.join()
