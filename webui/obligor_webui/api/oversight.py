"""The audit log, the alerts and what the storage holds."""

from flask import g

from obligor_scheduler.maintenance.usage import usage
from obligor_webui.api.answers import Alert, AuditEntry, Page, Usage
from obligor_webui.api.paging import paged
from obligor_webui.api.requests import AuditQuery, Paging
from obligor_webui.api.routing import route
from obligor_webui.site import service


@route("GET", "/audit", allow="viewer")
def list_audit_log(query: AuditQuery) -> Page[AuditEntry]:
    """List who did what, the newest first."""
    found = service().audit.find(**query.model_dump())
    return paged(Page[AuditEntry], found.items, found.total, query)


@route("GET", "/alerts", allow="viewer")
def list_alerts(query: Paging) -> Page[Alert]:
    """List alerts, the newest first."""
    found = service().alerts.find(**query.model_dump())
    return paged(Page[Alert], found.items, found.total, query)


@route("POST", "/alerts/test", 201, allow="admin")
def send_test_alert() -> Alert:
    """Send an alert to the operator's destinations, to see that it arrives."""
    return Alert.model_validate(service().alerts.add_test(by=g.user))


@route("GET", "/storage", allow="viewer")
def get_storage() -> Usage:
    """Tell what the storage holds. This lists every file, so it can be slow."""
    return Usage.model_validate(usage(service()))
