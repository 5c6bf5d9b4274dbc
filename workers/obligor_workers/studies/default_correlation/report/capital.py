"""The part of the report on capital."""

from functools import partial

import polars as pl

from obligor_models.basel import RETAIL
from obligor_workers.kit import Task
from obligor_workers.kit.amounts import amount_unit
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Columns, Figure, Format, Table, tabulate
from obligor_workers.reports.formats import REGIMES, exact_percent, percent
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.rating_classes import TOTAL
from obligor_workers.studies.default_correlation.report import figures
from obligor_workers.studies.default_correlation.report.comparison import (
    APPROACHES,
    book_totals,
    has_amounts,
)
from obligor_workers.studies.default_correlation.report.verdicts import fit_warning, objection
from obligor_workers.studies.default_correlation.stages.count.cohorts import has_counts

_FOOTNOTES = {
    "boundary": ("†", "A class has a correlation of 0, and so no capital."),
    "near_pole": ("§", "A PD is so low that the maturity adjustment distorts its weight."),
    "partly_regulatory": ("‡", "A class has no estimate, and keeps its regulatory weight."),
}
_CAUTIONS = {
    "vintages": "These figures put lifetime default rates where Basel asks for one-year PDs, and "
    "so are not regulatory capital.",
    "implausible_fit": "The implied figures come from a fit that cannot explain the worst year, "
    "and understate the risk.",
}
_FINANCIAL = (
    " An unregulated 'financial' and a 'large_bank', with assets of USD 100 billion or more, take "
    "1.25 times the corporate correlation. The standardised approach weights the first as a "
    "corporate. Give any other regulated firm the asset class 'bank'."
)
_WEIGHT_HEADINGS = {
    "basel": "Regulatory",
    "mle": "Implied",
    "mle_lower_persistent": "Implied, lower end",
    "mle_upper_persistent": "Implied, upper end",
    "pooled": "Implied, pooled",
    "standardised": "Standardised",
}


def capital_blocks(task: Task[DefaultCorrelationOptions]) -> Blocks:
    classes = task.table("capital").filter(pl.col("rating") != TOTAL)
    unit = "" if has_amounts(task) else ", at one unit of exposure for each obligor"
    level = exact_percent(task.options.confidence)
    if why := objection(task):
        yield _CAUTIONS[why]
    yield _book_account(task)
    yield _whole_book(task)
    show, flag = amount_unit(task).number if has_amounts(task) else formats.count, fit_warning(task)
    for name, measure, caption in (
        ("risk_weights", "risk_weight", "Risk weights by class and approach"),
        ("rwa", "rwa", f"Risk-weighted assets by class and approach{unit}"),
    ):
        draw = partial(figures.capital_by_class, classes, measure, level, show)
        yield Figure(name=name, caption=caption + flag, draw=draw, height=3.0)
    yield _by_class(classes, show, flag)


def _book_account(task: Task[DefaultCorrelationOptions]) -> str:
    options = task.options
    book = "The book is the input 'exposures'."
    if not task.has_input("exposures"):
        year = task.facts("count:book")[0]["year"]
        size = "its 'ead'" if has_amounts(task) else "one unit of exposure"
        book = (
            f"The book is the obligors{f' at the start of {year}' if year else ''}, each with "
            f"{size}. To use another, add the input 'exposures'."
        )
        if not has_counts(task):
            book = f"The book is one unit of exposure in each class with a rate for {year}."
    kinds = task.facts("count:book")[0]["asset_classes"]
    return (
        f"{book} Unless an exposure says otherwise, its asset class is '{options.asset_class}', "
        "its PD is its class's long-run default rate or the floor, and it has an LGD of "
        f"{exact_percent(options.lgd)} and a {options.maturity:g}-year maturity. The IRB "
        "approaches differ by correlation alone."
        + _FINANCIAL * (bool({"financial", "large_bank"} & {*kinds}) and options.regime == "basel3")
        + _unrated(task)
    )


def takes_all_as_unrated(task: Task[DefaultCorrelationOptions]) -> bool:
    """Say whether the standardised approach lacks ratings that would bear on its weights."""
    is_rated = task.options.ratings_are_external or "external_rating" in task.columns("exposures")
    return not is_rated and bool({*task.facts("count:book")[0]["asset_classes"]} - {*RETAIL})


def _unrated(task: Task[DefaultCorrelationOptions]) -> str:
    if not takes_all_as_unrated(task):
        return ""
    hint = " If the classes are an agency's ratings, set `ratings_are_external`."
    text = " The standardised approach takes every obligor to be unrated."
    return text if task.has_table("rating_grid") else text + hint


def _whole_book(task: Task[DefaultCorrelationOptions]) -> Table:
    totals = book_totals(task)
    rows = [
        row
        for name in APPROACHES
        if name != "jdp" and (row := totals[name])["risk_weight"] is not None
    ]
    # A total has one status, and can deserve both footnotes.
    held = task.table("capital").filter((pl.col("ead") > 0) | (pl.col("rating") == TOTAL))
    flagged = set(held.select("approach", "status").rows())
    marks = [
        "".join(
            mark for status, (mark, _) in _FOOTNOTES.items() if (row["approach"], status) in flagged
        )
        for row in rows
    ]
    labels = [
        f"{APPROACHES[row['approach']]} {mark}".strip()
        for row, mark in zip(rows, marks, strict=True)
    ]
    unit, exposure = amount_unit(task), totals["basel"]["ead"]
    show = unit.number if has_amounts(task) else formats.amount
    notes = [
        f"Exposure is {unit.money(exposure) if has_amounts(task) else f'{show(exposure)} units'}."
    ]
    if totals["mle"] in rows:
        notes.append(
            "The ends are those of the interval if bad years cluster, for all classes at once."
        )
    notes += [
        f"{mark} {meaning}" for mark, meaning in _FOOTNOTES.values() if mark in "".join(marks)
    ]

    floor: Columns = {"rwa_floored": ("RWA after the output floor", show)}
    change = pl.col("risk_weight") / (totals["basel"]["risk_weight"] or None) - 1
    return tabulate(
        f"The whole book under {REGIMES[task.options.regime]}{fit_warning(task)}",
        pl.DataFrame(rows).with_columns(label=pl.Series(labels), change=change),
        {
            "label": ("Approach", formats.text),
            "rho": ("Mean correlation", percent),
            "risk_weight": ("Risk weight", percent),
            "rwa": ("RWA", show),
            "change": ("Against regulatory", _signed),
            **(floor if task.options.regime == "basel3" else {}),
        },
        note=" ".join(notes),
        latex="capital",
    )


def _signed(change: float | None) -> str:
    return ("+" if change and change > 0.005 else "") + percent(change, 0)


def _by_class(classes: pl.DataFrame, exposure: Format, flag: str) -> Table:
    weights = classes.pivot("approach", index="rating", values="risk_weight", maintain_order=True)
    known = [name for name in _WEIGHT_HEADINGS if weights[name].is_not_null().any()]
    return tabulate(
        f"Risk weights by class{flag}",
        weights.hstack(classes.filter(approach="basel").select("ead", "pd")),
        {
            "rating": ("Class", formats.text),
            "ead": ("Exposure", exposure),
            "pd": ("PD", formats.probability),
            **{name: (_WEIGHT_HEADINGS[name], percent) for name in known},
        },
        note="A correlation of 0 gives a risk weight of 0." if 0.0 in classes["rho"] else "",
        latex="capital",
    )
