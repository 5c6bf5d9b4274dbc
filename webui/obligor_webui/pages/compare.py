"""What differs between two jobs: their settings, their headline numbers and their rows."""

from functools import lru_cache

from flask import Blueprint, render_template, request, url_for
from werkzeug.exceptions import NotFound
from werkzeug.wrappers import Response

from obligor_webui.access import allow
from obligor_webui.downloads import send_rows
from obligor_webui.pages.browsing import as_asked, browse
from obligor_webui.pages.firms import history_of
from obligor_webui.pages.navigation import go_to
from obligor_webui.result_tables import FrameView
from obligor_webui.site import service
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.comparing.comparison import ResultComparison
from obligor_workers.jobs.comparing.rows import RowChanges
from obligor_workers.jobs.results.stored import StoredResult

blueprint = Blueprint("compare", __name__)


@blueprint.get("/compare")
@allow("viewer")
def show() -> Response | tuple[str, int]:
    ids = _job_ids()
    if "with" in request.args:  # A job's page leaves the order open, and a copy is the later job.
        return go_to(".show", job=sorted(ids))
    jobs = list(map(service().jobs.get, ids))
    a, b = results = list(map(service().jobs.result, ids))
    compared = ResultComparison(a, b)
    table = request.args.get("table") or next(iter(compared.tables), None)
    column = request.args.get("column")
    changes = _changes(a, b, table, column) if table else None
    browsed = changes and browse(
        FrameView(changes.frame), changes.described(*(f"job {each}" for each in ids)), "by"
    )
    links = {}
    if changes and "firm" in changes.key and all(history_of(jobs[0].study, r) for r in results):
        gone = set(browsed.table.rows.filter(event="went")["firm"]) if browsed else set()
        links["firm"] = lambda firm: url_for("firms.show", job_id=ids[firm not in gone], firm=firm)
    page = render_template(
        "compare.html",
        jobs=jobs,
        manifests=[a.manifest, b.manifest],
        figures=list(a.manifest["figures"] | b.manifest["figures"]),
        compared=compared,
        chosen={"job": ids, "table": table, "column": column},
        changes=changes,
        browsed=browsed,
        links=links,
    )
    return page, 422 if browsed and browsed.refusal else 200


@blueprint.get("/compare/<table>.<suffix>")
@allow("viewer")
def download(table: str, suffix: str) -> Response:
    a, b = map(service().jobs.result, _job_ids())
    if table not in ResultComparison(a, b).tables:
        raise NotFound(f"The two results share no table '{table}' whose rows can be compared.")
    changes = _changes(a, b, table, request.args.get("column"))
    return send_rows(as_asked(FrameView(changes.frame)), f"{table}_changes", suffix)


def _job_ids() -> list[int]:
    ids = request.args.getlist("job", int) + request.args.getlist("with", int)
    if len(ids) != 2:
        raise InputError("Choose two finished jobs of one study to compare.")
    return ids


@lru_cache(maxsize=4)
def _changes(a: StoredResult, b: StoredResult, table: str, column: str | None) -> RowChanges:
    """Keep the latest few, so that turning a page does not compare two tables again."""
    return ResultComparison(a, b).rows(table, column)
