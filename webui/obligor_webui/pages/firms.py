"""The firms of a result, and each one's history."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from operator import itemgetter

import polars as pl
from flask import Blueprint, make_response, render_template, request
from werkzeug.exceptions import NotFound
from werkzeug.wrappers import Response

from obligor_scheduler.records import JobDetail
from obligor_webui.access import allow
from obligor_webui.display.charts import Line, LineChart
from obligor_webui.display.columns import ReadableTable, declared_table
from obligor_webui.firm_directory import FirmDirectory
from obligor_webui.pages.navigation import Pager, go_to
from obligor_webui.result_tables import TableView
from obligor_webui.row_filters import Filter
from obligor_webui.site import service
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.kit.declaration import Chart, FirmHistory
from obligor_workers.reports.labels import label
from obligor_workers.studies import find_study

blueprint = Blueprint("firms", __name__)

LISTED_FIRMS = 500
SHOWN_ROWS = 120
TRAITS = ("industry", "country", "rating")


@dataclass(frozen=True)
class Omission:
    """The rows of a firm that one reason left out."""

    reason: str
    meaning: str
    rows: int
    stretches: list[str]
    """When, as single times or as runs of them."""


@dataclass(frozen=True)
class Peers:
    """What a firm is drawn beside."""

    name: str
    rows: pl.DataFrame
    """One for each of the firm's rows."""


def history_of(study_name: str, result: StoredResult) -> FirmHistory | None:
    """Return None unless the study has firms, and this job made the table of them.

    Its `time` is "firm" if the table has none.
    """
    study = find_study(study_name)
    history = study.firm_history if study else None
    if history is None or history.table not in result.chunks:
        return None
    columns = TableView(result, history.table).schema
    if "firm" not in columns:
        return None
    if history.time not in columns:
        history = replace(history, time="year" if "year" in columns else "firm")
    if not history.charts:
        numbers = (name for name in columns if columns[name].is_numeric() and name != history.time)
        charts = (Chart(title=label(name), columns=(name,)) for name in numbers)
        history = replace(history, charts=tuple(charts))
    return history


@blueprint.get("/jobs/<int:job_id>/firms")
@allow("viewer")
def index(job_id: int) -> Response:
    job, result, history = _opened(job_id)
    pager, search = Pager.asked(LISTED_FIRMS), request.args.get("search", "").strip()
    found = FirmDirectory.of(job.job, result, history.table).matching(search)
    if search and found.height == 1:
        return go_to(".show", job_id=job_id, firm=found["firm"].item())
    shown = found.slice(pager.offset, pager.size).rows()
    return make_response(
        render_template(
            "firms.html", job=job, firms=shown, total=found.height, pager=pager, search=search
        )
    )


# The name is in the query, since browsers and proxies would tidy a path such as "A/../B".
@blueprint.get("/jobs/<int:job_id>/firm")
@allow("viewer")
def show(job_id: int) -> str | Response:
    job, result, history = _opened(job_id)
    firm = request.args.get("firm", "")
    firm_name = FirmDirectory.of(job.job, result, history.table).name_of(firm)
    if history.details:
        return _profile(job, result, history, firm, firm_name)
    view = TableView(result, history.table, filters=(Filter("firm", firm),))
    every = view.whole()
    if every.is_empty():
        raise _unknown_firm(job, firm)
    rows = every.drop_nulls(history.time).sort(history.time, maintain_order=True)
    # With no time to draw along, the rows say it all.
    if rows.is_empty() or history.time == "firm":
        return go_to("tables.show", job_id=job_id, name=view.name, filter=str(view.filters[0]))
    table = ReadableTable(declared_table(job.job, history.table), rows)
    traits = {
        name: known[-1] for name in TRAITS if name in rows and len(known := rows[name].drop_nulls())
    }
    peers = _peers(result, history, traits.get("industry"), rows[history.time])
    latest = replace(table, rows=rows.tail(SHOWN_ROWS).reverse())
    charted = [name for chart in history.charts for name in _filled(rows, chart.columns)]
    charts = [drawn for each in history.charts if (drawn := _chart(each, history, table, peers))]
    defaults = _defaults(rows, history.time)
    charts = [replace(each, events=[("Default", at) for at in defaults]) for each in charts]
    return render_template(
        "firm.html",
        job=job,
        firm=firm,
        firm_name=firm_name,
        defaults=defaults,
        view=view,
        traits=traits,
        times=rows[history.time],
        charts=[*charts, *_curves(job, result, history, firm)],
        omissions=list(_omissions(history, table)),
        results=latest.only(history.time, *charted, *history.reasons),
        inputs=latest.only(history.time, *history.inputs),
    )


