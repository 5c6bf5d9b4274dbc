"""Jobs and schedules on a server, from Python."""

import os
import uuid
from collections.abc import Iterable, Mapping
from typing import Any, Self
from urllib.parse import quote

from obligor._arguments import Deliveries, PathLike
from obligor._connection import Connection
from obligor._job import Job
from obligor._job_body import job_body
from obligor._schedule import Schedule, limits_body, settings_body

DEFAULT_URL = "http://127.0.0.1:8000"
SUBMIT_PATIENCE = 10.0


class Client:
    """A connection to `obligor serve`. Threads may share one.

    Args:
        url: The server's address. By default `OBLIGOR_URL`, or else port 8000 of this machine.
        token: For a server that needs one. By default `OBLIGOR_TOKEN`.
        patience: How many seconds the server may be away while a job is waited for.
    """

    def __init__(
        self, url: str | None = None, token: str | None = None, *, patience: float = 600
    ) -> None:
        self._connection = Connection(
            url or os.environ.get("OBLIGOR_URL") or DEFAULT_URL,
            token or os.environ.get("OBLIGOR_TOKEN"),
            patience,
        )
        self.url = self._connection.url

    def submit(
        self,
        job: PathLike,
        inputs: Mapping[str, Any] | None = None,
        options: Mapping[str, Any] | None = None,
        *,
        name: str | None = None,
        priority: int = 0,
        partitions: int | None = None,
        sweep: Mapping[str, Iterable[Any]] | None = None,
        upload: bool = True,
        idempotency_key: str | None = None,
        deliver: Deliveries | None = None,
    ) -> Job:
        """Send a job, and return as soon as the server has accepted it.

        `job`, `inputs`, `options`, `name`, `partitions`, `sweep` and `deliver` are those of
        `obligor.run`. The server makes the deliveries, to the places that its operator allows.

        Args:
            priority: From -100 to 100. Higher goes first. Above 0 is for admins.
            upload: Whether to send the files. If not, the server reads their paths itself, which
                must lie in a folder that it allows. DataFrames are sent either way.
            idempotency_key: Submitting the same job under the same key gives the first one.
        """
        body = job_body(self._connection, job, inputs, options, name, sweep, upload, deliver)
        record = self._connection.json(
            "POST",
            "jobs",
            json={**body, "priority": priority, "partitions": partitions},
            # Under a key it is safe to ask again when the answer was lost.
            headers={"Idempotency-Key": quote(idempotency_key or uuid.uuid4().hex)},
            patience=min(SUBMIT_PATIENCE, self._connection.patience),
        )
        return Job(self._connection, record)

    def job(self, job_id: int) -> Job:
        """Return the `Job` with this number."""
        return Job(self._connection, self._connection.json("GET", f"jobs/{int(job_id)}"))

    def jobs(
        self,
        search: str | None = None,
        *,
        state: str | None = None,
        study: str | None = None,
        limit: int | None = 50,
    ) -> list[Job]:
        """Return the jobs, the newest first and at most `limit`, or all with `limit=None`.

        `search` looks at the number, name, study, submitter and file names.
        """
        records = self._connection.items("jobs", limit, search=search, state=state, study=study)
        # A job that arrives between two pages shifts one that was seen onto the second.
        distinct = {record["id"]: record for record in records}
        return [Job(self._connection, record) for record in distinct.values()]

    def cancel(self, job_id: int) -> Job:
        """Stop the job with this number, and return it."""
        return self.job(job_id).cancel()

    def retry(self, job_id: int) -> Job:
        """Queue the failed or cancelled job with this number again, and return it."""
        return self.job(job_id).retry()

    def schedule(
        self,
        job: PathLike,
        inputs: Mapping[str, Any] | None = None,
        options: Mapping[str, Any] | None = None,
        *,
        cron: str | None = None,
        timezone: str = "UTC",
        name: str | None = None,
        priority: int = 0,
        sweep: Mapping[str, Iterable[Any]] | None = None,
        upload: bool = False,
        alert_above: Mapping[str, float] | None = None,
        alert_below: Mapping[str, float] | None = None,
        on_change: bool = False,
        rest: str = "15s",
        after: int | Schedule | None = None,
        deadline: str | None = None,
        max_age: str | None = None,
        min_coverage: float = 0.9,
        deliver: Deliveries | None = None,
    ) -> Schedule:
        """Have the server run a job again and again. The other arguments are those of `submit`.

        Give at least one of `cron`, `on_change` and `after`.

        Args:
            cron: Minute, hour, day, month and weekday, such as "30 6 * * 1-5".
            timezone: An IANA name, such as "Europe/Helsinki".
            upload: Whether every run uses the files as they are now. By default each run reads
                their paths afresh, which must lie in a folder that the server allows.
            alert_above: By headline number, the value above which a run raises an alert.
            alert_below: The same for values below.
            on_change: Whether to start when the job's files have changed and then rested.
            rest: How long the files must stay the same, such as "2m".
            after: A schedule, or its number, after each of whose good runs to start.
            deadline: A cron expression. At each of its times, an alert is raised if no good run
                has come since the one before.
            max_age: The age of the data's newest date, such as "3d", past which a run is stale.
            min_coverage: The headline number `coverage` below which a run is incomplete.
        """
        body = job_body(self._connection, job, inputs, options, name, sweep, upload, deliver)
        body |= limits_body(alert_above, alert_below)
        body |= settings_body(
            cron=cron,
            timezone=timezone,
            on_change=on_change,
            rest=rest,
            after=after,
            deadline=deadline,
            max_age=max_age,
            min_coverage=min_coverage,
        )
        record = self._connection.json("POST", "schedules", json=body | {"priority": priority})
        return Schedule(self._connection, record)

    def schedules(self) -> list[Schedule]:
        """Return all the server's schedules."""
        return [Schedule(self._connection, each) for each in self._connection.items("schedules")]

    def get_schedule(self, schedule_id: int) -> Schedule:
        """Return the `Schedule` with this number."""
        record = self._connection.json("GET", f"schedules/{int(schedule_id)}")
        return Schedule(self._connection, record)

    def audit_log(
        self, *, actor: str | None = None, job_id: int | None = None, limit: int | None = 50
    ) -> list[dict[str, Any]]:
        """Return who did what and when, the newest first, also to jobs that are since deleted."""
        about = {} if job_id is None else {"subject": "job", "subject_id": job_id}
        return self._connection.items("audit", limit, actor=actor, **about)

    def storage(self) -> dict[str, Any]:
        """Return the bytes that the server's storage holds by their use, and the largest jobs."""
        return self._connection.json("GET", "storage")

    def close(self) -> None:
        """Close the connection, as the end of a `with` block does."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Client of {self.url}>"
