"""Addresses that always lead to a schedule's latest good run, for spreadsheets and dashboards.

Each answers as the route of that job does, and with no redirect, on which clients drop a token.
"""

from typing import Any

from flask import Response

from obligor_webui.api import jobs
from obligor_webui.api.answers import JobDetail, Manifest, Page
from obligor_webui.api.requests import FileQuery, RowsQuery
from obligor_webui.api.routing import route
from obligor_webui.downloads import MEDIA_TYPES
from obligor_webui.site import service

LATEST = "/schedules/<int:schedule_id>/latest"


@route("GET", LATEST, allow="viewer")
def get_latest_job(schedule_id: int) -> JobDetail:
    """Describe the job of a schedule's latest good run."""
    return jobs.get_job(service().schedules.latest_job(schedule_id))


@route("GET", f"{LATEST}/result", allow="viewer")
def get_latest_result(schedule_id: int) -> Manifest:
    """Get the manifest of a schedule's latest good run."""
    return jobs.get_result(service().schedules.latest_job(schedule_id))


@route("GET", f"{LATEST}/tables/<table>", allow="viewer")
def list_latest_rows(schedule_id: int, table: str, query: RowsQuery) -> Page[dict[str, Any]]:
    """Page through a table of a schedule's latest good run."""
    return jobs.list_table_rows(service().schedules.latest_job(schedule_id), table, query)


@route("GET", f"{LATEST}/files/<path:name>", allow="viewer", media=tuple(MEDIA_TYPES.values()))
def download_latest_file(schedule_id: int, name: str, query: FileQuery) -> Response:
    """Download a file of a schedule's latest good run, such as `tables/TABLE.csv`."""
    return jobs.download_file(service().schedules.latest_job(schedule_id), name, query)


@route("GET", f"{LATEST}/archive", allow="viewer", media=(MEDIA_TYPES[".zip"],))
def download_latest_archive(schedule_id: int) -> Response:
    """Download the whole result of a schedule's latest good run as one zip file."""
    return jobs.download_archive(service().schedules.latest_job(schedule_id))
