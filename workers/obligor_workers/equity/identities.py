"""What a solved row must meet, written out afresh from its printed columns.

The options need a `method` and a `horizon`.
"""

from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtr

from obligor_models.arrays import Floats
from obligor_workers.kit import Identity

Sides = tuple[Floats, Floats]
# Where equity is a billionth of debt, rounding in V alone moves d₁ by nearly this much.
ROUNDING = 1e-4
NOT_APPLICABLE: Sides = (np.zeros(1), np.zeros(1))


def columns(rows: pl.DataFrame, *names: str) -> list[Floats]:
    return [rows[name].to_numpy() for name in names]


def distance(rows: pl.DataFrame, growth: str, horizon: float) -> Floats:
    value, debt, vol, mu = columns(rows, "asset_value", "default_point", "asset_vol", growth)
    return (np.log(value / debt) + (mu - vol**2 / 2) * horizon) / (vol * np.sqrt(horizon))


def delta(rows: pl.DataFrame, horizon: float) -> Floats:
    """N(d₁)."""
    return ndtr(distance(rows, "rate", horizon) + rows["asset_vol"].to_numpy() * np.sqrt(horizon))


def _equity(rows: pl.DataFrame, options: Any) -> Sides:
    equity, value, debt, rate = columns(rows, "market_cap", "asset_value", "default_point", "rate")
    if options.method == "naive":
        return equity + debt, value
    repaid = debt * np.exp(-rate * options.horizon) * ndtr(distance(rows, "rate", options.horizon))
    return equity, value * delta(rows, options.horizon) - repaid


def _volatility(rows: pl.DataFrame, options: Any) -> Sides:
    equity, equity_vol, debt = columns(rows, "market_cap", "equity_vol", "default_point")
    risk = (rows["asset_value"] * rows["asset_vol"]).to_numpy()
    if options.method == "naive":
        return equity * equity_vol + debt * (0.05 + 0.25 * equity_vol), risk
    if options.method == "two_equation":
        return equity * equity_vol, risk * delta(rows, options.horizon)
    return NOT_APPLICABLE


def _distance(rows: pl.DataFrame, options: Any) -> Sides:
    return rows["distance_to_default"].to_numpy(), distance(rows, "drift", options.horizon)


def _pd(rows: pl.DataFrame, options: Any) -> Sides:
    return rows["pd"].to_numpy(), ndtr(-rows["distance_to_default"].to_numpy())


def _risk_neutral_pd(rows: pl.DataFrame, options: Any) -> Sides:
    return rows["pd_risk_neutral"].to_numpy(), ndtr(-distance(rows, "rate", options.horizon))


MERTON_IDENTITIES = (
    Identity(
        equation="E = V N(d₁) − D e^(−rT) N(d₂), or V = E + D if naive",
        sides=_equity,
        relative=ROUNDING,
        absolute=0,
    ),
    Identity(
        equation="σ_E E = V N(d₁) σ_V, or its naive form",
        sides=_volatility,
        relative=ROUNDING,
        absolute=0,
    ),
    Identity(equation="DD = (ln(V/D) + (μ − σ_V²/2) T) / (σ_V √T)", sides=_distance, absolute=1e-6),
    Identity(equation="pd = N(−DD)", sides=_pd, absolute=1e-300),
    Identity(
        equation="pd_risk_neutral = N(−d₂)",
        sides=_risk_neutral_pd,
        relative=ROUNDING,
        absolute=1e-300,
    ),
)
