"""The summary and the findings. Only the sentence on ranking is a test: the rest describe."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.report.headline import cross_section
from obligor_workers.studies.distance_to_default.stages.estimate.default_point import (
    uses_debt_items,
)
from obligor_workers.studies.distance_to_default.stages.estimate.firm_dates import STATUSES
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import IN_DEFAULT
from obligor_workers.studies.distance_to_default.stages.periods import last_dates
from obligor_workers.studies.distance_to_default.stages.summarise.discrimination import shortage
from obligor_workers.studies.distance_to_default.stages.summarise.tables import status_counts

NAMED, NAMED_DROPOUTS = 3, 5
CAVEAT = "A Merton PD ranks firms, but it is not a calibrated probability"


def distance(value: float | None) -> str:
    return formats.decimal(value, 2)


def summary(task: Task[DistanceOptions]) -> Iterator[str]:
    watchlist, last = task.table("watchlist"), last_dates(task)[-1]
    yield from _dropped_out(task.table("dropped_out"))
    if watchlist.is_empty():
        commonest = status_counts(task).remove(status="ok")["status"][0]
        yield f"No firm has a distance to default at the last date, {formats.day(last)}."
        yield f"The commonest reason for a missing one is '{commonest}'."
        yield STATUSES[commonest]
        return
    if (living := _living(task)).height:
        yield _riskiest(living, min(NAMED, task.options.watchlist_size))
        yield _median(task.table("by_date"), last)
    yield _verdict(task)
    debt = (
        "short-term plus half of long-term debt" if uses_debt_items(task) else "total liabilities"
    )
    yield (
        "A distance counts the standard deviations between a firm's assets and its default point "
        f"({debt}), so it moves with the share price and misses debt that is not yet reported."
    )


def findings(task: Task[DistanceOptions]) -> Iterator[str]:
    yield from _suspect(task.table("latest").remove(IN_DEFAULT).drop_nulls("suspect"))
    most = min(NAMED, task.options.watchlist_size)
    yield from _fallen(_living(task), task.options.frequency, most)
    yield from _in_default(task.table("latest").filter(IN_DEFAULT))
    if not task.has_input("defaults"):
        yield f"{CAVEAT}. Add the input 'defaults' to map it to observed default rates."
        return
    yield _ranking(task)
    yield _level(task)


def _living(task: Task[DistanceOptions]) -> pl.DataFrame:
    return task.table("watchlist").filter(pl.col("default_date").is_null())


def why_gone(firm: Mapping[str, Any]) -> str:
    """Put the reason for a row of `dropped_out` in a few words."""
    if firm["reason"] == "defaulted":
        return f"defaulted on {firm['default_date']}"
    if firm["reason"] in ("no_price", "no_recent_price"):
        return f"no price since {firm['last_price_date']}"
    return formats.status(firm["reason"])


def _dropped_out(firms: pl.DataFrame) -> Iterator[str]:
    if firms.is_empty():
        return
    named = [
        f"{firm['firm']} (last distance {distance(firm['distance_to_default'])}; {why_gone(firm)})"
        for firm in firms.iter_rows(named=True)
    ]
    yield (
        f"{formats.plural(firms.height, 'firm has', 'firms have')} dropped out of sight, which is "
        f"no sign of health: {formats.listing(named, NAMED_DROPOUTS)}."
    )


def _in_default(firms: pl.DataFrame) -> Iterator[str]:
    newest = firms.sort("default_date", "firm", descending=[True, False])
    if named := [f"{firm} (on {day})" for firm, day in newest["firm", "default_date"].rows()]:
        yield (
            "The averages and headline numbers leave out firms that have defaulted already: "
            f"{formats.listing(named, NAMED_DROPOUTS)}."
        )


def _suspect(firms: pl.DataFrame) -> Iterator[str]:
    """A wrong number can keep a firm off the watchlist, where its mark would be seen."""
    if names := firms["firm"].to_list():
        yield (
            f"The latest distance rests on suspect data for {formats.listing(names)}. The warnings "
            "and the table 'suspects' say what to check."
        )


def _riskiest(watchlist: pl.DataFrame, most: int) -> str:
    lowest = watchlist["firm", "distance_to_default"].head(most)
    named = formats.listing([f"{firm} ({distance(value)})" for firm, value in lowest.rows()])
    subject = "firms with the lowest distances to default were"
    if lowest.height == 1:
        subject = "firm with the lowest distance to default was"
    return f"On {formats.day(max(watchlist['as_of']))}, the {subject} {named}."


def _median(by_date: pl.DataFrame, last: date) -> str:
    now = cross_section(by_date, last)
    assert now
    text = (
        f"The median distance of {formats.plural(int(now['firms']), 'firm')} was "
        f"{distance(now['distance_to_default_median'])}"
    )
    earlier = by_date.filter(pl.col("date") <= pl.lit(last).dt.offset_by("-1y")).tail(1)
    for day, median in earlier["date", "distance_to_default_median"].rows():
        text += f", against {distance(median)} on {formats.day(day)}"
    return f"{text}."


def _fallen(watchlist: pl.DataFrame, period: str, most: int) -> Iterator[str]:
    sentences = []
    for back, span in ((1, f"the last {period}"), (3, f"three {period}s")):
        rank, change = f"rank_of_fall_{back}", f"change_{back}"
        fallen = watchlist.drop_nulls(rank).sort(rank).head(most)
        named = [
            f"{firm} ({distance(now - moved)} to {distance(now)})"
            for firm, now, moved in fallen["firm", "distance_to_default", change].rows()
        ]
        if named:
            sentences.append(
                f"Over {span}, the PD rose most with the fall in distance at "
                f"{formats.listing(named)}."
            )
        elif watchlist[change].count():
            sentences.append(f"No firm's distance fell over {span}.")
    if sentences:
        yield " ".join(sentences)


def _verdict(task: Task[DistanceOptions]) -> str:
    """The verdict compares firms within a date, since defaults and distances both come in waves."""
    if not task.has_input("defaults"):
        return "The ranking has not been back-tested, as the job has no record of defaults."
    test = task.table("discrimination").row(0, named=True)
    if test["auc"] is None:
        return "The ranking could not be back-tested on these data."
    if lacking := shortage(task):
        return f"The back-test cannot tell how well distance ranks firms, as it has {lacking}."
    failed = formats.plural(test["defaulted_firms"], "defaulted firm")
    if (test["lower_within_dates"] or 0) > 0.5 or test["auc_within_dates"] == 1:
        return f"Distance ranks firms better than chance, in a back-test on {failed}."
    return f"In a back-test on {failed}, distance cannot be said to rank firms better than chance."


def _ranking(task: Task[DistanceOptions]) -> str:
    test, options = task.table("discrimination").row(0, named=True), task.options
    months = formats.plural(options.forecast_months, "month")
    if test["auc"] is None:
        return (
            f"The back-test has nothing to compare: of {formats.plural(test['rows'], 'row')} whose "
            f"next {months} can be observed, {formats.count(test['defaults'])} end in default."
        )

    def with_interval(suffix: str) -> str:
        value, lower, upper = (test[name + suffix] for name in ("auc", "lower", "upper"))
        level = formats.exact_percent(options.confidence)
        ends = f" ({level} interval {distance(lower)} to {distance(upper)})" if lower else ""
        return distance(value) + ends

    subject = (
        f"On a scale where 0.5 is chance and 1 is perfect, the AUC for default within {months}"
    )
    if shortage(task):
        return f"{subject} is {distance(test['auc'])}, which describes these few cases only."
    caught = task.table("deciles")["share_of_defaults"][0]
    return (
        f"{subject} is {with_interval('')}, and {with_interval('_within_dates')} among firms of "
        f"one date. The riskiest tenth held {formats.percent(caught, 0)} of defaults."
    )


def _level(task: Task[DistanceOptions]) -> str:
    years, options = task.table("calibration"), task.options

    def mean(column: str, weight: str) -> str:
        total = sum(value * rows for value, rows in years[column, weight].drop_nulls().rows())
        return formats.probability(total / int(years[weight].sum()))

    text = f"{CAVEAT}."
    if years.height:
        text = (
            f"{CAVEAT}: it averaged {mean('mean_pd', 'rows')}, against an observed default rate of "
            f"{mean('default_rate', 'rows')}."
        )
    if task.table("pd_map").is_empty():
        return (
            f"{text} There is no empirical PD, as there are too few defaults to learn from: it "
            f"needs {formats.plural(options.min_defaults, 'defaulted firm')} (`min_defaults`) "
            "in the years before a forecast."
        )
    text += (
        f" From {task.table('pd_map')['year'][0]}, the empirical PD is learnt from earlier years."
    )
    if years["mapped_rows"].sum():
        text += (
            f" It averaged {mean('mean_pd_empirical', 'mapped_rows')}, against a later default "
            f"rate of {mean('mapped_default_rate', 'mapped_rows')}."
        )
    return text
