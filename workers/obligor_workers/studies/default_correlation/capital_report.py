"""The part of the report on capital."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from obligor_workers.reports import formats
from obligor_workers.reports.document import Columns, Figure, Table, tabulate
from obligor_workers.reports.formats import percent
from obligor_workers.studies.default_correlation import figures
from obligor_workers.studies.default_correlation.book import TOTAL
from obligor_workers.studies.default_correlation.comparison import (
    APPROACHES,
    REGIMES,
    book_totals,
    has_amounts,
    level,
)
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.tasks.task import Task

_FOOTNOTES = {
    "boundary": ("†", "A class has a correlation of 0, and so no capital."),
    "partly_regulatory": ("‡", "A class has no estimate, and keeps its regulatory weight."),
}
_WEIGHT_HEADINGS = {
    "basel": "Regulatory",
    "mle": "Implied",
    "mle_lower": "Lower",
    "mle_upper": "Upper",
    "pooled": "Pooled",
    "jdp": "Paper’s",
    "standardised": "Standardised",
}


def capital_blocks(task: Task[DefaultCorrelationOptions]) -> Iterator[str | Table | Figure]:
    classes = task.table("capital").filter(pl.col("rating") != TOTAL)
    unit = "" if has_amounts(task) else ", at one unit of exposure for each obligor"
    yield _book_account(task)
    yield _whole_book(task)
    for name, measure, caption in (
        ("risk_weights", "risk_weight", "Risk weights by class and approach."),
        ("rwa", "rwa", f"Risk-weighted assets by class and approach{unit}."),
    ):
        draw = partial(figures.capital_by_class, classes, measure, level(task))
        yield Figure(name, caption, draw, height=3.0)
    yield _by_class(classes)


def _book_account(task: Task[DefaultCorrelationOptions]) -> str:
    options = task.options
    book = "The book is the input ‘exposures’."
    if not task.has_input("exposures"):
        year = max(task.table("default_rates")["year"]) if task.has_input("cohorts") else None
        size = "its ‘ead’" if has_amounts(task) else "one unit of exposure"
        book = (
            f"The book is the obligors at the start of {year or 'the latest year'}, each with "
            f"{size}. To use another, add the input ‘exposures’."
        )
    rated = options.ratings_are_external or "external_rating" in task.columns("exposures")
    return (
        f"{book} Unless an exposure says otherwise it is a corporate, its PD is its class's "
        f"long-run default rate or the floor, its LGD {percent(options.lgd, 0)} and its maturity "
        f"{options.maturity:g} years. The IRB approaches differ by correlation alone."
        + ("" if rated else " The standardised approach takes every obligor to be unrated.")
    )


def _whole_book(task: Task[DefaultCorrelationOptions]) -> Table:
    totals = book_totals(task)
    rows = [row for name in APPROACHES if (row := totals[name])["risk_weight"] is not None]
    marks = {status: f" {mark}" for status, (mark, _) in _FOOTNOTES.items()}
    labels = [APPROACHES[row["approach"]] + marks.get(row["status"], "") for row in rows]
    unit = "" if has_amounts(task) else " units"
    notes = [f"Exposure is {formats.amount(totals['basel']['ead'])}{unit}."]
    if totals["mle"] in rows:
        notes.append("Every class at one end of its interval is a scenario, not a limit.")
    statuses = {row["status"] for row in rows}
    notes += [" ".join(footnote) for status, footnote in _FOOTNOTES.items() if status in statuses]

    floor: Columns = {"rwa_floored": ("After the floor", formats.amount)}
    change = pl.col("risk_weight") / (totals["basel"]["risk_weight"] or None) - 1
    return tabulate(
        f"The whole book under {REGIMES[task.options.regime]}",
        pl.DataFrame(rows).with_columns(label=pl.Series(labels), change=change),
        {
            "label": ("Approach", formats.text),
            "rho": ("Mean correlation", percent),
            "risk_weight": ("Risk weight", percent),
            "rwa": ("RWA", formats.amount),
            "change": ("Change", lambda v: ("+" if v and v >= 0.005 else "") + percent(v, 0)),
            **(floor if task.options.regime == "basel3" else {}),
        },
        note=" ".join(notes),
        latex="capital",
    )


def _by_class(classes: pl.DataFrame) -> Table:
    weights = classes.pivot("approach", index="rating", values="risk_weight", maintain_order=True)
    known = [name for name in _WEIGHT_HEADINGS if weights[name].is_not_null().any()]
    return tabulate(
        "Risk weights by class",
        weights.hstack(classes.filter(approach="basel").select("ead", "pd")),
        {
            "rating": ("Class", formats.text),
            "ead": ("Exposure", formats.amount),
            "pd": ("PD", formats.probability),
            **{name: (_WEIGHT_HEADINGS[name], percent) for name in known},
        },
        note="A correlation of 0 gives a risk weight of 0." if 0.0 in classes["rho"] else "",
        latex="capital",
    )
