"""A schedule on a server."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, Self

from obligor._arguments import Deliveries, PathLike
from obligor._connection import Connection
from obligor._job import Job
from obligor._job_body import job_body
from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.schedule_settings import ScheduleSettings
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.spec import validated


class Schedule:
    """A schedule on a server, as a `Client` returns it.

    `record` holds all that the server last said of it.
    """

    def __init__(self, connection: Connection, record: dict[str, Any]) -> None:
        self._connection = connection
        self.record = record
        self.id: int = record["id"]
        self.url = f"{connection.url}/schedules/{self.id}"

    @property
    def name(self) -> str:
        """Its jobs and its alerts carry this name."""
        return self.record["name"]

    @property
    def cron(self) -> str | None:
        """This is its cron expression, or None if it starts only on a change or after another."""
        return self.record["cron"]

    @property
    def timezone(self) -> str:
        """Its times are read in the zone of this IANA name."""
        return self.record["timezone"]

    @property
    def paused(self) -> bool:
        """A paused schedule starts no runs by itself."""
        return self.record["paused"]

    @property
    def next_times(self) -> list[datetime]:
        """These are the next times at which it falls due."""
        return list(map(datetime.fromisoformat, self.record["next_times"]))

    def pause(self) -> Self:
        """Stop it from starting runs, and return it. A job that it has submitted goes on."""
        self.record = self._connection.json("POST", f"schedules/{self.id}/pause")
        return self

    def resume(self) -> Self:
        """Let it start runs again from its next time, and return it."""
        self.record = self._connection.json("POST", f"schedules/{self.id}/resume")
        return self

    def edit(
        self,
        job: PathLike | None = None,
        inputs: Mapping[str, Any] | None = None,
        options: Mapping[str, Any] | None = None,
        *,
        name: str | None = None,
        priority: int | None = None,
        sweep: Mapping[str, Iterable[Any]] | None = None,
        upload: bool = False,
        deliver: Deliveries | None = None,
        **settings: Any,
    ) -> Self:
        """Change what is given, and keep the rest, with the past runs and the limits.

        The arguments are those of `Client.schedule`. A `job` of the same study replaces the whole
        of the old one. A setting that is given as None is removed: `edit(deadline=None)`.
        """
        body = settings_body(**settings) | {"name": name, "priority": priority}
        if job is not None:
            body["job"] = job_body(
                self._connection, job, inputs, options, name, sweep, upload, deliver
            )
        elif inputs or options or sweep or deliver is not None:
            raise InputError("To change a part of the job, give all of it: its study or its file.")
        self.record = self._connection.json("PATCH", f"schedules/{self.id}", json=body)
        return self

    def set_limits(
        self,
        *,
        alert_above: Mapping[str, float] | None = None,
        alert_below: Mapping[str, float] | None = None,
    ) -> Self:
        """Replace all its limits on headline numbers. Its last runs are judged by them at once."""
        body = limits_body(alert_above, alert_below)
        self.record = self._connection.json("PUT", f"schedules/{self.id}/limits", json=body)
        return self

    def run_now(self) -> Job:
        """Start a run at once, and return its `Job`."""
        return Job(self._connection, self._connection.json("POST", f"schedules/{self.id}/runs"))

    def latest(self) -> Job:
        """Return the job of its latest run that succeeded on fresh and whole data."""
        return Job(self._connection, self._connection.json("GET", f"schedules/{self.id}/latest"))

    def runs(self, limit: int | None = 50) -> list[dict[str, Any]]:
        """Return its past runs, the newest first, with those that were skipped or refused."""
        return self._connection.items(f"schedules/{self.id}/runs", limit)

    def remove(self) -> None:
        """Remove the schedule. Its jobs stay."""
        self._connection.request("DELETE", f"schedules/{self.id}")

    def __repr__(self) -> str:
        paused = ", paused" if self.paused else ""
        return f"<Schedule {self.id} {self.name!r}: {starts(self.record)}{paused}>"


def limits_body(
    above: Mapping[str, float] | None, below: Mapping[str, float] | None
) -> dict[str, Any]:
    limits = validated(Limits, {"alert_above": above or {}, "alert_below": below or {}})
    return limits.model_dump(exclude_defaults=True)


def settings_body(**settings: Any) -> dict[str, Any]:
    if isinstance(settings.get("after"), Schedule):
        settings["after"] = settings["after"].id
    return validated(ScheduleSettings, settings).model_dump(exclude_unset=True)


def starts(record: Mapping[str, Any]) -> str:
    """What starts a schedule, in a few words."""
    causes = (
        record["cron"] and f"{record['cron']!r} in {record['timezone']}",
        record.get("on_change") and "on change",
        record.get("after") and f"after schedule {record['after']}",
    )
    return ", ".join(filter(None, causes))
