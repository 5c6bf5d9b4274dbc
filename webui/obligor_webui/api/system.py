"""The server itself: its studies, limits, workers and health."""

from flask import Response, g, jsonify

from obligor_webui.api.answers import Cluster, Health, Page, Server, Study
from obligor_webui.api.openapi import document
from obligor_webui.api.paging import sliced
from obligor_webui.api.requests import Paging
from obligor_webui.api.routing import route
from obligor_webui.site import service, site, study_named
from obligor_workers.base.version import RELEASE
from obligor_workers.studies import study_names


@route("GET", "/studies", allow="viewer")
def list_studies(query: Paging) -> Page[Study]:
    """List the studies, with their inputs, options and tables."""
    return sliced(Page[Study], list(map(get_study, study_names())), query)


@route("GET", "/studies/<name>", allow="viewer")
def get_study(name: str) -> Study:
    """Describe a study."""
    study = study_named(name)
    return Study.model_validate({**vars(study), "options": study.options.model_json_schema()})


@route("GET", "/server", allow="viewer")
def get_server() -> Server:
    """Get the server's version and limits, and who it takes the caller for."""
    return Server(
        version=RELEASE,
        user=g.user,
        role=g.role,
        max_upload=site().settings.max_upload,
        allowed_folders=list(map(str, service().allowed_folders)),
        writable_folders=list(map(str, service().outlets.folders or ())),
        destinations=service().outlets.destination_names,
    )


@route("GET", "/workers", allow="viewer")
def get_workers() -> Cluster:
    """Get the workers, the length of the queue, and what keeps jobs from running."""
    return Cluster.model_validate(service().health())


@route("GET", "/health", allow="anyone")
def get_health() -> Health:
    """Tell whether the server can run jobs. It answers 503 if it cannot even accept them."""
    return Health(status="degraded" if service().health().problem else "ok")


@route("GET", "/openapi.json", allow="viewer", media=("application/json",))
def get_openapi() -> Response:
    """Get this document."""
    return jsonify(document())
