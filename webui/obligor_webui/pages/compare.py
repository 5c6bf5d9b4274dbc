"""What differs between two jobs: their settings, their headline numbers and their rows."""

from flask import Blueprint, render_template, request

from obligor_webui.access import allow
from obligor_webui.display.columns import declared_table
from obligor_webui.pages.firms import history_of
from obligor_webui.site import service
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.comparing.comparison import ResultComparison

blueprint = Blueprint("compare", __name__)

ROWS_OF_EACH_EVENT = 20


@blueprint.get("/compare")
@allow("viewer")
def show() -> str:
    ids = request.args.getlist("job", int)
    if len(ids) != 2:
        raise InputError("Choose two finished jobs of one study to compare.")
    jobs = list(map(service().jobs.get, ids))
    a, b = results = list(map(service().jobs.result, ids))
    compared = ResultComparison(a, b)
    table = request.args.get("table") or next(iter(compared.tables), None)
    changes = compared.rows(table, request.args.get("column")) if table else None
    columns = declared_table(jobs[0].job, table).columns if table else ()
    return render_template(
        "compare.html",
        jobs=jobs,
        manifests=[a.manifest, b.manifest],
        figures=list(a.manifest["figures"] | b.manifest["figures"]),
        compared=compared,
        table=table,
        changes=changes,
        lines=changes.shown(ROWS_OF_EACH_EVENT) if changes else [],
        labels={column.name: column.label for column in columns},
        has_firms=all(history_of(jobs[0].study, result) for result in results),
    )
