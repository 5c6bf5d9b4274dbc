"""Every failure as one shape of JSON for the API, and as a page for the browser."""

import errno
import logging
from http import HTTPStatus
from urllib.parse import urlsplit

from flask import Response, redirect, render_template, request, url_for
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response as BaseResponse

from obligor_scheduler.errors import Conflict, NotFound, Unavailable
from obligor_webui.api.answers import Error, ErrorAnswer
from obligor_webui.api.routing import json_response
from obligor_workers.base.errors import InputError, StorageError

log = logging.getLogger(__name__)

STATUSES = {InputError: 422, NotFound: 404, Conflict: 409, Unavailable: 503, StorageError: 503}
# The code that the API gives, and the heading of the page.
NAMES = {
    400: ("bad_request", "That request was garbled"),
    401: ("unauthorized", "Sign in"),
    403: ("forbidden", "Refused"),
    404: ("not_found", "Not found"),
    405: ("method_not_allowed", "That cannot be done here"),
    409: ("conflict", "That cannot be done now"),
    413: ("too_large", "Too large"),
    415: ("unsupported_media_type", "That request was garbled"),
    422: ("invalid", "That cannot be done"),
    500: ("internal", "Something went wrong"),
    503: ("unavailable", "Not available just now"),
}


def explain(error: Exception) -> BaseResponse:
    status, message = _diagnose(error)
    code, heading = NAMES.get(status, NAMES[400])
    is_api = request.blueprint == "api" or request.path.startswith("/api/")
    if is_api and not _is_followed_link():
        about: dict[str, object] = {"field": None}
        if isinstance(error, InputError):
            about = {"field": error.field, "problems": error.problems}
        answer = Error.model_validate({"code": code, "message": message, **about})
        response = json_response(ErrorAnswer(error=answer), status)
    elif status == HTTPStatus.UNAUTHORIZED:
        return redirect(url_for("session.sign_in", next=_page_to_come_back_to()), 303)
    elif isinstance(error, NotFound) and "alert" in request.args:
        # The link of an alert that was sent outlives the job or the schedule that it leads to.
        return redirect(url_for("operations.alerts", alert=request.args["alert"]), 303)
    else:
        response = Response(render_template("error.html", heading=heading, message=message), status)
    if isinstance(error, HTTPException):
        response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response


def _page_to_come_back_to() -> str | None:
    """A post is not repeated, so its sender returns to the page that it came from."""
    if request.method == "GET":
        return request.full_path.rstrip("?")
    try:
        sender = urlsplit(request.referrer or "")
    except ValueError:
        return None
    return f"{sender.path}?{sender.query}".rstrip("?") or None


def _is_followed_link() -> bool:
    """Reports and downloads are served by the API, and people pass their addresses on."""
    return (
        (request.endpoint or "").startswith("api.download_")
        and "Authorization" not in request.headers
        and "text/html" in request.accept_mimetypes.values()
    )


def _diagnose(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.code or 500, error.description or error.name
    for kind, status in STATUSES.items():
        if isinstance(error, kind):
            return status, error.worded("toml") if isinstance(error, InputError) else str(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        log.error("%s %r found the temporary folder full", request.method, request.path)
        return 503, (
            "The server's temporary folder is full, so nothing of this request was kept. Ask its "
            "operator to free space there or to point TMPDIR to a larger disk, and try again."
        )
    log.error("%s %r failed", request.method, request.path, exc_info=error)
    return 500, "The server met an error of its own. Its log has the details."
