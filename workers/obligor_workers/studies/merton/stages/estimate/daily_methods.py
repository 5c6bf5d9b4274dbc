"""The daily methods on a partition. Importing this loads Numba."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from obligor_models.arrays import Floats
from obligor_models.merton.daily import fit_paths
from obligor_workers.equity.levels import Levels
from obligor_workers.equity.returns import DailyReturns, Days
from obligor_workers.kit import Task
from obligor_workers.studies.merton.options import MertonOptions


def fit_daily(task: Task[MertonOptions], frame: pl.DataFrame, equity: Floats) -> Floats:
    """V, σ_V and the R² on the market, of shape (3, rows). Every path is scaled to end at `equity`.

    Where the market misses much of a year, V and σ_V come from the firm's own days.
    """
    options, daily = task.options, DailyReturns(task, task.partition("prices", coded=True), frame)
    strike = frame["default_point"].to_numpy() * np.exp(-options.horizon * frame["rate"].to_numpy())
    # A count of shares moves in steps, so a value made from it is no better a path than the price.
    follows_value = "market_cap" in task.columns("prices")
    found = np.full((3, frame.height), np.nan)
    for batch in daily.batches():
        some, lacks = batch.firm_years, batch.lacks_market
        fits = found[:, some]
        fits[:] = _fit(
            options, daily.prices, batch.shared, equity[some], strike[some], follows_value
        )
        if lacks.any():
            last = np.where(lacks, equity[some], np.nan)
            own = _fit(options, daily.prices, batch.own, last, strike[some], follows_value)
            fits[:2, lacks] = own[:2, lacks]
    found[2, frame["few_shared"].to_numpy()] = np.nan
    return found


def _fit(
    options: MertonOptions,
    prices: Levels,
    days: Days,
    equity: Floats,
    strike: Floats,
    follows_value: bool,
) -> Floats:
    """A year follows the daily market value if it has one for every day, and else the price."""
    by_value = np.zeros(equity.size, bool)
    paths = []
    if follows_value and prices.log_market_cap is not None:
        values = prices.log_market_cap[days.returns.rows]
        by_value = _is_whole(values, days)
        paths.append((values, _without_reshaping(prices, days), by_value))
    paths.append((prices.level[days.returns.rows], days, ~by_value))

    found = np.full((3, equity.size), np.nan)
    for path, used, chosen in paths:
        fit = fit_paths(
            path,
            used.returns.market,
            used.returns.counted,
            used.windows,
            last_equity=np.where(chosen, equity, np.nan),
            strike=strike,
            horizon=options.horizon,
            trading_days=used.moments.yearly,
            likelihood=options.method == "mle",
        )
        np.copyto(found, (fit.asset_value, fit.asset_vol, fit.market_r2), where=chosen)
    return found


def _is_whole(values: Floats, days: Days) -> NDArray[np.bool_]:
    lacking = ~np.isfinite(values)
    return ~days.windows.hold_any(lacking | (days.returns.counted & np.roll(lacking, 1)))


def _without_reshaping(prices: Levels, days: Days) -> Days:
    if prices.reshaped is None:
        return days
    reshapings = np.cumsum(prices.reshaped)[days.returns.rows]
    counted = days.returns.counted & (np.diff(reshapings, prepend=0) == 0)
    return replace(days, returns=days.returns._replace(counted=counted))
