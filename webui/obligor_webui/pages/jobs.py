"""The list of jobs, and one job's page."""

from datetime import datetime
from functools import lru_cache
from typing import Any

from flask import Blueprint, g, render_template, request, url_for
from werkzeug.wrappers import Response

from obligor_scheduler.errors import NotFound
from obligor_scheduler.records import STATES, JobDetail
from obligor_scheduler.server.service import Service
from obligor_webui.access import allow, may
from obligor_webui.display.columns import declared_table
from obligor_webui.display.differences import job_differences
from obligor_webui.forms.offers import offers_after
from obligor_webui.pages.firms import history_of
from obligor_webui.pages.navigation import Pager, go_to
from obligor_webui.result_tables import TableView
from obligor_webui.site import service
from obligor_workers.base.errors import StorageError
from obligor_workers.jobs.choices import choices
from obligor_workers.jobs.results.bundle import REAL_NAMES, is_anonymised
from obligor_workers.reports.layout import title_block
from obligor_workers.studies import study_names

blueprint = Blueprint("jobs", __name__)


@blueprint.get("/")
@allow("viewer")
def home() -> Response:
    is_first = may(url_for("new_job.choose")) and not service().jobs.find(limit=1).total
    return go_to("new_job.choose" if is_first else "jobs.index")


@blueprint.get("/jobs")
@allow("viewer")
def index() -> str:
    pager = Pager.asked(25)
    search, study = request.args.get("search", ""), request.args.get("study")
    state = next((known for known in STATES if known == request.args.get("state")), None)
    found = service().jobs.find(
        search=search, state=state, study=study, limit=pager.size, offset=pager.offset
    )
    return render_template(
        "jobs.html",
        found=found,
        pager=pager,
        choices={job.id: _choices(service(), job.id, job.submitted_at) for job in found.items},
        filtered=bool(search or state or study),
        states=STATES,
        studies=study_names(),
    )


@blueprint.get("/jobs/<int:job_id>")
@allow("viewer")
def show(job_id: int) -> str:
    jobs = service().jobs
    job = jobs.get(job_id)
    return render_template(
        "job.html",
        job=job,
        events=jobs.events(job_id),
        changes=job.copy_of and _differences(service(), job.copy_of, job_id, job.submitted_at),
        deliveries=service().deliveries.of_job(job_id),
        dependents=jobs.dependents(job_id),
        failures=jobs.attempts(job_id, failed_only=True, limit=10).items,
        **(_result(job) if job.state == "succeeded" else {}),
    )


@blueprint.post("/jobs/<int:job_id>/cancel")
@allow("owner")
def cancel(job_id: int) -> Response:
    service().jobs.cancel(job_id, by=g.user)
    return go_to(".show", job_id=job_id)


@blueprint.post("/jobs/<int:job_id>/retry")
@allow("owner")
def retry(job_id: int) -> Response:
    service().jobs.retry(job_id, by=g.user)
    return go_to(".show", job_id=job_id)


@blueprint.post("/jobs/<int:job_id>/deliver")
@allow("owner")
def deliver(job_id: int) -> Response:
    service().deliveries.send_again(job_id, request.args.get("number", type=int), by=g.user)
    return go_to(".show", job_id=job_id)


@blueprint.post("/jobs/<int:job_id>/delete")
@allow("owner")
def delete(job_id: int) -> Response:
    service().jobs.delete(job_id, by=g.user)
    return go_to(".index")


@lru_cache(maxsize=1024)
def _choices(store: Service, job_id: int, submitted_at: datetime) -> list[str]:
    """The time is there to tell a job from a deleted one that had its number."""
    try:
        return choices(store.jobs.get(job_id).job)
    except NotFound:
        return []


@lru_cache(maxsize=1024)
def _differences(
    store: Service, other_id: int, job_id: int, submitted_at: datetime
) -> list[str] | None:
    """Word the changes from the earlier of two jobs to the later, unless one has been deleted."""
    try:
        before, after = (store.jobs.get(each).job for each in sorted((other_id, job_id)))
    except NotFound:
        return None
    return job_differences(before, after)


def _result(job: JobDetail) -> dict[str, Any]:
    try:
        result = service().jobs.result(job.id)
        manifest, history = result.manifest, history_of(job.study, result)
        firms = TableView(result, history.table).values("firm").len() if history else 0
    except (StorageError, OSError) as error:
        # The rest of the page stands, so that the job can still be copied or deleted.
        return {"unreadable": str(error)}
    recent = service().jobs.find(study=job.study, state="succeeded", limit=30).items
    return {
        "manifest": manifest,
        "title_block": list(title_block(manifest)),
        "meanings": {name: declared_table(job.job, name).help for name in manifest["tables"]},
        "firms": firms,
        "real_names": REAL_NAMES if is_anonymised(manifest) else None,
        "offers": offers_after(job.study, manifest["tables"]),
        "others": [
            (other, _differences(service(), other.id, job.id, job.submitted_at) or [])
            for other in recent
            if other.id != job.id
        ],
    }
