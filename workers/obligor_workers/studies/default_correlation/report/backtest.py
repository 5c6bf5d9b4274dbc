"""The part of the report on PDs: the back-test of assigned ones, and prudent ones."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import polars as pl

from obligor_models.persistence import MAX_AUTOCORRELATION
from obligor_models.prudent import AUTOCORRELATION
from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Figure, tabulate
from obligor_workers.reports.formats import count, p_clause, p_value, probability
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.report import figures
from obligor_workers.studies.default_correlation.report.comparison import named_classes
from obligor_workers.studies.default_correlation.report.verdicts import (
    Rejections,
    overstated_pds,
    rejected_pds,
)

_MOST_NAMED = 3


def backtest_verdict(task: Task[DefaultCorrelationOptions]) -> Iterator[str]:
    """Give the back-test's answer in one sentence, if there is a back-test."""
    if not task.has_table("backtest"):
        return
    is_one_year = task.table("backtest")["year"].drop_nulls().n_unique() < 2
    runs = "" if is_one_year else ", even if bad years cluster"
    if rejected := rejected_pds(task, "persistent_p"):
        answer = f"The assigned PDs are too low for {_subjects(rejected)}{runs}"
    elif rejected := rejected_pds(task, "correlated_p"):
        answer = (
            f"The assigned PDs are too low for {_subjects(rejected)} only if years are "
            "independent, but if bad years cluster, the data cannot tell"
        )
    else:
        answer = "The back-test does not show the assigned PDs to be too low"
    if (high := overstated_pds(task)).height:
        answer += f"; they are far too high for {named_classes(high)}"
    yield f"{answer}."


def backtest_finding(task: Task[DefaultCorrelationOptions]) -> Iterator[str]:
    if not task.has_table("backtest"):
        return
    total = task.table("backtest_total").row(0, named=True)
    clustered = f", or {p_value(total['persistent_p'])} if bad years cluster"
    if p_value(total["persistent_p"]) == p_value(total["correlated_p"]):
        clustered = ""
    sentences = [
        f"The assigned PDs predict {formats.significant(total['pd'] * total['obligors'])} defaults "
        f"against {count(total['defaults'])} seen ({p_clause(total['correlated_p'])} at the "
        f"regulatory correlation{clustered}).",
        *_near_misses(task, total),
        *(
            f"Class {row['rating']} has a PD of {probability(row['pd'])} and a default rate of "
            f"{probability(row['defaults'] / row['obligors'])}, too few defaults for chance even "
            f"if good years cluster ({p_clause(row['few_p'])})."
            for row in overstated_pds(task).head(_MOST_NAMED).to_dicts()
        ),
    ]
    yield " ".join(sentences)


def _near_misses(task: Task[DefaultCorrelationOptions], total: Mapping[str, Any]) -> Iterator[str]:
    """Explain a p-value that is under the usual level and still gives no verdict."""
    classes, level = (
        task.table("backtest").filter(pl.col("year").is_null()),
        1 - task.options.confidence,
    )
    strictest = level / 2 / classes.height
    near = any(
        level / 2 <= total[test] < level or classes[test].is_between(strictest, level, "left").any()
        for test in ("correlated_p", "persistent_p")
    )
    if near and classes.height > 1:
        yield (
            f"A p-value under {level:.2g} is not enough here: the book and {classes.height} "
            "classes are tested at once, so to keep the chance of any false alarm at "
            f"{formats.exact_percent(level)} the book needs one under {level / 2:.2g} and a class "
            f"one under {strictest:.2g}."
        )


def pd_blocks(task: Task[DefaultCorrelationOptions]) -> Blocks:
    if task.has_table("backtest"):
        yield from _backtest(task)
    if task.has_table("discrimination") and not task.has_table("rating_grid"):
        row = task.table("discrimination").row(0, named=True)
        auc, lower, upper = (formats.decimal(row[name]) for name in ("auc", "lower", "upper"))
        ends = f" ({lower} to {upper})" if row["lower"] else ""
        yield f"The ratings rank defaults above survivors with an AUC of {auc}{ends}."
    if task.has_table("prudent_pds"):
        yield tabulate(
            f"Prudent PDs at {formats.exact_percent(task.options.confidence)} confidence",
            task.table("prudent_pds"),
            {
                "rating": ("Class", formats.text),
                "pooled_with": ("Pooled with", formats.text),
                "obligors": ("Obligor-years", count),
                "defaults": ("Defaults", count),
                "default_rate": ("Default rate", probability),
                "prudent_pd_independent": ("Bound if independent", probability),
                "prudent_pd": ("Bound at Basel's correlation", probability),
            },
            text_columns=2,
            note="Pluto and Tasche's upper bounds, for classes with few defaults or none. The best "
            f"classes that together have at most {task.options.low_default_limit} defaults are "
            "each pooled with the worse among them. In the last column each year has a factor of "
            f"its own, correlated {AUTOCORRELATION} with the year before's. No bound is above the "
            "next worse class's, unless the default rate is too.",
            latex="backtest",
        )


def _backtest(task: Task[DefaultCorrelationOptions]) -> Blocks:
    tests, level = task.table("backtest"), 1 - task.options.confidence
    yearly = tests.drop_nulls("year")
    failed = yearly.group_by("rating").agg(
        failed=pl.format("{} of {}", (pl.col("correlated_p") < level).sum(), pl.len())
    )
    rows = tests.filter(pl.col("year").is_null())
    if rows.height > 1:
        total = task.table("backtest_total").with_columns(rating=pl.lit("All"))
        rows = pl.concat([rows, total], how="diagonal")
    source = "the history's own" if task.has_table("assigned_pds") else "the exposures' class means"
    yield tabulate(
        "Assigned PDs against defaults, over all years",
        rows.join(failed, on="rating", how="left", maintain_order="left").with_columns(
            rate=pl.col("defaults") / pl.col("obligors")
        ),
        {
            "rating": ("Class", formats.text),
            "pd": ("PD", probability),
            "rate": ("Observed", probability),
            "binomial_p": ("Binomial", p_value),
            "jeffreys_p": ("Jeffreys", p_value),
            "correlated_p": ("With correlation", p_value),
            "persistent_p": ("If bad years cluster", p_value),
            "failed": ("Years failed", formats.text),
        },
        note=f"The PDs are {source}. Each p-value is the chance of at least so many defaults if "
        "the PD is right. The first two take defaults as independent, and reject a right PD far "
        "too often. The third allows for the regulatory correlation, and the fourth also for an "
        f"autocorrelation of {MAX_AUTOCORRELATION} between years. A year fails if its third "
        f"p-value is under {formats.exact_percent(level)}.",
        latex="backtest",
    )
    if yearly["year"].n_unique() > 1:
        yield Figure(
            name="backtest",
            caption="The back-test's p-value by class and year, at the regulatory correlation",
            draw=partial(figures.backtest_map, yearly, level),
            height=figures.map_height(yearly["rating"].n_unique()),
        )


def _subjects(rejected: Rejections) -> str:
    classes = named_classes(pl.DataFrame({"rating": rejected.classes}))
    return " and ".join(
        ["the book as a whole"] * rejected.book + [classes] * bool(rejected.classes)
    )
