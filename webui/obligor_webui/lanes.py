"""Separate threads for quick, ordinary and slow requests, so that no kind can hold up another."""

from typing import Any

from flask import Flask
from waitress.task import ThreadedTaskDispatcher
from werkzeug.exceptions import HTTPException

THREADS = {"quick": 4, "ordinary": 12, "slow": 24}
# These read the job store and nothing else, so they answer whatever the storage is doing.
QUICK = {
    *("api.get_health", "api.list_jobs", "api.get_workers", "api.get_metrics"),
    *("jobs.home", "jobs.index", "workers.index", "session.sign_in", "static"),
}
# These spend their time waiting for a child process to write a file or to check a job's data.
DOWNLOAD_ENDINGS = (
    *(".csv", ".parquet", ".xlsx", ".dta", ".pdf", ".tex", ".zip"),
    *("/archive", "/bundle", "/download"),
)
SLOW_BLUEPRINT = "new_job."


class Lanes:
    """Stands in for Waitress's dispatcher, which has one pool of threads for all requests."""

    def __init__(self, app: Flask) -> None:
        self._routes = app.url_map.bind("")
        self._pools = {lane: ThreadedTaskDispatcher() for lane in THREADS}
        for lane, pool in self._pools.items():
            pool.set_thread_count(THREADS[lane])

    def add_task(self, channel: Any) -> None:
        self._pools[self._lane(channel.requests[0])].add_task(channel)

    def shutdown(self) -> None:
        for pool in self._pools.values():
            pool.set_thread_count(0)
        for pool in self._pools.values():
            pool.shutdown()

    def _lane(self, request: Any) -> str:
        if request.error:
            return "quick"
        try:
            endpoint, _ = self._routes.match(request.path, request.command)
        except HTTPException:
            return "quick"
        if endpoint in QUICK:
            return "quick"
        is_check = endpoint.startswith(SLOW_BLUEPRINT) and request.command == "POST"
        return "slow" if is_check or request.path.lower().endswith(DOWNLOAD_ENDINGS) else "ordinary"
