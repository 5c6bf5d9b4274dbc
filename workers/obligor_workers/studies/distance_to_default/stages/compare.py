"""The stage that sets firms beside one another at each date of a range."""

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.exchange import receive
from obligor_workers.kit.ordered_sums import ordered_mean, ordered_sum
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.calibrate import with_empirical_pd
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import CLUSTERS, YEAR
from obligor_workers.studies.distance_to_default.stages.periods import first_shown, last_dates

DISTANCE = "distance_to_default"
QUARTILES = {"q1": 0.25, "median": 0.5, "q3": 0.75}
# For each cut of the cross-section, the columns of `statements` that can give it.
CUTS = {"industry": {"industry", "sic"}, "country": {"country"}}


def compare(task: Task[DistanceOptions]) -> None:
    rows = receive(task, "estimate", "by_date").sort("date", DISTANCE, "firm")
    is_shown = pl.col("date") >= first_shown(task.options, last_dates(task))
    shown = rows.filter(is_shown, ~pl.col("in_default"))
    task.write("by_date", _cross_sections(shown, "date"))
    for cut, sources in CUTS.items():
        if sources & task.columns("statements"):
            task.write(f"by_{cut}", _cross_sections(shown, "date", cut))
    if task.has_input("defaults"):
        tested = with_empirical_pd(task, rows.drop_nulls("defaulted"))
        task.write("decile_sums", _decile_sums(tested))
        pairs = _pairs_within_dates(tested)
        for by in CLUSTERS:
            sums = pairs.group_by(by, "defaulted").agg(pl.sum("pairs", "right"))
            task.write(f"pairs_by_{by}", sums.sort(by, "defaulted"))


def _cross_sections(rows: pl.DataFrame, *by: str) -> pl.DataFrame:
    debt = pl.col("default_point")
    groups = rows.group_by(by).agg(
        firms=pl.len().cast(pl.Int64),
        **{f"{DISTANCE}_{n}": pl.col(DISTANCE).quantile(q, "linear") for n, q in QUARTILES.items()},
        mean_pd=ordered_mean("pd"),
        weighted_pd=ordered_sum(pl.col("pd") * debt) / ordered_sum(debt),
    )
    return groups.sort(by, nulls_last=True)


def _decile_sums(tested: pl.DataFrame) -> pl.DataFrame:
    # Firms with one distance fall in one decile, whatever their names.
    below = pl.col(DISTANCE).rank("min").cast(pl.Int64) - 1
    decile = (below * 10 // pl.len()).over("date") + 1
    mapped = pl.col("pd_empirical").is_not_null()
    sums = tested.group_by("date", decile=decile).agg(
        *(ordered_sum(pl.col(name)) for name in (DISTANCE, "pd", "pd_empirical")),
        rows=pl.len(),
        distinct=pl.n_unique(DISTANCE),
        defaults=pl.sum("defaulted"),
        mapped_rows=mapped.sum(),
        mapped_defaults=(mapped & pl.col("defaulted")).sum(),
    )
    return sums.cast({pl.selectors.integer(): pl.Int64}).sort("date", "decile")


def _pairs_within_dates(tested: pl.DataFrame) -> pl.DataFrame:
    """Each row's pairs with the other outcome's rows of the same date.

    `right` counts twice those in which the default has the lower distance, and ties once.
    """
    defaulted = pl.col("defaulted")

    def twice_mid_rank(*groups: str) -> pl.Expr:
        return (2 * pl.col(DISTANCE).rank("average").over(groups)).cast(pl.Int64)

    below = twice_mid_rank("date") - twice_mid_rank("date", "defaulted")
    pairs = (pl.len().over("date") - pl.len().over("date", "defaulted")).cast(pl.Int64)
    right = pl.when(defaulted).then(2 * pairs - below).otherwise(below)
    return tested.select("firm", defaulted, year=YEAR, pairs=pairs, right=right)
