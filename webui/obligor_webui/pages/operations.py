"""The alerts, the storage and the audit log."""

from typing import get_args

from flask import Blueprint, g, render_template, request
from werkzeug.wrappers import Response

from obligor_scheduler.maintenance.usage import usage
from obligor_scheduler.records import Subject
from obligor_webui.access import allow
from obligor_webui.pages.navigation import Pager, go_to
from obligor_webui.site import service

blueprint = Blueprint("operations", __name__)


@blueprint.get("/alerts")
@allow("viewer")
def alerts() -> str:
    pager = Pager.asked(25)
    return render_template(
        "operations/alerts.html",
        destinations=service().alerts.destinations(),
        found=service().alerts.find(limit=pager.size, offset=pager.offset),
        pager=pager,
        orphan=service().alerts.get(request.args.get("alert", 0, int)),
    )


@blueprint.post("/alerts/test")
@allow("admin")
def test_alert() -> Response:
    service().alerts.add_test(by=g.user)
    return go_to(".alerts")


@blueprint.get("/storage")
@allow("viewer")
def storage() -> str:
    return render_template("operations/storage.html", usage=usage(service()))


@blueprint.get("/audit")
@allow("viewer")
def audit_log() -> str:
    pager, subjects = Pager.asked(50), get_args(Subject)
    found = service().audit.find(
        search=request.args.get("search", ""),
        actor=request.args.get("actor"),
        subject=next((each for each in subjects if each == request.args.get("subject")), None),
        subject_id=request.args.get("number", type=int),
        limit=pager.size,
        offset=pager.offset,
    )
    return render_template("operations/audit_log.html", found=found, pager=pager, subjects=subjects)
