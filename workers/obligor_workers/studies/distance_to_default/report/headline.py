"""The few numbers that stand for a result."""

from datetime import date

import polars as pl

from obligor_workers.kit import Estimate, Headline, Task, Watch
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.periods import last_dates, last_trading_days
from obligor_workers.studies.distance_to_default.stages.summarise.tables import living_firms

HEADLINES = (
    Headline(name="median_distance", label="Median distance, latest"),
    Headline(name="lowest_distance", label="Lowest distance, latest"),
    Headline(name="mean_pd", label="Mean Merton PD, latest", style="probability"),
    Headline(name="coverage", label="Last period's firms still covered", style="percent"),
    Headline(name="auc", label="AUC", null=0.5, bounds=(0, 1)),
    Headline(
        name="riskiest_decile_share",
        label="Defaults in the riskiest decile",
        style="percent",
        null=0.1,
    ),
)


def headline(task: Task[DistanceOptions]) -> dict[str, Estimate]:
    """The last date's numbers describe all its living firms, and so have no interval."""
    names = ("median_distance", "lowest_distance", "mean_pd")
    numbers = dict.fromkeys(names, Estimate(None, status="no_estimates"))
    if now := cross_section(task.table("by_date"), last_dates(task)[-1]):
        lowest = living_firms(task)["distance_to_default"][0]
        values = now["distance_to_default_median"], lowest, now["mean_pd"]
        numbers = dict(zip(names, map(Estimate, values), strict=True))
    kept = task.table("followed")["kept"]
    numbers["coverage"] = Estimate(None, status="no_earlier_period")
    if kept.len():
        numbers["coverage"] = Estimate(int(kept.sum()) / kept.len())
    if task.has_table("discrimination"):
        test = task.table("discrimination").row(0, named=True)
        numbers["auc"] = Estimate(test["auc"], test["lower"], test["upper"], test["status"])
        share = task.table("deciles")["share_of_defaults"][0] if test["status"] == "ok" else None
        numbers["riskiest_decile_share"] = Estimate(share, status=test["status"])
    return numbers


def watch(task: Task[DistanceOptions]) -> Watch:
    """A result is as new as its last price, which a day's file of empty cells does not move."""
    living = living_firms(task)
    distances = dict(living["firm", "distance_to_default"].rows())
    lost = task.table("followed").remove("kept").sort("distance_to_default", "firm")
    return Watch(
        data_date=last_trading_days(task)[-1],
        behind={
            "median_distance": distances,
            "lowest_distance": distances,
            "mean_pd": dict(living["firm", "pd"].rows()),
            "coverage": dict.fromkeys(lost["firm"], 0.0),
        },
        dropped_out=task.table("dropped_out")["firm"].to_list(),
        defaulted=_defaulted(task),
    )


def _defaulted(task: Task[DistanceOptions]) -> list[str]:
    """They are named as in the prices, like all firms of the result."""
    if not task.has_input("defaults"):
        return []
    keys = task.table("defaulted_firms").filter(pl.col("default_date") <= last_dates(task)[-1])
    return task.table("priced_firms").join(keys, "firm_key", "semi")["firm"].sort().to_list()


def cross_section(by_date: pl.DataFrame, day: date) -> dict[str, float] | None:
    return next(by_date.filter(date=day).iter_rows(named=True), None)
