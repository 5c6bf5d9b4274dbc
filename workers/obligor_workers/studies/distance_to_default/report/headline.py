"""The few numbers that stand for a result."""

from datetime import date

import polars as pl

from obligor_workers.kit import Estimate, Headline, Task
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.periods import last_dates

HEADLINES = (
    Headline(name="median_distance", label="Median distance, latest"),
    Headline(name="lowest_distance", label="Lowest distance, latest"),
    Headline(name="mean_pd", label="Mean Merton PD, latest", style="probability"),
    Headline(name="auc", label="AUC", null=0.5),
    Headline(
        name="riskiest_decile_share",
        label="Defaults in the riskiest decile",
        style="percent",
        null=0.1,
    ),
)


def headline(task: Task[DistanceOptions]) -> dict[str, Estimate]:
    """Those of the last date describe all its firms, and so have no interval."""
    names = ("median_distance", "lowest_distance", "mean_pd")
    numbers = dict.fromkeys(names, Estimate(None, status="no_estimates"))
    if now := cross_section(task.table("by_date"), last_dates(task)[-1]):
        lowest = task.table("watchlist")["distance_to_default"][0]
        values = now["distance_to_default_median"], lowest, now["mean_pd"]
        numbers = dict(zip(names, map(Estimate, values), strict=True))
    if task.has_table("discrimination"):
        test = task.table("discrimination").row(0, named=True)
        numbers["auc"] = Estimate(test["auc"], test["lower"], test["upper"], test["status"])
        share = task.table("deciles")["share_of_defaults"][0] if test["defaults"] else None
        numbers["riskiest_decile_share"] = Estimate(share, status=test["status"])
    return numbers


def cross_section(by_date: pl.DataFrame, day: date) -> dict[str, float] | None:
    return next(by_date.filter(date=day).iter_rows(named=True), None)
