"""The stage that infers each firm-year's assets, default risk and asset correlation."""

from dataclasses import replace

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.merton.inversion import approximate, invert
from obligor_models.merton.solution import Solution, asset_correlation, asset_drift
from obligor_workers.kit import Task, first_reason
from obligor_workers.studies.merton.options import DAILY_METHODS, REALISED_DRIFTS, MertonOptions

# A price that never moves leaves no more volatility than this, all of it rounding.
FLAT = 1e-6
# Below this, rounding in the asset value is a visible part of the distance to default.
LEAST_ASSET_VOL = 1e-10

PASSED_ON = (
    *("firm", "firm_key", "date", "country", "industry", "sic", "status", "book_equity", "sales"),
    *("n_returns", "returns_a_year", "equity_return", "equity_vol", "beta", "market_vol"),
    *("market_cap", "default_point", "rate", "suspect"),
)

STATUSES = {
    "missing_market_cap": "The market value of equity is empty.",
    "non_positive_market_cap": "The market value of equity is zero or negative.",
    "two_currencies": "The market value and the accounts are in different currencies.",
    "missing_debt": "The default point is empty.",
    "no_debt": "The default point is zero or negative, so the firm cannot default.",
    "no_prices": "The firm has no prices, and the row gives no volatility.",
    "no_market": "The firm's country has no market series.",
    "too_few_returns": "The year has fewer returns than min_returns.",
    "flat_price": "Equity has no volatility.",
    "no_beta": "Beta or the market's volatility is empty, or the market misses the year.",
    "no_rate": "No rate is dated on or before the year end.",
    "not_solved": "The model has no solution that double precision can confirm.",
    "correlation_above_one": "Beta and the volatilities imply a correlation above 1.",
}


def has_market_data(task: Task[MertonOptions]) -> bool:
    """Whether betas can be had, and with them correlations."""
    measurable = task.has_input("prices") and task.has_input("market")
    given = {"beta", "market_vol"} <= task.columns("fundamentals")
    return measurable or (given and task.options.method not in DAILY_METHODS)


def estimate(task: Task[MertonOptions]) -> None:
    options = task.options
    kmv = pl.col("debt_short") + pl.col("debt_long") / 2
    frame = task.table("measured", part=task.part).with_columns(
        pl.col("rate").fill_null(pl.lit(options.risk_free, pl.Float64)),
        default_point=kmv if options.default_point == "kmv" else pl.col("liabilities"),
    )
    frame = frame.with_columns(status=_obstacle(task))
    ready = frame.select(pl.when(pl.col("status").is_null()).then("market_cap")).to_series()
    equity, horizon = ready.to_numpy(), np.full(frame.height, options.horizon)
    vol, debt, rate, beta, market_vol = (
        frame[name].to_numpy()
        for name in ("equity_vol", "default_point", "rate", "beta", "market_vol")
    )

    r2 = None
    if options.method in DAILY_METHODS:
        from obligor_workers.studies.merton.stages.estimate.daily_methods import fit_daily

        value, asset_vol, r2 = fit_daily(task, frame, equity)
    elif options.method == "naive":
        value, asset_vol = approximate(equity, vol, debt)
    else:
        value, asset_vol = invert(equity, vol, debt, rate, horizon)
    value, asset_vol = np.where(asset_vol > LEAST_ASSET_VOL, [value, asset_vol], np.nan)
    solution = Solution(equity, vol, debt, rate, horizon, rate, value, asset_vol)
    solution = replace(solution, drift=_drift(task.options, frame, solution))
    with np.errstate(divide="ignore", invalid="ignore"):
        rho = asset_correlation(solution, beta, market_vol) if r2 is None else r2

    names = ("asset_value", "asset_vol", "drift", "distance_to_default", "kmv_distance")
    found = {name: getattr(solution, name) for name in (*names, "pd", "pd_risk_neutral")}
    frame = frame.with_columns(**found, asset_correlation=rho).fill_nan(None)
    # Rounding can put a firm that is its own market a hair above 1.
    impossible = pl.col("asset_correlation") > 1 + 1e-9
    late = {
        "not_solved": pl.col("pd").is_null(),
        "no_beta": pl.col("asset_correlation").is_null() & has_market_data(task),
        "correlation_above_one": impossible,
    }
    frame = frame.with_columns(
        pl.coalesce("status", first_reason(late), pl.lit("ok")),
        pl.when(~impossible).then(pl.col("asset_correlation").clip(upper_bound=1)),
    )
    task.write("estimates", frame.select(*PASSED_ON, *found, "asset_correlation"))


def _obstacle(task: Task[MertonOptions]) -> pl.Expr:
    """What keeps a row from being solved, or null."""
    options = task.options
    always = options.method in DAILY_METHODS or options.drift in REALISED_DRIFTS
    from_prices = ~pl.col("given_vol") | always
    if task.has_input("prices") and task.has_input("market"):
        from_prices |= ~pl.col("given_beta")
    has_betas = has_market_data(task) or "beta" in task.columns("fundamentals")
    return first_reason(
        {
            "missing_market_cap": pl.col("market_cap").is_null(),
            "non_positive_market_cap": pl.col("market_cap") <= 0,
            "two_currencies": pl.col("two_currencies"),
            "missing_debt": pl.col("default_point").is_null(),
            "no_debt": pl.col("default_point") <= 0,
            "no_prices": from_prices & ~pl.col("has_prices").fill_null(False),
            "no_market": from_prices & ~pl.col("has_market"),
            "too_few_returns": from_prices & (pl.col("n_returns") < options.min_returns),
            "flat_price": pl.col("equity_vol") < FLAT,
            "no_beta": pl.col("beta").is_null() & (has_betas and options.drift == "capm"),
            "no_rate": pl.col("rate").is_null(),
        }
    )


def _drift(options: MertonOptions, frame: pl.DataFrame, solution: Solution) -> Floats:
    realised = frame["equity_return"].to_numpy()
    if options.drift == "equity_return":
        return np.where(np.isnan(solution.asset_vol), np.nan, np.expm1(realised))
    if options.drift == "realised":
        return asset_drift(solution, realised)
    premium = options.equity_premium if options.drift == "capm" else 0
    return asset_drift(solution, (frame["rate"] + frame["beta"].fill_null(0) * premium).to_numpy())
