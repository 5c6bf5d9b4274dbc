"""A firm's page and filtered tables from 7 million rows, against the same from 7,000.

The rows are simulated, in the shape of `distance-to-default`'s, and stored as a task stores them.
Every request asks for something that its server has not been asked for before.
"""

import tempfile
from collections.abc import Iterator
from datetime import date
from functools import partial
from pathlib import Path

import httpx
import numpy as np
import polars as pl
import psutil

from benchmarks.measure import best_seconds, show
from benchmarks.web import fetch, server
from obligor_scheduler.intake.submission import Submission
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import ledger
from obligor_workers.jobs.resolving import resolve
from obligor_workers.studies import load_study
from obligor_workers.tables.declared.source import Source
from tests.webui.stored_tables import store_tables

STUDY = load_study("distance-to-default")
HISTORY = STUDY.firm_history
DECLARED = next(table for table in STUDY.tables if table.name == HISTORY.table)
NUMBERS = [each.name for each in DECLARED.columns if each.style not in ("text", "date")]
MONTHS = pl.date_range(date(1995, 1, 1), date(2024, 2, 1), "1mo", eager=True).dt.month_end()
FEW_FIRMS, MANY_FIRMS, FIRMS_IN_A_PART = 20, 20_000, 250
REQUESTS, TARGET = 9, 5
TABLE = "/jobs/1/tables/firm_dates"
PAGES = {
    "A firm's page": "/jobs/1/firm?firm={firm}",
    "A table filtered by firm": TABLE + "?filter=firm:{other}",
    "A table filtered by date": TABLE + "?filter=date:{month}",
    "A table filtered by firm and year": TABLE + "?filter=firm:{firm}&filter=date:{month:%Y}",
    "The API's rows of a firm": "/api/v1" + TABLE + "?filter=firm:{firm}&filter=status:ok",
}
SCANS = {
    "A table filtered by a range of numbers": TABLE + "?filter=pd:>0.9{month:%Y}",
    "The whole table, sorted by a number": TABLE + "?sort={number}",
    "One date, sorted by PD": TABLE + "?filter=date:{month}&sort=pd",
}


def firm_dates(firms: int) -> Iterator[pl.DataFrame]:
    """Firms are dealt out over the parts, as a hash of their names would deal them."""
    random, parts = np.random.default_rng(0), max(firms // FIRMS_IN_A_PART, 4)
    for part in range(parts):
        names = pl.DataFrame({"firm": [f"F{each:05}" for each in range(part, firms, parts)]})
        rows = names.join(MONTHS.to_frame("date"), how="cross", maintain_order="left_right")
        yield rows.with_columns(
            as_of="date",
            statement_date="date",
            industry=pl.col("firm").str.tail(1),
            status=pl.Series(random.choice(["ok", "no_statement"], rows.height, p=[0.99, 0.01])),
            **{name: pl.Series(random.random(rows.height)) for name in NUMBERS},
        )


def store_job(home: Path, firms: int) -> None:
    home.mkdir()
    medians = [pl.col(name).median() for chart in HISTORY.charts for name in chart.columns]
    by_industry = next(firm_dates(100)).group_by("industry", "date").agg(medians)
    tables = {HISTORY.table: firm_dates(firms), HISTORY.industry_table: [by_industry]}
    with Service(str(home / "jobs.sqlite"), str(home / "storage")) as service:
        result = store_tables(home / "storage", tables)
        unread = Source(files=(service.datasets.add("unread.csv", [b"firm"]).file,))
        inputs = {each.name: unread for each in STUDY.inputs if each.required}
        submission = Submission(resolve(STUDY.name, inputs, {"risk_free": 0.02}))
        with service.database.writing() as connection:
            job_id = ledger.accept(connection, submission, "ada", None, priority=0)
            ledger.end(connection, job_id, "succeeded", result_key=result.key)


def paths(pattern: str) -> list[str]:
    """Requests of one kind, no two alike."""
    return [
        pattern.format(
            firm=f"F{turn:05}",
            other=f"F{turn + REQUESTS:05}",
            month=MONTHS[37 * turn],
            number=NUMBERS[turn],
        )
        for turn in range(REQUESTS)
    ]


def timed(process: psutil.Process, web: httpx.Client, path: str) -> tuple[float, float]:
    """The seconds that a request takes, and those of the server's processor time."""
    before = sum(process.cpu_times()[:2])
    seconds = best_seconds(partial(fetch, web, path), repeats=1)
    return seconds, sum(process.cpu_times()[:2]) - before


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        homes = {firms: Path(scratch, str(firms)) for firms in (FEW_FIRMS, MANY_FIRMS)}
        for firms, home in homes.items():
            store_job(home, firms)
        with server(homes[FEW_FIRMS]) as few, server(homes[MANY_FIRMS]) as many:
            for _, web in (few, many):  # Compiles templates, and reads nothing of the long table.
                fetch(web, f"/jobs/1/tables/{HISTORY.industry_table}")
            for title, pattern in (PAGES | SCANS).items():
                timings = np.array([[timed(*at, p) for at in (few, many)] for p in paths(pattern)])
                seconds, work = timings[..., 0], timings[..., 1].sum(axis=0)
                short, long = np.median(seconds, axis=0)
                measured = (
                    f"{long / short:.1f}× ({long * 1e3:.0f} and {short * 1e3:.0f} ms); "
                    f"{seconds[0, 1] / seconds[0, 0]:.1f}× the first time; "
                    f"{work[1] / work[0]:.1f}× in CPU time"
                )
                target = (f"under {TARGET}×", long < TARGET * short) if title in PAGES else ()
                show(f"{title}, 7 million rows against 7,000", measured, *target)


if __name__ == "__main__":
    main()
