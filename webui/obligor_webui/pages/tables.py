"""A result's table as a page: filtered, sorted, and downloaded as it is shown."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, render_template, url_for

from obligor_scheduler.records import JobDetail
from obligor_webui.access import allow, may
from obligor_webui.display.columns import declared_table
from obligor_webui.pages.browsing import browse
from obligor_webui.pages.firms import history_of
from obligor_webui.result_tables import TableView
from obligor_webui.site import service
from obligor_workers.jobs.results.stored import StoredResult

blueprint = Blueprint("tables", __name__)


@blueprint.get("/jobs/<int:job_id>/tables/<name>")
@allow("viewer")
def show(job_id: int, name: str) -> tuple[str, int]:
    job, result = service().jobs.get(job_id), service().jobs.result(job_id)
    browsed = browse(TableView(result, name), declared_table(job.job, name))
    page = render_template("table.html", job=job, browsed=browsed, links=_links(job, result))
    return page, 422 if browsed.refusal else 200


def _links(job: JobDetail, result: StoredResult) -> dict[str, Callable[[Any], str]]:
    """Where the values of a column lead."""
    if job.job.sweep and may(url_for("new_job.copy_job", job_id=job.id)):
        return {"variant": lambda each: url_for("new_job.copy_job", job_id=job.id, variant=each)}
    if history_of(job.study, result):
        return {"firm": lambda each: url_for("firms.show", job_id=job.id, firm=each)}
    return {}
