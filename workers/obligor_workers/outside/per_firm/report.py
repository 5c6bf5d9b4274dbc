"""Without knowing the model, a report can say how many firms have a result, and its spread."""

from typing import Any

import polars as pl

from obligor_workers.kit import (
    Estimate,
    Headline,
    OutputTable,
    Task,
    count_exclusions,
    output_column,
)
from obligor_workers.kit.exclusions import exclusions_output
from obligor_workers.outside.per_firm.gathering import main_column
from obligor_workers.reports import formats
from obligor_workers.reports.document import Columns, Report, sections, tabulate
from obligor_workers.tables.declared.schema import Input

MOST_TRACEBACKS, LISTED_FIRMS = 3, 10
STATUSES = {
    "error": "The function raised an error, which `message` gives.",
    "no_result": "The function returned nothing.",
    "no_rows": "The firm is missing from the first input, so the function was not called.",
}
TABLES = (
    OutputTable(
        name="results",
        help="What the function returned for each firm.",
        key=("firm", "date", "year"),
        columns=(
            output_column("firm", "Firm", "As in the first input.", "text"),
            output_column("status", "Status", "`ok`, or why there is no result.", "text"),
        ),
        statuses=STATUSES,
    ),
    exclusions_output("The rows of the first input that the function did not get, by reason."),
)
HEADLINES = (
    Headline(name="median", label="Median result"),
    Headline(name="lowest", label="Lowest result"),
    Headline(name="highest", label="Highest result"),
    Headline(name="coverage", label="Firms with a result", style="percent"),
)


def summarise(first: Input, task: Task[Any]) -> None:
    noted = task.facts("estimate")
    used = sum(facts["used"] for facts in noted)
    task.write("exclusions", count_exclusions(task.reading(first.name), {None: used}))
    if failed := sum(facts["failed"] for facts in task.facts("sort")):
        task.warn(
            f"The function failed for {formats.count(failed)} of "
            f"{formats.plural(task.table('latest').height, 'firm')}, whose status is `error`."
        )
    firsts: dict[str, str] = {}
    errors = sorted((*first, kind) for facts in noted for kind, first in facts["errors"].items())
    for _, firm, traceback, kind in errors:
        firsts.setdefault(kind, f"The first {kind} was for the firm {firm}.\n{traceback}")
    for text in list(firsts.values())[:MOST_TRACEBACKS]:
        task.warn(text)


def headline(task: Task[Any]) -> dict[str, Estimate]:
    """Describe the first number that the function returns, in the last row of each firm."""
    latest = task.table("latest")
    values = pl.col("value").filter(pl.col("status") == "ok")
    numbers = latest.select(
        median=values.median(),
        lowest=values.min(),
        highest=values.max(),
        coverage=(pl.col("status") == "ok").mean(),
    )
    return {name: Estimate(value) for name, value in numbers.row(0, named=True).items()}


def build_report(first: Input, task: Task[Any]) -> Report:
    latest, main = task.table("latest"), main_column(task)
    good = latest.filter(status="ok")
    ranked = good.drop_nulls("value").sort("value", maintain_order=True)
    summary = [f"Of {formats.plural(latest.height, 'firm')}, {good.height:,} got a result."]
    counts = latest["status"].value_counts().sort("status")
    counted: Columns = {"status": ("Status", formats.text), "count": ("Firms", formats.count)}
    tables = [tabulate("Firms by the status of their last row", counts, counted)]
    if main and ranked.height:
        shown = {name: formats.significant(each.value) for name, each in headline(task).items()}
        summary.append(
            f"In their last rows, {main} has a median of {shown['median']}, and ranges from "
            f"{shown['lowest']} to {shown['highest']}."
        )
        columns: Columns = {"firm": ("Firm", formats.text), "value": (main, formats.significant)}
        tables += [
            tabulate(f"Firms with the {end} {main}", rows.head(LISTED_FIRMS), columns)
            for end, rows in (("highest", ranked.reverse()), ("lowest", ranked))
        ]
    return Report(
        summary=summary,
        sections=sections({"Results": tables}),
        counted_input=first.name,
    )
