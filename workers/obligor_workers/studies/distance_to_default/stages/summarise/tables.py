"""From the ranges' sums to the watchlist, the back-test and the exclusions."""

import polars as pl

from obligor_workers.kit import Task, count_exclusions
from obligor_workers.kit.ordered_sums import ordered_sum
from obligor_workers.reports import formats
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.assemble import (
    CHANGES,
    DISTANCE,
    RANKS,
    ranked,
)
from obligor_workers.studies.distance_to_default.stages.estimate.firm_dates import STATUSES
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import IN_DEFAULT
from obligor_workers.studies.distance_to_default.stages.history import say_what_was_checked
from obligor_workers.studies.distance_to_default.stages.periods import last_dates
from obligor_workers.studies.distance_to_default.stages.summarise.discrimination import (
    discrimination,
)

REASONS = {
    "no_value": "The row has no positive price or market value, and no return.",
    "earlier_period": "Its period is before those that start or last_periods keeps. It still "
    "counts as history where a later row needs it.",
}
ADVICE = {
    "too_few_returns": "For monthly prices, lower `min_returns` or raise `window_months`.",
    "stale_statement": "Add later statements, or raise `max_statement_age`.",
    "no_rate": "Extend the input 'rates', or set `risk_free`.",
}


def summarise(task: Task[DistanceOptions]) -> None:
    task.write("watchlist", _watchlist(task))
    task.write("dropped_out", task.table("dropouts").sort(DISTANCE, "firm"))
    task.write("exclusions", _exclusions(task))
    _warn_of_few_estimates(task)
    say_what_was_checked(task)
    if task.has_input("defaults"):
        sums = task.table("decile_sums")
        task.write("deciles", _deciles(sums))
        task.write("calibration", _calibration(sums))
        task.write("discrimination", discrimination(task))


def _watchlist(task: Task[DistanceOptions]) -> pl.DataFrame:
    """Ranks are among all firms at the last date, but those in default crowd out no others."""
    latest = ranked(task.table("latest"))
    places = (pl.col(name).rank().over(IN_DEFAULT) for name in RANKS)
    return (
        latest.filter(pl.min_horizontal(places) <= task.options.watchlist_size)
        .sort("rank")
        .select(
            *("firm", "date", "as_of", DISTANCE, *CHANGES, *RANKS, "pd", "pd_empirical"),
            *("market_cap", "default_point", "asset_vol", "industry", "country"),
            pl.when(IN_DEFAULT).then("default_date"),
            *("default_point_basis", "basis_changed", "suspect"),
        )
    )


def living_firms(task: Task[DistanceOptions]) -> pl.DataFrame:
    """Return the last date's rows of the firms that have not defaulted, riskiest first."""
    return task.table("latest").remove(IN_DEFAULT).sort(DISTANCE, "firm")


def status_counts(task: Task[DistanceOptions]) -> pl.DataFrame:
    """The rows of `firm_dates` and of `prices` under each status, commonest first."""
    counts = task.table("status_counts").group_by("status").sum()
    return counts.sort("firm_dates", "status", descending=[True, False])


def _exclusions(task: Task[DistanceOptions]) -> pl.DataFrame:
    """A row of `prices` goes by the status of its firm and period."""
    counts = dict(status_counts(task).select("status", "price_rows").iter_rows())
    counts["no_value"] = sum(facts["without_value"] for facts in task.facts("estimate"))
    in_periods = sum(facts["in_periods"] for facts in task.facts("estimate"))
    counts["earlier_period"] = in_periods + counts["no_value"] - sum(counts.values())
    counts[None] = counts.pop("ok", 0)
    return count_exclusions(task.reading("prices"), counts)


def _warn_of_few_estimates(task: Task[DistanceOptions]) -> None:
    counts = status_counts(task)
    unsolved, rows = counts.remove(status="ok"), int(counts["firm_dates"].sum())
    if 2 * unsolved["firm_dates"].sum() > rows:
        status = unsolved["status"][0]
        task.warn(
            f"Most of the {formats.plural(rows, 'row')} have no distance, and "
            f"{formats.count(unsolved['firm_dates'][0])} have the status '{status}'. "
            f"{STATUSES[status]} {ADVICE.get(status, '')}".strip()
        )
    followed = task.table("followed")
    if 2 * (kept := int(followed["kept"].sum())) < followed.height:
        task.warn(
            f"Only {formats.plural(kept, 'firm')} still had a distance on {last_dates(task)[-1]}, "
            f"of {formats.count(followed.height)} the period before. The watchlist misses the "
            "others. Check that all prices and statements are up to date."
        )


def _totals(sums: pl.DataFrame, by: pl.Expr) -> pl.DataFrame:
    groups = sums.group_by(by).agg(
        pl.sum("rows", "defaults", "mapped_rows", "mapped_defaults"),
        *(ordered_sum(pl.col(name)) for name in (DISTANCE, "pd", "pd_empirical")),
    )
    mapped = pl.col("mapped_rows")
    return groups.sort(groups.columns[0]).select(
        groups.columns[0],
        "rows",
        "defaults",
        mean_distance=pl.col(DISTANCE) / pl.col("rows"),
        mean_pd=pl.col("pd") / pl.col("rows"),
        default_rate=pl.col("defaults") / pl.col("rows"),
        mapped_rows=mapped,
        mean_pd_empirical=pl.col("pd_empirical") / mapped,
        mapped_default_rate=pl.col("mapped_defaults") / mapped,
    )


def _deciles(sums: pl.DataFrame) -> pl.DataFrame:
    deciles = _totals(sums, pl.col("decile"))
    share = pl.col("defaults") / pl.col("defaults").sum()
    return deciles.insert_column(3, share.alias("share_of_defaults"))


def _calibration(sums: pl.DataFrame) -> pl.DataFrame:
    return _totals(sums, pl.col("date").dt.year().cast(pl.Int64).alias("year"))
