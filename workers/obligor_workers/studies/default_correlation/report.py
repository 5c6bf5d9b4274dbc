"""The default-correlation report."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import polars as pl

from obligor_workers.reports import formats
from obligor_workers.reports.document import Figure, Report, Section, Table, tabulate
from obligor_workers.reports.formats import EMPTY, percent
from obligor_workers.studies.default_correlation import figures
from obligor_workers.studies.default_correlation.book import TOTAL
from obligor_workers.studies.default_correlation.cohorts import history_input
from obligor_workers.studies.default_correlation.comparison import (
    APPROACHES,
    REGIMES,
    book_totals,
    compare_classes,
    has_amounts,
    level,
)
from obligor_workers.studies.default_correlation.findings import findings
from obligor_workers.studies.default_correlation.grid_report import grid_blocks
from obligor_workers.studies.default_correlation.options import StudyTask
from obligor_workers.studies.default_correlation.screening import REASONS

Blocks = Iterator[str | Table | Figure]

_FOOTNOTES = {
    "boundary": ("†", "A class has a correlation of 0, and so no capital."),
    "partly_regulatory": ("‡", "A class has no estimate, and keeps its regulatory weight."),
}
_MOST_IN_MATRIX = 12


def build_report(task: StudyTask) -> Report:
    classes = compare_classes(task)
    parts = {
        "Implied against regulatory correlation": _correlation(task, classes),
        "Capital": _capital(task),
        "Every estimator": _estimators(task),
        "Default history": _history(task, classes),
        "Score and rating grid": grid_blocks(task),
    }
    sections = [Section(title, list(blocks)) for title, blocks in parts.items()]
    return Report(
        findings(task, classes),
        [section for section in sections if section.blocks],
        counted_input=history_input(task),
        reasons=REASONS,
    )


def _correlation(task: StudyTask, classes: pl.DataFrame) -> Blocks:
    estimated = classes.drop_nulls("rho")
    if estimated.is_empty():
        return
    yield Figure(
        "correlations",
        "Asset correlation implied by defaults, by maximum likelihood, against both Basel curves. "
        f"The SME curve is for a turnover of EUR {task.options.sme_turnover:g} million.",
        partial(figures.against_basel, estimated, task.options.sme_turnover, level(task)),
        height=3.9,
    )
    yield tabulate(
        "The regulatory correlation, tested class by class",
        classes.with_columns(
            pl.col("verdict").fill_null(pl.col("status").str.replace_all("_", " ")),
            interval=pl.concat_list("lower", "upper"),
        ),
        {
            "rating": ("Class", formats.text),
            "verdict": ("Basel is", formats.text),
            "defaults": ("Defaults", formats.count),
            "default_rate": ("Default rate", formats.probability),
            "basel": ("Regulatory", percent),
            "rho": ("Implied", percent),
            "interval": (f"{level(task)} interval", _interval),
        },
        note="The regulatory correlation is the mean over the class's exposures. Intervals are by "
        "profile likelihood, which in a short history errs on the low side: ‘too high’ is the "
        "verdict to hold with more care. Classes live through the same years, so their verdicts "
        "are not independent evidence.",
        text_columns=2,
        latex="correlations",
    )


def _capital(task: StudyTask) -> Blocks:
    totals, in_money = book_totals(task), has_amounts(task)
    yield _book_account(task)
    rows = pl.DataFrame([totals[name] for name in APPROACHES]).drop_nulls("risk_weight")
    columns: dict[str, Any] = {
        "label": ("Approach", formats.text),
        "rho": ("Mean correlation", percent),
        "risk_weight": ("Risk weight", percent),
        "rwa": ("RWA", formats.amount),
        "change": ("Against regulatory", lambda v: ("+" if v and v > 0 else "") + percent(v, 0)),
    }
    if task.options.regime == "basel3":
        columns["rwa_floored"] = ("After the floor", formats.amount)
    marks = {status: mark for status, (mark, _) in _FOOTNOTES.items()}
    labels = [
        f"{APPROACHES[a]} {marks.get(s, '')}".strip() for a, s in rows["approach", "status"].rows()
    ]
    notes = [
        f"Exposure is {formats.amount(totals['basel']['ead'])}{'' if in_money else ' units'}.",
        *(" ".join(note) for status, note in _FOOTNOTES.items() if status in rows["status"]),
    ]
    if "mle" in rows["approach"]:
        notes.append(
            "Every class at one end of its interval is a scenario, not a confidence limit."
        )
    regulatory = totals["basel"]["risk_weight"] or None
    yield tabulate(
        f"The whole book under {REGIMES[task.options.regime]}",
        rows.with_columns(label=pl.Series(labels), change=pl.col("risk_weight") / regulatory - 1),
        columns,
        note=" ".join(notes),
        latex="capital",
    )
    capital = task.table("capital").filter(pl.col("rating") != TOTAL)
    unit = "" if in_money else ", at one unit of exposure for each obligor"
    for name, measure, caption in (
        ("risk_weights", "risk_weight", "Risk weights by class and approach."),
        ("rwa", "rwa", f"Risk-weighted assets by class and approach{unit}."),
    ):
        draw = partial(figures.capital_by_class, capital, measure, level(task))
        yield Figure(name, caption, draw, height=3.0)
    weights = capital.pivot("approach", index="rating", values="risk_weight", maintain_order=True)
    yield tabulate(
        "Risk weights by class",
        weights.hstack(capital.filter(approach="basel").select("ead", "pd")),
        {
            "rating": ("Class", formats.text),
            "ead": ("Exposure", formats.amount),
            "pd": ("PD", formats.probability),
            "basel": ("Regulatory", percent),
            "mle": ("Implied", percent),
            "mle_lower": ("Lower", percent),
            "mle_upper": ("Upper", percent),
            "pooled": ("Pooled", percent),
            "jdp": ("Paper’s", percent),
            "standardised": ("Standardised", percent),
        },
        note="A correlation of 0 gives a risk weight of 0.",
        latex="capital",
    )


def _book_account(task: StudyTask) -> str:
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


def _estimators(task: StudyTask) -> Blocks:
    correlations = task.table("correlations")
    if correlations["rho"].is_null().all():
        return
    cells = correlations.with_columns(cell=pl.concat_list("rho", "lower", "upper"))
    wide = cells.pivot("estimator", index="rating", values="cell", maintain_order=True)
    bootstrap = (
        f"for the others by {formats.count(task.options.replicates)} bootstrap replicates"
        if task.options.replicates
        else "the others have none, as the bootstrap is off"
    )
    yield tabulate(
        f"Asset correlation in percent, with {level(task)} intervals",
        wide,
        {"rating": ("Class", formats.text)}
        | {name: (name, _estimate) for name in ("mle", *wide.columns[1:])},
        note=f"Intervals are by profile likelihood for mle; {bootstrap}. The estimator ‘moments’ "
        "counts binomial chance as correlation, and so runs high in a class with few defaults.",
        latex="correlations",
    )
    yield tabulate(
        "The paper's estimator and interval",
        correlations.filter(estimator="jdp").with_columns(
            fisher=pl.concat_list("fisher_lower", "fisher_upper")
        ),
        {
            "rating": ("Class", formats.text),
            "pd": ("PD", formats.probability),
            "jdp": (
                "Joint PD",
                lambda jdp: f"{jdp:.2e}".replace("-", "−") if jdp else formats.count(jdp),
            ),
            "default_correlation": ("Default corr.", partial(percent, digits=2)),
            "rho": ("Asset corr.", percent),
            "fisher": ("Fisher interval", _interval),
            "basel_large": ("Basel, large", percent),
            "basel_sme": ("Basel, SME", percent),
        },
        note="Fisher's interval is here for comparison with the paper. It takes each pair of "
        "obligors for an independent observation, and so is far too narrow.",
        latex="correlations",
    )


def _history(task: StudyTask, classes: pl.DataFrame) -> Blocks:
    rates = task.table("default_rates")
    if rates["year"].n_unique() < 2 or not rates["defaults"].sum():
        return
    yield Figure(
        "default_rates",
        "Default rates by year and class, on a square-root scale.",
        partial(figures.default_rates, rates),
    )
    names = classes["rating"].to_list()
    if 1 < len(names) <= _MOST_IN_MATRIX:
        pairs = task.table("between_classes").select("other_rating", "rating", "rho").rows()
        rho = {(row, column): percent(value) for row, column, value in pairs}
        rho |= {(name, name): percent(v) for name, v in classes.select("rating", "jdp_rho").rows()}
        yield Table(
            "Asset correlation within and between classes",
            ["Class", *names],
            [[row, *(rho.get((row, column), "") for column in names)] for row in names],
            note="By the paper's estimator. Between classes with few defaults it is noisy, and can "
            "be negative.",
        )


def _interval(ends: list[float | None]) -> str:
    return EMPTY if None in ends else " to ".join(map(percent, ends))


def _estimate(values: list[float | None]) -> str:
    rho, lower, upper = (percent(value).removesuffix("%") for value in values)
    return rho if None in values else f"{rho} ({lower}–{upper})"
