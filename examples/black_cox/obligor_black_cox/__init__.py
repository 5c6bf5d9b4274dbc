"""Black and Cox's (1976) default probability, as a study for Obligor.

In Merton's model a firm can default only at the horizon. Here it defaults as soon as its assets
touch a barrier, so for the same assets and barrier the probability is always the higher one.
"""

from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import log_ndtr, ndtr

from obligor import kit

TRADING_DAYS = 252
# Bharath and Shumway (2008) take debt to have this volatility, plus a quarter of that of equity.
DEBT_VOL = 0.05


def barrier_pd(assets, barrier, drift, vol, horizon):
    """Return the probability that a geometric Brownian motion touches the barrier in time."""
    gap = np.maximum(np.log(assets / barrier), 0)
    growth, spread = drift - vol**2 / 2, vol * np.sqrt(horizon)
    ends_below = ndtr((-gap - growth * horizon) / spread)
    # The paths that touch the barrier and recover are counted by reflecting them in it.
    recovers = np.exp(-2 * growth * gap / vol**2 + log_ndtr((-gap + growth * horizon) / spread))
    return ends_below + recovers


def black_cox(
    prices: pd.DataFrame,
    statements: pd.DataFrame,
    horizon: Annotated[float, Field(gt=0, description="The horizon in years.")] = 1.0,
    barrier: Annotated[float, Field(gt=0, le=1, description="A fraction of liabilities.")] = 0.75,
    drift: Annotated[float, Field(description="The expected return on assets.")] = 0.03,
    lag: Annotated[int, Field(ge=0, description="Days until a statement is public.")] = 90,
):
    """Estimates each firm's monthly probability that its assets touch a default barrier.

    Assets are taken as the market value of equity plus liabilities, and their volatility as the
    weighted mean of those of equity and debt. The prices must be daily.
    """
    days = prices[(prices.price > 0) & (prices.market_cap > 0)]
    if days.date.diff().median() > pd.Timedelta(days=3):
        raise ValueError("the prices are not daily")
    returns = np.log(days.price).diff()
    volatility = returns.rolling(TRADING_DAYS, min_periods=TRADING_DAYS // 2).std()
    days = days.assign(equity_vol=volatility * np.sqrt(TRADING_DAYS))
    months = days.groupby(days.date.dt.to_period("M")).tail(1)

    known = statements[statements.liabilities > 0]
    public = (known.date + pd.Timedelta(days=lag)).astype(months.date.dtype)
    months = pd.merge_asof(
        months,
        known[["liabilities"]].assign(date=public),
        on="date",
        tolerance=pd.Timedelta(days=550),
    ).dropna(subset=["equity_vol", "liabilities"])

    assets = months.market_cap + months.liabilities
    debt_vol = DEBT_VOL + months.equity_vol / 4
    vol = (months.market_cap * months.equity_vol + months.liabilities * debt_vol) / assets
    probability = barrier_pd(assets, barrier * months.liabilities, drift, vol, horizon)
    return pd.DataFrame(
        {"date": months.date, "pd": probability, "asset_value": assets, "asset_vol": vol}
    )


STUDY = kit.per_firm(
    "black-cox",
    black_cox,
    title="Black and Cox's barrier PD",
    prices=["date", "price", "market_cap"],
    statements=["date", "liabilities"],
)
