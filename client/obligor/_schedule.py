"""A schedule on a server."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, Self

from obligor._connection import Connection
from obligor._job import Job
from obligor_scheduler.intake.limits import Limits
from obligor_workers.jobs.spec import validated


class Schedule:
    """Made by a `Client`. `record` holds what the server last said of the schedule."""

    def __init__(self, connection: Connection, record: dict[str, Any]) -> None:
        self._connection = connection
        self.record = record
        self.id: int = record["id"]
        self.name: str = record["name"]
        self.cron: str = record["cron"]
        self.timezone: str = record["timezone"]
        self.url = f"{connection.url}/schedules/{self.id}"

    @property
    def paused(self) -> bool:
        return self.record["paused"]

    @property
    def next_times(self) -> list[datetime]:
        return list(map(datetime.fromisoformat, self.record["next_times"]))

    def pause(self) -> Self:
        self.record = self._connection.json("POST", f"schedules/{self.id}/pause")
        return self

    def resume(self) -> Self:
        self.record = self._connection.json("POST", f"schedules/{self.id}/resume")
        return self

    def set_limits(
        self,
        *,
        alert_above: Mapping[str, float] | None = None,
        alert_below: Mapping[str, float] | None = None,
    ) -> Self:
        """Replace all its limits on headline numbers."""
        body = limits_body(alert_above, alert_below)
        self.record = self._connection.json("PUT", f"schedules/{self.id}/limits", json=body)
        return self

    def run_now(self) -> Job:
        return Job(self._connection, self._connection.json("POST", f"schedules/{self.id}/runs"))

    def runs(self, limit: int | None = 50) -> list[dict[str, Any]]:
        """Past runs, the newest first, with those that were skipped or refused."""
        return self._connection.items(f"schedules/{self.id}/runs", limit)

    def remove(self) -> None:
        """Its jobs stay."""
        self._connection.request("DELETE", f"schedules/{self.id}")

    def __repr__(self) -> str:
        paused = ", paused" if self.paused else ""
        return f"<Schedule {self.id} {self.name!r}: {self.cron!r} in {self.timezone}{paused}>"


def limits_body(
    above: Mapping[str, float] | None, below: Mapping[str, float] | None
) -> dict[str, Any]:
    limits = validated(Limits, {"alert_above": above or {}, "alert_below": below or {}})
    return limits.model_dump(exclude_defaults=True)
