"""A schedule on a server."""

from datetime import datetime
from typing import Any, Self

from obligor._connection import Connection
from obligor._job import Job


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
