"""The files that were uploaded."""

from collections.abc import Iterator
from urllib.parse import quote

from flask import Blueprint, g, render_template, request, url_for
from werkzeug.wrappers import Response

from obligor_scheduler.records import Dataset, Page
from obligor_scheduler.store.datasets import Uses
from obligor_webui.access import allow, may
from obligor_webui.forms.checking import first_lines
from obligor_webui.pages.navigation import Pager, go_to
from obligor_webui.site import service
from obligor_webui.uploads import CHUNK_BYTES, reference, referenced_file
from obligor_workers.base.errors import ObligorError
from obligor_workers.base.storage import Storage
from obligor_workers.reports.formats import listing
from obligor_workers.tables.declared.source import SourceFile

blueprint = Blueprint("datasets", __name__, url_prefix="/datasets")

OFFERED_IN_A_FORM = 8


@blueprint.get("")
@allow("viewer")
def index() -> str:
    pager, search = Pager.asked(25), request.args.get("search", "")
    found = service().datasets.find(search=search, limit=pager.size, offset=pager.offset)
    return render_template(
        "datasets.html",
        found=found,
        pager=pager,
        search=search,
        uses={each.id: _in_words(service().datasets.uses(each)) for each in found.items},
        replaced=service().datasets.replaced(found.items),
    )


@blueprint.get("/<int:dataset_id>")
@allow("viewer")
def show(dataset_id: int) -> str:
    dataset = service().datasets.get(dataset_id)
    uses, lines, unreadable = service().datasets.uses(dataset), [], None
    if may(url_for(".download", dataset_id=dataset_id)):
        try:
            lines = first_lines(dataset.file, service().storage)
        except ObligorError as error:
            unreadable = str(error)
    return render_template(
        "dataset.html",
        dataset=dataset,
        uses=uses,
        used_by=_in_words(uses),
        is_replaced=bool(service().datasets.replaced([dataset])),
        lines=lines,
        unreadable=unreadable,
    )


# An analyst could already see any file's rows in a job's form. A viewer sees only results.
@blueprint.get("/<int:dataset_id>/download")
@allow("analyst")
def download(dataset_id: int) -> Response:
    file = referenced_file(reference(service().datasets.get(dataset_id)))
    headers = {
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name, safe='')}",
        "Content-Length": str(file.size),
    }
    chunks = _chunks(file, service().storage)
    return Response(chunks, headers=headers, mimetype="application/octet-stream")


@blueprint.post("/<int:dataset_id>/remove")
@allow("owner")
def remove(dataset_id: int) -> Response:
    service().datasets.remove(dataset_id, by=g.user)
    return go_to(".index")


@blueprint.app_template_global()
def stored_files(search: str) -> tuple[Page[Dataset], set[int]]:
    """Return the files that a form offers, and the ids of those that have a later version."""
    if search not in (known := g.setdefault("stored_files", {})):
        found = service().datasets.find(search=search, limit=OFFERED_IN_A_FORM)
        known[search] = found, service().datasets.replaced(found.items)
    return known[search]


def _in_words(uses: Uses) -> str:
    names = [*(f"schedule {each}" for each in uses.schedules), *(f"job {n}" for n in uses.jobs)]
    return listing(names, most=5) if names else ""


def _chunks(file: SourceFile, storage: Storage) -> Iterator[bytes]:
    with file.opened(storage) as stream:
        yield from iter(lambda: stream.read(CHUNK_BYTES), b"")
