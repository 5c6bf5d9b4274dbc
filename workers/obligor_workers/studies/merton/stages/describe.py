"""The stage that describes the sample: the paper's Table 1, and its means by country and year."""

import numpy as np
import polars as pl

from obligor_workers.kit import Task
from obligor_workers.kit.ordered_sums import ordered_mean, ordered_sum
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.studies.merton.stages.sample import sample_rows, sample_size

VARIABLES = (
    *("asset_value", "market_cap", "default_point", "sales", "equity_vol", "asset_vol"),
    *("book_to_market", "pd", "asset_correlation", "distance_to_default"),
)
AVERAGED = ("asset_correlation", "basel_correlation", "pd", "asset_vol", "book_to_market")
QUANTILES = {"min": 0, "q1": 0.25, "median": 0.5, "q3": 0.75, "max": 1}
CHARTED = ("distance_to_default", "pd", "asset_vol", "asset_correlation")


def described_rows(task: Task[MertonOptions], columns: list[str]) -> pl.DataFrame:
    """The sample, or all solved firm-years if the filters leave none."""
    if sample_size(task):
        return sample_rows(task, columns)
    return task.table("firm_years").filter(status="ok").select(columns)


def describe(task: Task[MertonOptions]) -> None:
    DESCRIPTIONS[task.part](task)


def _summary(task: Task[MertonOptions]) -> None:
    task.write("summary", pl.concat(map(_statistics, described_rows(task, list(VARIABLES)))))


def _means(task: Task[MertonOptions]) -> None:
    rows = described_rows(task, [*AVERAGED, "firm", "country", "year"])
    for cut in ("country", "year"):
        means = rows.group_by(cut).agg(
            pl.len().cast(pl.Int64).alias("firm_years"),
            pl.col("firm").n_unique().cast(pl.Int64).alias("firms"),
            *map(ordered_mean, AVERAGED),
        )
        task.write(f"by_{cut}", means.sort(cut, nulls_last=True))


def _medians(task: Task[MertonOptions]) -> None:
    solved = task.table("firm_years", ["status", "industry", "year", *CHARTED]).filter(status="ok")
    medians = (
        solved.drop_nulls("industry")
        .group_by("industry", "year")
        .agg(
            pl.len().cast(pl.Int64).alias("firm_years"),
            pl.col(CHARTED).median().name.prefix("median_"),
        )
    )
    task.write("by_industry", medians.sort("industry", "year"))


def _statistics(column: pl.Series) -> pl.DataFrame:
    values, mean = pl.col(column.name), ordered_mean(column.name)
    given = column.drop_nulls().to_frame()
    moments = given.select(
        variable=pl.lit(column.name),
        n=values.len().cast(pl.Int64),
        mean=mean,
        sd=(ordered_sum((values - mean) ** 2) / (values.len() - 1)).sqrt(),
    )
    # NumPy sorts on vector registers, and faster than Polars finds five quantiles.
    ranked = pl.Series(np.sort(given.to_series().to_numpy())).set_sorted()
    quantiles = {label: [ranked.quantile(share, "linear")] for label, share in QUANTILES.items()}
    return moments.hstack(pl.DataFrame(quantiles, dict.fromkeys(QUANTILES, pl.Float64)))


DESCRIPTIONS = _summary, _means, _medians
"""A task for each."""