def _defaults(rows: pl.DataFrame, time: str) -> list[date | int]:
    """Return the day of a firm's default, or else the times of the rows that mark one."""
    if "default_date" in rows:
        return rows["default_date"].drop_nulls().unique().sort().to_list()
    if rows.schema.get("default") == pl.Boolean:
        return rows.filter("default")[time].to_list()
    return []


def _profile(
    job: JobDetail, result: StoredResult, history: FirmHistory, firm: str, firm_name: str | None
) -> str:
    """Show a firm's first row as a list of facts, and then its rows in each table."""
    only, facts, tables = Filter("firm", firm), [], []
    for name in (name for name in (history.table, *history.details) if name in result.chunks):
        rows = TableView(result, name, filters=(only,)).whole()
        filled = _filled(rows, (column for column in rows.columns if column != "firm"))
        table = ReadableTable(declared_table(job.job, name), rows.head(SHOWN_ROWS).select(filled))
        if rows.height and name == history.table:
            facts = [(column, table.texts(column.name)[0]) for column in table.columns]
        if rows.height:
            tables.append((table, rows.height))
    if not tables:
        raise _unknown_firm(job, firm)
    query = {"filter": [str(only)]}
    return render_template(
        "firm_profile.html",
        job=job,
        firm=firm,
        firm_name=firm_name,
        has_defaulted=any(table.declared.name == "defaulted" for table, _ in tables),
        facts=facts,
        tables=tables,
        query=query,
    )


def _unknown_firm(job: JobDetail, firm: str) -> NotFound:
    return NotFound(f"Job {job.id} has no firm '{firm}'. Its page lists those that it has.")


def _opened(job_id: int) -> tuple[JobDetail, StoredResult, FirmHistory]:
    job, result = service().jobs.get(job_id), service().jobs.result(job_id)
    if (history := history_of(job.study, result)) is None:
        raise NotFound(f"Job {job_id} has no results by firm.")
    return job, result, history


def _peers(result: StoredResult, history: FirmHistory, industry: object, times: pl.Series) -> Peers:
    if industry is not None and history.industry_table in result.chunks:
        only = (Filter("industry", str(industry)),)
        name, view = "industry median", TableView(result, history.industry_table, filters=only)
    elif history.overall_table in result.chunks:
        name, view = "median of all firms", TableView(result, history.overall_table)
    else:
        return Peers("", pl.DataFrame())
    rows = times.to_frame().join(view.whole(), history.time, "left", maintain_order="left")
    return Peers(name, rows)


def _chart(
    chart: Chart, history: FirmHistory, table: ReadableTable, peers: Peers
) -> LineChart | None:
    rows = table.rows
    columns = list(map(table.column, _filled(rows, chart.columns)))
    if not columns:
        return None
    lines = [Line(column.label, rows[column.name].to_list()) for column in columns]
    for place, column in enumerate(columns):
        names = (f"{column.name}_median", f"median_{column.name}", column.name)
        median = next((peers.rows[name] for name in names if name in peers.rows), None)
        if median is not None and median.count():
            text = peers.name.capitalize() if len(columns) == 1 else f"{column.label}, {peers.name}"
            lines.append(Line(text, median.to_list(), compared_with=place))
    return LineChart(chart.title, rows[history.time].to_list(), lines, columns[0].style)


def _curves(
    job: JobDetail, result: StoredResult, history: FirmHistory, firm: str
) -> Iterator[LineChart]:
    for name, chart in history.curves.items():
        rows = TableView(result, name, filters=(Filter("firm", firm),)).whole().sort("months")
        table = ReadableTable(declared_table(job.job, name), rows)
        columns = map(table.column, _filled(rows, chart.columns))
        if lines := [Line(column.label, rows[column.name].to_list()) for column in columns]:
            # Percent gives an even axis, on which a cumulative curve keeps its shape.
            months = rows["months"].to_list()
            yield LineChart(chart.title, months, lines, "percent", across="Months ahead")


def _filled(rows: pl.DataFrame, names: Iterable[str]) -> list[str]:
    return [name for name in names if name in rows and rows[name].count()]


def _omissions(history: FirmHistory, table: ReadableTable) -> Iterator[Omission]:
    """Each row counts once, under the first of its reasons."""
    given = [pl.col(name).cast(pl.String) for name in history.reasons if name in table.rows]
    first = pl.coalesce(*(pl.when(each != "ok").then(each) for each in given), None)
    reasons = table.rows.with_columns(_reason=first)["_reason"]
    runs: dict[str, list[list[str]]] = {}
    for reason, run in groupby(zip(reasons, table.texts(history.time), strict=True), itemgetter(0)):
        if reason is not None:
            runs.setdefault(reason, []).append([time for _, time in run])
    for reason, found in runs.items():
        stretches = [" to ".join(dict.fromkeys([run[0], run[-1]])) for run in found]
        meaning = table.declared.statuses.get(reason, "")
        yield Omission(reason, meaning, sum(map(len, found)), stretches)
