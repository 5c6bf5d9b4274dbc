"""A job's report and its figures, each as a page that leads back to the job."""

from flask import Blueprint, Response, render_template, url_for
from werkzeug.exceptions import NotFound

from obligor_webui.access import allow
from obligor_webui.downloads import SANDBOX
from obligor_webui.site import service
from obligor_workers.reports.html import with_link

blueprint = Blueprint("reports", __name__)


@blueprint.get("/jobs/<int:job_id>/report")
@allow("viewer")
def show(job_id: int) -> Response:
    report = service().jobs.result(job_id).file("report.html").decode()
    page = with_link(report, url_for("jobs.show", job_id=job_id), f"← Job {job_id}")
    return Response(page, mimetype="text/html", headers={"Content-Security-Policy": SANDBOX})


@blueprint.get("/jobs/<int:job_id>/figures/<name>")
@allow("viewer")
def figure(job_id: int, name: str) -> str:
    captions = service().jobs.result(job_id).manifest["figures"]
    if name not in captions:
        raise NotFound(f"This result has no figure '{name}'. The job's page shows those it has.")
    job = service().jobs.get(job_id)
    return render_template("figure.html", job=job, name=name, caption=captions[name])
