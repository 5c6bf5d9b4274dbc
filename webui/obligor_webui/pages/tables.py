"""A result's table as a page: filtered, sorted, and downloaded as it is shown."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl
from flask import Blueprint, render_template, request, url_for

from obligor_scheduler.records import JobDetail
from obligor_webui.access import allow, may
from obligor_webui.display.columns import ReadableTable, declared_table
from obligor_webui.pages.firms import history_of
from obligor_webui.pages.navigation import Pager
from obligor_webui.result_tables import TableView
from obligor_webui.row_filters import Filter, condition, parse_filters
from obligor_webui.site import service
from obligor_workers.base.errors import InputError
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.kit.declaration import OutputTable

blueprint = Blueprint("tables", __name__)

PAGE_ROWS = 50
LONGEST_SEARCH = 200


@blueprint.get("/jobs/<int:job_id>/tables/<name>")
@allow("viewer")
def show(job_id: int, name: str) -> tuple[str, int]:
    job, pager = service().jobs.get(job_id), Pager.asked(PAGE_ROWS)
    result, declared = service().jobs.result(job_id), declared_table(job.job, name)
    view = TableView(
        result,
        name,
        sort=request.args.get("sort"),
        descending="descending" in request.args,
        search=_asked("contains"),
        filters=parse_filters(request.args.getlist("filter")),
    )
    refusal = None
    try:
        narrower = _narrowed(view, declared)
        (rows, total), view = narrower.page(pager.offset, pager.size), narrower
    except InputError as error:
        # A slip in one box should not cost the filters that were already set.
        (rows, total), refusal = view.page(pager.offset, pager.size), str(error)
    page = render_template(
        "table.html",
        job=job,
        view=view,
        query=_query(view),
        table=ReadableTable(declared, rows),
        total=total,
        pager=pager,
        refusal=refusal,
        links=_links(job, result),
    )
    return page, 422 if refusal else 200


def _links(job: JobDetail, result: StoredResult) -> dict[str, Callable[[Any], str]]:
    """Where the values of a column lead."""
    if job.job.sweep and may(url_for("new_job.copy_job", job_id=job.id)):
        return {"variant": lambda each: url_for("new_job.copy_job", job_id=job.id, variant=each)}
    if history_of(job.study, result):
        return {"firm": lambda each: url_for("firms.show", job_id=job.id, firm=each)}
    return {}


def _asked(name: str) -> str:
    return request.args.get(name, "").strip()[:LONGEST_SEARCH]


def _query(view: TableView) -> dict[str, Any]:
    """What the address of a page says of its view."""
    return {
        "filter": list(map(str, view.filters)),
        "contains": view.search or None,
        "sort": view.sort,
        "descending": 1 if view.descending else None,
    }


def _narrowed(view: TableView, declared: OutputTable) -> TableView:
    """With what was just typed into the page's boxes."""
    if column := request.args.get("column"):
        typed = Filter(column, _asked("value"))
        return _with(view, _as_spelt(view, typed) or typed)
    if not (text := _asked("search")):
        return view
    # `F` is Ford and `2015` a year before either is a part of some longer text.
    whole = next(_whole_cells(view, declared, text), None)
    return _with(view, whole) if whole else replace(view, search=text)


def _with(view: TableView, added: Filter) -> TableView:
    return replace(view, filters=tuple(dict.fromkeys([*view.filters, added])))


def _whole_cells(view: TableView, declared: OutputTable, text: str) -> Iterator[Filter]:
    """The filters that would find this text as all of a cell, the likeliest first."""
    schema = view.schema
    texts = [name for name, dtype in schema.items() if dtype == pl.String]
    names = [name for name in (*declared.key, *texts, "year", "date") if name in schema]
    # A date matches a whole year too, so it comes after a column of years.
    for name in sorted(dict.fromkeys(names), key=lambda name: schema[name] == pl.Date):
        typed = Filter(name, text)
        if name in texts:
            yield from filter(None, [_as_spelt(view, typed)])
            continue
        with suppress(InputError):
            matches = condition(pl.lit(view.values(name)), schema[name], [typed])
            if pl.select(matches.any()).item():
                yield typed


def _as_spelt(view: TableView, typed: Filter) -> Filter | None:
    """With the table's own spelling of a text that was typed in any case, or as pages show it."""
    if view.schema.get(typed.column) != pl.String:
        return None
    values = view.values(typed.column)
    plain = values.str.to_lowercase().str.replace_all("_", " ")
    alike = values.filter(plain == typed.value.lower().replace("_", " ")).to_list()
    if not alike:
        return None
    return typed if typed.value in alike else replace(typed, value=alike[0])
