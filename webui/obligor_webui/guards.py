"""Who may ask what. Every request passes here first.

With no login, a server on loopback is open to any page that its user's browser visits. Two checks
close that door: of the Host header against DNS rebinding, and of a post's origin against forgery.
"""

from urllib.parse import urlsplit

from flask import Response, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, RequestEntityTooLarge, Unauthorized
from werkzeug.http import parse_cookie

from obligor_webui.settings import is_loopback, show_size
from obligor_webui.site import Site, site

COOKIE = "obligor_token"
ANONYMOUS = "local"
MAX_MESSAGE_BYTES = 4_000_000
OPEN_ENDPOINTS = {"static", "api.get_health", "session.sign_in"}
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
        raise Forbidden("This request came from another site's page, so it was refused.")
    g.user = identify(site(), request.headers.get("Authorization"), request.headers.get("Cookie"))
    if g.user is None and request.endpoint not in OPEN_ENDPOINTS:
        raise Unauthorized(
            "This server needs a valid token, sent as 'Authorization: Bearer TOKEN'. Its operator "
            "makes one with `obligor token create NAME`.",
            www_authenticate=WWWAuthenticate("bearer"),
        )
    is_upload = request.endpoint == "api.upload_dataset" or (
        request.endpoint == "new_job.send" and request.mimetype == "multipart/form-data"
    )
    limit = settings.max_upload if is_upload else min(settings.max_upload, MAX_MESSAGE_BYTES)
    if (request.content_length or 0) > limit:
        remedy = "Compress or split the file, or ask the operator to raise --max-upload."
        raise RequestEntityTooLarge(
            f"This is more than the server takes at once, which is {show_size(limit)}. "
            + (remedy if is_upload else "Send data as uploads.")
        )


def identify(site: Site, authorization: str | None, cookies: str | None) -> str | None:
    """The name to record for a request with these headers, or None if it may not come in."""
    scheme, _, secret = (authorization or "").partition(" ")
    if scheme.lower() != "bearer":
        secret = parse_cookie(cookies).get(COOKIE, "")
    if secret and (token := site.service.tokens.verify(secret.strip())):
        return token.name
    return None if site.settings.needs_tokens else ANONYMOUS


def add_headers(response: Response) -> Response:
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
    return origin is not None and _split(origin) != _split(f"//{request.host}")


def _split(url: str) -> tuple[str, int | None]:
    try:
        parts = urlsplit(url)
        return parts.hostname or "", parts.port
    except ValueError:
        return "", None
