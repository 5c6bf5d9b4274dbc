"""Who may ask what. Every request passes here first.

With no login, a server on loopback is open to any page that its user's browser visits. Two checks
close that door: of the Host header against DNS rebinding, and of a post's origin against forgery.
"""

import errno
import os
from urllib.parse import urlsplit

from flask import Response, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, RequestEntityTooLarge, Unauthorized
from werkzeug.http import parse_cookie

from obligor_scheduler.records import ANONYMOUS, Role
from obligor_webui import access
from obligor_webui.settings import is_loopback, show_size
from obligor_webui.site import Site, site

COOKIE = "obligor_token"
NO_ROOM = "OBLIGOR_NO_ROOM"
"""The header with which the server marks a request whose body it had no room to keep."""
MAX_MESSAGE_BYTES = 4_000_000
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


def admit() -> None:
    settings = site().settings
    if not settings.needs_tokens and not is_loopback(_host_name()):
        raise Forbidden(
            "This server answers only as localhost. To reach it under another name, start it "
            "with --require-tokens."
        )
    if request.method not in ("GET", "HEAD", "OPTIONS") and _is_cross_site():
        raise Forbidden(
            "This request came from another site's page, so it was refused. If it came from this "
            "server's own through a proxy, start the server with --public-url."
        )
    caller = identify(site(), request.headers.get("Authorization"), request.headers.get("Cookie"))
    g.user, g.role = caller or (None, None)
    if not caller and not (request.endpoint and access.rule_of(request.endpoint) == "anyone"):
        raise Unauthorized(
            "This server needs a valid token, sent as 'Authorization: Bearer TOKEN'. Its operator "
            "makes one with `obligor token create NAME`.",
            www_authenticate=WWWAuthenticate("bearer"),
        )
    if request.endpoint and (why := access.refusal(request.endpoint, request.view_args or {})):
        raise Forbidden(why)
    if f"HTTP_{NO_ROOM}" in request.environ:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    is_upload = request.endpoint == "api.upload_dataset" or (
        request.blueprint == "new_job" and request.mimetype == "multipart/form-data"
    )
    limit = settings.max_upload if is_upload else min(settings.max_upload, MAX_MESSAGE_BYTES)
    if (request.content_length or 0) > limit:
        remedy = "Compress or split the file, or ask the operator to raise --max-upload."
        raise RequestEntityTooLarge(
            f"This is more than the server takes at once, which is {show_size(limit)}. "
            + (remedy if is_upload else "Send data as uploads.")
        )


def identify(site: Site, authorization: str | None, cookies: str | None) -> tuple[str, Role] | None:
    """The name and role of whoever sent these headers, or None if they may not come in."""
    scheme, _, secret = (authorization or "").partition(" ")
    if scheme.lower() != "bearer":
        secret = parse_cookie(cookies).get(COOKIE, "")
    if secret and (token := site.service.tokens.verify(secret.strip())):
        return token.name, token.role
    return None if site.settings.needs_tokens else (ANONYMOUS, "admin")


def add_headers(response: Response) -> Response:
    # What a browser has stored, Back would show again after its user has signed out.
    if site().settings.needs_tokens and request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"
    for name, value in HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def _host_name() -> str:
    # Werkzeug gives an empty host for a header with characters that no host has.
    return _split(f"//{request.host}")[0]


def _is_cross_site() -> bool:
    """Browsers say where a request comes from. Other clients say nothing, and forge nothing."""
    if fetch_site := request.headers.get("Sec-Fetch-Site"):
        return fetch_site not in ("same-origin", "none")
    origin = request.headers.get("Origin") or request.headers.get("Referer")
    own = filter(None, (f"//{request.host}", site().settings.public_url))
    return origin is not None and _split(origin) not in map(_split, own)


def _split(url: str) -> tuple[str, int | None]:
    try:
        parts = urlsplit(url)
        return parts.hostname or "", parts.port
    except ValueError:
        return "", None
