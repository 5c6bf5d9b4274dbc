"""The stage that prices the sample under Basel's correlation and under two from model 5.

The fitted correlation moves mostly with the year dummies. The paper's claims are about
book-to-market, so the adjusted one is Basel's plus that term alone, centred on its sample mean.
"""

import numpy as np
import polars as pl

from obligor_models import basel
from obligor_workers.kit import Task
from obligor_workers.kit.ordered_sums import ordered_mean
from obligor_workers.reports import formats
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.studies.merton.stages.describe import described_rows
from obligor_workers.studies.merton.stages.regress import FULL_MODEL, book_to_market_slope
from obligor_workers.studies.merton.stages.sample import one_year_pd

QUINTILE = "book_to_market_quintile"
FITTED_RANGE = (0.0001, 0.9999)
CAPITAL_COLUMNS = (
    *("book_to_market", "pd", "asset_correlation", "basel_correlation", "fitted_correlation"),
    *("basel_risk_weight", "fitted_risk_weight", "ratio", "share_at_floor", "ln_book_to_market"),
    *("adjusted_correlation", "adjusted_risk_weight", "adjusted_ratio"),
    *("adjusted_ratio_lower", "adjusted_ratio_upper"),
)
AVERAGED = (*(name for name in CAPITAL_COLUMNS if "ratio" not in name), "at_lower", "at_upper")


def compare_capital(task: Task[MertonOptions]) -> None:
    options = task.options
    rows = described_rows(task, ["year", "book_to_market", "pd", "asset_correlation"])
    yearly = rows.select(one_year_pd(options.horizon)).to_series().to_numpy()
    pd = basel.floor_pd(yearly, regime=options.regime)
    fitted, regulatory = _fitted_correlation(task, rows.height), basel.asset_correlation(pd)
    ratio = pl.col("book_to_market")
    rows = rows.with_columns(ln_book_to_market=pl.when(ratio > 0).then(ratio.log()))
    centred = rows.select(pl.col("ln_book_to_market") - ordered_mean("ln_book_to_market"))
    adjusted, lower, upper = (
        np.clip(regulatory + slope * centred.to_series().to_numpy(), *FITTED_RANGE)
        for slope in _slopes(task)
    )
    correlations = {
        "basel_risk_weight": regulatory,
        "fitted_risk_weight": fitted.to_numpy(),
        "adjusted_risk_weight": adjusted,
        "at_lower": lower,
        "at_upper": upper,
    }
    terms, stacked = (pd, options.lgd, options.maturity), np.stack([*correlations.values()])
    priced = basel.risk_weight(*terms, correlation=stacked, regime=options.regime)

    rank = ratio.rank("min").cast(pl.Int64)
    rows = rows.with_columns(
        ((rank - 1) * 5 // rank.count() + 1).alias(QUINTILE),
        pd=pd,
        share_at_floor=(pd > yearly).astype(np.float64),
        basel_correlation=regulatory,
        fitted_correlation=fitted,
        adjusted_correlation=adjusted,
        **dict(zip(correlations, priced, strict=True)),
    ).fill_nan(None)

    cuts = (
        rows.drop_nulls(cut)
        .group_by(pl.col(cut).alias("group"))
        .agg(pl.len().cast(pl.Int64).alias("firm_years"), *map(ordered_mean, AVERAGED))
        .sort("group")
        .select(pl.lit(cut).alias("cut"), pl.all())
        for cut in (QUINTILE, "year")
    )
    basel_weight = pl.col("basel_risk_weight")
    weights = ("adjusted_risk_weight", "at_lower", "at_upper")
    table = pl.concat(cuts).with_columns(
        ratio=pl.col("fitted_risk_weight") / basel_weight,
        adjusted_ratio=pl.col("adjusted_risk_weight") / basel_weight,
        adjusted_ratio_lower=pl.min_horizontal(weights) / basel_weight,
        adjusted_ratio_upper=pl.max_horizontal(weights) / basel_weight,
    )
    task.write("capital", table.select("cut", "group", "firm_years", *CAPITAL_COLUMNS))


def share_at_floor(capital: pl.DataFrame) -> float | None:
    years = capital.filter(cut="year")
    floored = round((years["share_at_floor"] * years["firm_years"]).sum())
    return floored / int(years["firm_years"].sum()) if years.height else None


def _slopes(task: Task[MertonOptions]) -> tuple[float, float, float]:
    slope = book_to_market_slope(task)
    if slope is None or slope.model != FULL_MODEL:
        return np.nan, np.nan, np.nan
    return slope.estimate, slope.lower, slope.upper


def _fitted_correlation(task: Task[MertonOptions], rows: int) -> pl.Series:
    if not task.has_table("fitted"):
        return pl.Series(dtype=pl.Float64).clear(rows)
    fitted = task.table("fitted").to_series()
    if outside := int((~fitted.is_between(*FITTED_RANGE)).sum()):
        task.warn(
            f"Model 5 puts the correlation of {formats.plural(outside, 'firm-year')} outside 0 to "
            "1. For risk weights it was moved just inside, where capital is near its limit."
        )
    return fitted.clip(*FITTED_RANGE)
