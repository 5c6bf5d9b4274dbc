"""What became of each row's firm, for the back-test."""

from datetime import date

import polars as pl

from obligor_models.empirical_pd import distance_bins
from obligor_workers.equity.defaults import listed_defaults
from obligor_workers.kit import Task
from obligor_workers.studies.distance_to_default.options import DistanceOptions

# The rows of a firm resemble each other, and so do those of a year.
CLUSTERS, YEAR = ("firm", "year"), pl.col("as_of").dt.year()
# From the period of its default on, a firm is in no average and no headline number.
IN_DEFAULT = (pl.col("default_date") <= pl.col("date")).fill_null(False)


def observed_until(task: Task[DistanceOptions]) -> date:
    return task.options.observed_until or task.reading("prices").last_date or date.min


def first_defaults(task: Task[DistanceOptions]) -> pl.DataFrame:
    defaults = listed_defaults(task.partition("defaults"))
    return defaults.group_by("firm_key").agg(pl.col("firm").first(), default_date=pl.min("date"))


def with_outcomes(task: Task[DistanceOptions], rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `default_date`, and `defaulted`, which is null on the rows that the test leaves out."""
    if not task.has_input("defaults"):
        return rows.with_columns(
            default_date=pl.lit(None, pl.Date), defaulted=pl.lit(None, pl.Boolean)
        )
    as_of, default = pl.col("as_of"), pl.col("default_date")
    ends = as_of.dt.offset_by(f"{task.options.forecast_months}mo")
    tested = (pl.col("status") == "ok") & (ends <= observed_until(task))
    rows = rows.join(
        first_defaults(task).drop("firm"), "firm_key", "left", maintain_order="left"
    ).with_columns(
        defaulted=pl.when(tested, default.is_null() | (default > as_of)).then(
            (default <= ends).fill_null(False)
        )
    )
    tests = rows.drop_nulls("defaulted").select(
        "firm", "distance_to_default", "defaulted", year=YEAR, end_year=ends.dt.year()
    )
    binned = tests.with_columns(bin=distance_bins(tests["distance_to_default"].to_numpy()))
    counts = binned.group_by("end_year", "bin").agg(rows=pl.len(), defaults=pl.sum("defaulted"))
    task.write("binned_outcomes", counts.sort("end_year", "bin"))
    task.write("defaulting_rows", tests.filter("defaulted").drop("defaulted"))
    return rows
