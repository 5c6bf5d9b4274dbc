"""What a server's pages cost with many schedules, beside the list of jobs in the same store."""

import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import sqlalchemy as sa

from benchmarks.measure import show
from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.standing import RunResult
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import ledger, schema
from obligor_workers.studies import load_study
from tests.webui.support import job_request, open_service, web_client

SCHEDULES, PAST_RUNS = 300, 250


def fill(service: Service) -> None:
    """Each schedule has a year of skipped times, and then a good run that breaks its limit."""
    number = {"value": 0.5, "lower": None, "upper": None, "status": "ok", "style": "number"}
    headline = {
        each.name: number | {"label": each.label} for each in load_study("merton").headlines
    }
    request, limits = job_request(service), Limits(alert_above={"mean_pd": 0.02})
    times = [datetime(2020, 1, 1, tzinfo=UTC) + timedelta(days=day) for day in range(PAST_RUNS)]
    for count in range(SCHEDULES):
        cron = f"{count % 60} {count // 60} * * 1-5"
        added = service.schedules.add(request, cron=cron, timezone="Asia/Tokyo", limits=limits)
        run = {"schedule_id": added.id, "manual": False, "outcome": "skipped"}
        with service.database.writing() as connection:
            past = [run | {"due_at": at, "fired_at": at} for at in times]
            connection.execute(sa.insert(schema.schedule_runs), past)
        job, kept = service.schedules.run_now(added.id), {"result_key": "", "headline": headline}
        with service.database.writing() as connection:
            ledger.end(connection, job.id, "succeeded", RunResult(headline=headline), **kept)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, open_service(Path(folder)) as service:
        fill(service)
        web = web_client(service)

        def cpu_seconds(path: str) -> float:
            started = time.process_time()
            if (status := web.get(path).status_code) != 200:
                raise SystemExit(f"{path} answered {status}.")
            return time.process_time() - started

        paths = "/jobs", "/schedules", "/metrics", "/api/v1/schedules"
        jobs, *others = (min(cpu_seconds(path) for _ in range(4)) for path in paths)
        for path, seconds in zip(paths[1:], others, strict=True):
            measured = (
                f"{1000 * seconds:.0f} ms of CPU; a page of 25 jobs takes {1000 * jobs:.0f} ms"
            )
            show(f"`{path}` with {SCHEDULES} schedules", measured)


if __name__ == "__main__":
    main()
