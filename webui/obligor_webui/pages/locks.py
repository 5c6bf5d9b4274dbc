"""Locking a job's result, and running it again."""

from flask import Blueprint, g, request
from werkzeug.wrappers import Response

from obligor_scheduler.records import Job, Reproduction
from obligor_webui.access import allow
from obligor_webui.api.requests import LockQuery
from obligor_webui.pages.navigation import go_to
from obligor_webui.site import service
from obligor_workers.base.errors import ObligorError
from obligor_workers.jobs.spec import validated

blueprint = Blueprint("locks", __name__, url_prefix="/jobs/<int:job_id>")


@blueprint.post("/lock")
@allow("owner")
def lock(job_id: int) -> Response:
    reason = validated(LockQuery, {"reason": request.form.get("reason", "").strip()}).reason
    service().locks.lock(job_id, by=g.user, reason=reason)
    return go_to("jobs.show", job_id=job_id)


@blueprint.post("/unlock")
@allow("admin")
def unlock(job_id: int) -> Response:
    service().locks.unlock(job_id, by=g.user)
    return go_to("jobs.show", job_id=job_id)


@blueprint.post("/rerun")
@allow("analyst")
def rerun(job_id: int) -> Response:
    return go_to("jobs.show", job_id=service().locks.rerun(job_id, by=g.user).id)


@blueprint.app_template_global()
def lock_reason(job: Job) -> str | None:
    entries = service().audit.find(action="locked", subject="job", subject_id=job.id, limit=1)
    return next((entry.detail for entry in entries.items), None)


@blueprint.app_template_global()
def reruns_of(job: Job) -> list[Job]:
    return service().jobs.find(rerun_of=job.id, limit=10).items


@blueprint.app_template_global()
def reproduction_of(rerun: Job) -> Reproduction | str:
    """Return how a rerun compares with its original, or why that cannot be told."""
    try:
        return service().locks.reproduction(rerun.id)
    except (ObligorError, OSError) as error:
        return str(error)
