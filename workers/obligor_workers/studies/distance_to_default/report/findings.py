"""The sentences that open the report. Only the one on ranking is a test: the rest describe."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.report.headline import cross_section
from obligor_workers.studies.distance_to_default.stages.estimate.firm_dates import STATUSES
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import IN_DEFAULT
from obligor_workers.studies.distance_to_default.stages.periods import last_dates
from obligor_workers.studies.distance_to_default.stages.summarise.discrimination import shortage
from obligor_workers.studies.distance_to_default.stages.summarise.tables import status_counts

NAMED, NAMED_DROPOUTS = 3, 5
CAVEAT = "A Merton PD ranks firms, but it is not a calibrated probability"


def distance(value: float | None) -> str:
    return formats.decimal(value, 2)


def findings(task: Task[DistanceOptions]) -> Iterator[str]:
    watchlist, last = task.table("watchlist"), last_dates(task)[-1]
    yield from _dropped_out(task.table("dropped_out"))
    if watchlist.is_empty():
        commonest = status_counts(task).remove(status="ok")["status"][0]
        yield (
            f"No firm has a distance at the last date, {last}. The commonest reason for a missing "
            f"one is '{commonest}'. {STATUSES[commonest]}"
        )
    if (living := watchlist.filter(pl.col("default_date").is_null())).height:
        most = min(NAMED, task.options.watchlist_size)
        yield _riskiest(task.table("by_date"), living, last, most)
        yield from _fallen(living, task.options.frequency, most)
    yield from _in_default(task.table("latest").filter(IN_DEFAULT))
    yield from _suspect(task.table("latest").remove(IN_DEFAULT).drop_nulls("suspect"))
    if not task.has_input("defaults"):
        yield f"{CAVEAT}. Add the input 'defaults' to map it to observed default rates."
        return
    yield _ranking(task)
    yield _level(task)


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


def _riskiest(by_date: pl.DataFrame, watchlist: pl.DataFrame, last: date, most: int) -> str:
    now = cross_section(by_date, last)
    assert now
    lowest = watchlist["firm", "distance_to_default"].head(most)
    named = [f"{firm} ({distance(value)})" for firm, value in lowest.rows()]
    text = (
        f"As of {watchlist['as_of'].max()!s}, the lowest "
        f"{'distances to default are' if len(named) > 1 else 'distance to default is'} at "
        f"{formats.listing(named)}. The median of {formats.plural(int(now['firms']), 'firm')} is "
        f"{distance(now['distance_to_default_median'])}"
    )
    earlier = by_date.filter(pl.col("date") <= pl.lit(last).dt.offset_by("-1y")).tail(1)
    for day, median in earlier["date", "distance_to_default_median"].rows():
        text += f", against {distance(median)} on {day}"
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
                f"Over {span}, the falls in distance that raised the PD most were at "
                f"{formats.listing(named)}."
            )
        elif watchlist[change].count():
            sentences.append(f"No firm's distance fell over {span}.")
    if sentences:
        yield " ".join(sentences)


def _ranking(task: Task[DistanceOptions]) -> str:
    """The verdict compares firms within a date, since defaults and distances both come in waves."""
    test, options = task.table("discrimination").row(0, named=True), task.options
    if test["auc"] is None:
        return (
            f"The back-test has nothing to compare: of {formats.plural(test['rows'], 'row')} whose "
            f"next {options.forecast_months} months are observed, "
            f"{formats.count(test['defaults'])} end in default."
        )

    def with_interval(suffix: str) -> str:
        value, lower, upper = (test[name + suffix] for name in ("auc", "lower", "upper"))
        level = formats.exact_percent(options.confidence)
        ends = f" ({level} interval {distance(lower)} to {distance(upper)})" if lower else ""
        return distance(value) + ends

    failed = formats.plural(test["defaulted_firms"], "defaulted firm")
    if lacking := shortage(task):
        return (
            f"There is too little to tell how well distance ranks firms: {lacking}. Its AUC for "
            f"default within {formats.plural(options.forecast_months, 'month')} is "
            f"{distance(test['auc'])} on these data."
        )
    if (test["lower_within_dates"] or 0) > 0.5 or test["auc_within_dates"] == 1:
        verdict = f"Distance ranks firms better than chance, on {failed}"
    else:
        verdict = f"On {failed}, distance cannot be said to rank firms better than chance"
    share = task.table("deciles")["share_of_defaults"][0]
    return (
        f"{verdict}. Its AUC for default within {formats.plural(options.forecast_months, 'month')} "
        f"is {with_interval('')}, and {with_interval('_within_dates')} among firms of one date. "
        f"The riskiest tenth held {formats.percent(share, 0)} of defaults."
    )


def _level(task: Task[DistanceOptions]) -> str:
    years, options = task.table("calibration"), task.options

    def mean(column: str, weight: str) -> str:
        total = sum(value * rows for value, rows in years[column, weight].drop_nulls().rows())
        return formats.probability(total / int(years[weight].sum()))

    text = f"{CAVEAT}."
    if years.height:
        text = (
            f"{CAVEAT}: it averaged {mean('mean_pd', 'rows')}, where "
            f"{mean('default_rate', 'rows')} of rows ended in default."
        )
    if task.table("pd_map").is_empty():
        return (
            f"{text} 'pd_empirical' is empty, as there are too few defaults to learn from: it "
            f"needs {formats.plural(options.min_defaults, 'defaulted firm')} (`min_defaults`) "
            "with a horizon that ended before the row's year."
        )
    text += f" From {task.table('pd_map')['year'][0]}, 'pd_empirical' is learnt from earlier years."
    if years["mapped_rows"].sum():
        text += (
            f" It averaged {mean('mean_pd_empirical', 'mapped_rows')}, where "
            f"{mean('mapped_default_rate', 'mapped_rows')} went on to default."
        )
    return text
