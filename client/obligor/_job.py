"""A job on a server."""

import html
import json
import math
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self
from urllib.parse import quote

import polars as pl

from obligor._connection import Connection, input_error
from obligor._progress import progress_bars
from obligor._result import Result
from obligor_scheduler.records import UNFINISHED
from obligor_scheduler.running.remaining_work import StageProgress
from obligor_workers.base.errors import ObligorError

FIRST_PAUSE, LONGEST_PAUSE = 0.05, 1.0


class Job:
    """A job on a server, as a `Client` returns it.

    It has an `id`, a `name`, a `study` and the `url` of its page. `record` holds all that the
    server last said of it.
    """

    def __init__(self, connection: Connection, record: dict[str, Any]) -> None:
        self._connection = connection
        self.record = record
        self.id: int = record["id"]
        self.name: str = record["name"]
        self.study: str = record["study"]
        self.url = f"{connection.url}/jobs/{self.id}"

    @property
    def state(self) -> str:
        """The server is asked for it: "queued", "running", "succeeded", "failed" or "cancelled"."""
        return self.refresh().record["state"]

    def refresh(self) -> Self:
        """Ask the server for the job's `record` again, and return the job."""
        self.record = self._connection.json("GET", f"jobs/{self.id}")
        return self

    def wait(self, timeout: float | None = None, *, progress: bool | None = None) -> Self:
        """Return the job once it has ended, well or not, even if the server restarts meanwhile.

        Args:
            timeout: Seconds after which to raise `TimeoutError`. The job goes on.
            progress: Whether to show progress bars. By default they show on a terminal.
        """
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        pause = FIRST_PAUSE
        with progress_bars(progress) as watch:
            while True:
                patience = min(self._connection.patience, deadline - time.monotonic())
                self.record = self._connection.json("GET", f"jobs/{self.id}", patience=patience)
                stages = self.record["stages"]
                watch([StageProgress(each["name"], each["done"], each["total"]) for each in stages])
                if self.record["state"] not in UNFINISHED:
                    return self
                if time.monotonic() >= deadline:
                    standing = f"Job {self.id} is still {self.record['state']}."
                    raise TimeoutError(f"{standing} {self.record['waiting'] or ''}".strip())
                time.sleep(pause)
                pause = min(1.5 * pause, LONGEST_PAUSE)

    def result(self, timeout: float | None = None, *, progress: bool | None = None) -> Result:
        """Wait as `wait` does, and return the `Result` that `obligor.run` would have given.

        Raises:
            InputError: The job or its data has a fault, which the message names.
            ObligorError: The job failed otherwise, or was cancelled.
        """
        record = self.wait(timeout, progress=progress).record
        if record["state"] == "cancelled":
            raise ObligorError(f"Job {self.id} was cancelled.")
        if record["state"] == "failed":
            if record["fault"] == "input":
                error = input_error(record["error"], record["error_field"], record.get("problems"))
                raise error.within(f"Job {self.id} failed")
            raise ObligorError(f"Job {self.id} failed: {record['error']}")
        return Result(RemoteResult(self._connection, self.id))

    def cancel(self) -> Self:
        """Stop a queued or running job, and return it. `retry` can take it up again."""
        self.record = self._connection.json("POST", f"jobs/{self.id}/cancel")
        return self

    def retry(self) -> Self:
        """Queue a failed or cancelled job again. Its finished tasks are not repeated."""
        self.record = self._connection.json("POST", f"jobs/{self.id}/retry")
        return self

    def deliveries(self, timeout: float | None = None) -> list[dict[str, Any]]:
        """Wait for the job and for an attempt at each of its deliveries, and tell how they stand.

        Each has its `place`, its `state`, such as "delivered" or "failed", and any `error`. The
        server goes on trying one that has failed.
        """
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            found = self.wait(timeout, progress=False).record.get("deliveries", [])
            if all(each["state"] != "pending" for each in found):
                return found
            if time.monotonic() >= deadline:
                raise TimeoutError(f"Job {self.id} is still being delivered.")
            time.sleep(LONGEST_PAUSE / 4)

    def deliver(self, number: int | None = None) -> Self:
        """Have a delivery sent again. By default: those that failed or, if none did, all."""
        chosen = {} if number is None else {"number": number}
        self.record = self._connection.json("POST", f"jobs/{self.id}/deliver", params=chosen)
        return self

    def delete(self) -> None:
        """Delete a job that has ended, and its result."""
        self._connection.request("DELETE", f"jobs/{self.id}")

    def lock(self, reason: str = "") -> Self:
        """Protect the result and its inputs from deletion, and return the job.

        The `reason` is kept in the audit log.
        """
        self.record = self._connection.json(
            "POST", f"jobs/{self.id}/lock", params={"reason": reason}
        )
        return self

    def unlock(self) -> Self:
        """Let a locked job be deleted again, and return it. Only an admin may do this."""
        self.record = self._connection.json("POST", f"jobs/{self.id}/unlock")
        return self

    def rerun(self) -> "Job":
        """Compute a locked job afresh, as a new job that has a `reproduction`."""
        return Job(self._connection, self._connection.json("POST", f"jobs/{self.id}/rerun"))

    def reproduction(self, timeout: float | None = None) -> dict[str, Any]:
        """Wait for a rerun, and tell whether its tables came out the same as its original's.

        The answer has `same`, a `statement` in words, and the `differences` by table.
        """
        self.result(timeout)
        return self._connection.json("GET", f"jobs/{self.id}/reproduction")

    def __repr__(self) -> str:
        return f"<Job {self.id} {self.name!r}: {self.record['state']}>"

    def _repr_html_(self) -> str:
        link = f'<a href="{html.escape(self.url)}" target="_blank">Job {self.id}</a>'
        return f"{link} <b>{html.escape(self.name)}</b>: {html.escape(self.record['state'])}"


@dataclass(frozen=True)
class RemoteResult:
    """A `ResultSource` that downloads each part when it is asked for."""

    connection: Connection
    job_id: int

    @cached_property
    def manifest(self) -> dict[str, Any]:
        return json.loads(self.file("manifest.json"))

    def table(self, name: str) -> pl.DataFrame:
        return pl.read_parquet(self.file(f"tables/{name}.parquet"))

    def file(self, name: str) -> bytes:
        path = f"jobs/{self.job_id}/files/{quote(name)}"
        return self.connection.request("GET", path, patience=self.connection.patience).content
