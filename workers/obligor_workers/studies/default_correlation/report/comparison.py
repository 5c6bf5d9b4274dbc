"""Implied beside regulatory figures, in the shape that the findings and figures use."""

from typing import Any

import polars as pl

from obligor_workers.kit import Estimate, Task
from obligor_workers.reports.formats import listing
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions
from obligor_workers.studies.default_correlation.rating_classes import TOTAL
from obligor_workers.studies.default_correlation.report.verdicts import (
    HIGH_IF_INDEPENDENT,
    TOO_HIGH,
    TOO_LOW,
    UNDECIDED,
    shortage,
    verdict,
)
from obligor_workers.studies.default_correlation.stages.capital import leading_approach

APPROACHES = {
    "basel": "Regulatory",
    "basel_large": "Regulatory, as large firms",
    "basel_sme": "Regulatory, as SMEs",
    "mle": "Implied by class",
    "mle_lower_persistent": "By class, lower ends",
    "mle_upper_persistent": "By class, upper ends",
    "pooled": "Implied, pooled",
    "pooled_lower_persistent": "Pooled, lower end",
    "pooled_upper_persistent": "Pooled, upper end",
    "jdp": "Joint-default estimator",
    "standardised": "Standardised",
}


def compare_classes(task: Task[DefaultCorrelationOptions]) -> pl.DataFrame:
    """A row for each class: its `mle` estimate, and a verdict on the correlation Basel gives it."""
    correlations = task.table("correlations")
    return (
        correlations.filter(estimator="mle")
        .hstack(task.table("classes", ["obligors", "defaults", "default_rate"]))
        .hstack(task.table("pooled", ["basel"]))
        .hstack(correlations.filter(estimator="jdp").select(jdp_rho="rho"))
        .with_columns(
            verdict=verdict().replace([TOO_HIGH, HIGH_IF_INDEPENDENT, TOO_LOW], UNDECIDED)
            if shortage(task)
            else verdict()
        )
    )


def implied(task: Task[DefaultCorrelationOptions], column: str, unit: float = 1) -> Estimate:
    """A figure of the whole book at the implied correlation, across its persistent interval."""
    totals, approach = book_totals(task), leading_approach(task)
    rows = (totals[approach + end] for end in ("", "_lower_persistent", "_upper_persistent"))
    value, lower, upper = (None if row[column] is None else row[column] / unit for row in rows)
    status = totals[approach]["status"]
    if status == "ok" and (lacking := shortage(task)):
        status = lacking.status
    return Estimate(value, lower, upper, status)


def book_totals(task: Task[DefaultCorrelationOptions]) -> dict[str, dict[str, Any]]:
    """The whole book's row of `capital`, by approach."""
    return {row["approach"]: row for row in task.table("capital").filter(rating=TOTAL).to_dicts()}


def has_amounts(task: Task[DefaultCorrelationOptions]) -> bool:
    """Whether exposures are money, rather than one unit for each obligor."""
    return bool(task.facts("count:book")[0]["has_amounts"])


def named_classes(classes: pl.DataFrame) -> str:
    noun = "class" if classes.height == 1 else "classes"
    return f"{noun} {listing(classes['rating'].to_list())}"
