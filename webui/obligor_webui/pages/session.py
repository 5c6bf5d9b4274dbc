"""Signing in. The cookie holds the token itself, so revoking a token signs its browsers out."""

import re
from datetime import timedelta

from flask import Blueprint, g, make_response, redirect, render_template, request
from werkzeug.urls import iri_to_uri
from werkzeug.wrappers import Response

from obligor_webui.access import allow
from obligor_webui.guards import COOKIE
from obligor_webui.lanes import DOWNLOAD_ENDINGS
from obligor_webui.pages.navigation import go_to
from obligor_webui.site import service

blueprint = Blueprint("session", __name__)

SIGNED_IN_FOR = timedelta(days=30)
# Browsers take "//host" and "/\host" for other sites, and drop tabs and line breaks first.
OWN_PAGE = re.compile(r"/\w[^\x00-\x1f]*")


@blueprint.route("/sign-in", methods=["GET", "POST"])
@allow("anyone")
def sign_in() -> Response:
    if request.method != "POST":
        return make_response(render_template("sign_in.html", refused=False))
    secret = request.form.get("token", "").strip()
    if not (token := service().tokens.verify(secret)):
        return make_response(render_template("sign_in.html", refused=True), 403)
    g.user, g.role = token.name, token.role
    back = request.args.get("next", "")
    response = _leading_to(back if OWN_PAGE.fullmatch(back) else "/")
    # Behind a proxy, only the browser knows that the connection is encrypted.
    secure = request.is_secure or (request.origin or "").startswith("https://")
    response.set_cookie(COOKIE, secret, SIGNED_IN_FOR, secure=secure, httponly=True, samesite="Lax")
    return response


@blueprint.post("/sign-out")
@allow("viewer")
def sign_out() -> Response:
    response = go_to(".sign_in")
    response.delete_cookie(COOKIE)
    response.headers["Clear-Site-Data"] = '"storage"'  # That is where drafts are kept.
    return response


def _leading_to(address: str) -> Response:
    """A browser saves a download and stays on its page, which must not be the form any more."""
    if not address.partition("?")[0].lower().endswith(DOWNLOAD_ENDINGS):
        return redirect(address, 303)
    response = make_response(render_template("signed_in.html", download=address))
    response.headers["Refresh"] = f"0; url={iri_to_uri(address)}"
    return response
