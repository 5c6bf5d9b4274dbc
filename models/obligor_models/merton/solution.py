"""A firm's assets as some method estimated them, and the default measures that follow."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from obligor_models.arrays import Floats

MEASURES = (
    "asset_value",
    "asset_vol",
    "distance_to_default",
    "pd",
    "pd_risk_neutral",
    "kmv_distance",
    "status",
)


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """Firms' assets as a method estimated them, with the measures of default that follow.

    The fields are arrays of one shape, or numbers. Estimates are NaN wherever `status` is not "ok".
    """

    equity: Floats
    equity_vol: Floats
    debt: Floats
    rate: Floats
    horizon: Floats
    drift: Floats
    """The expected return on assets."""
    asset_value: Floats
    asset_vol: Floats

    @cached_property
    def distance_to_default(self) -> Floats:
        """The distance to default is (ln(V/D) + (μ − σ²/2) T) / (σ √T)."""
        return self._distance(self.drift)

    @cached_property
    def pd(self) -> Floats:
        """The probability that assets fall short of debt at the horizon."""
        return ndtr(-self.distance_to_default)

    @cached_property
    def pd_risk_neutral(self) -> Floats:
        """The probability of default if assets grow at the risk-free rate, which is N(−d₂)."""
        return ndtr(-self._distance(self.rate))

    @cached_property
    def kmv_distance(self) -> Floats:
        """Moody's KMV distance (V − D) / (V σ), which is no normal quantile."""
        return (self.asset_value - self.debt) / (self.asset_value * self.asset_vol)

    @cached_property
    def equity_elasticity(self) -> Floats:
        """V N(d₁) / E: the percent change in equity for one percent in assets."""
        d1 = self._distance(self.rate) + self.asset_vol * np.sqrt(self.horizon)
        return self.asset_value * ndtr(d1) / self.equity

    @cached_property
    def status(self) -> NDArray[np.str_]:
        """Each row's status is "ok", or the reason why it has no solution."""
        causes = {
            "ok": np.isfinite(self.asset_vol),
            "non_positive_equity": self.equity <= 0,
            "no_debt": self.debt <= 0,
            "non_positive_volatility": self.equity_vol <= 0,
            "missing_input": ~np.isfinite(self.equity + self.equity_vol + self.debt + self.rate),
        }
        return np.select(list(causes.values()), list(causes), "not_solved")[()]

    def to_dict(self) -> dict[str, Any]:
        """Return the estimates by name, ready for a DataFrame."""
        return {name: getattr(self, name) for name in MEASURES}

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value}" for name, value in self.to_dict().items())
        return f"{type(self).__name__}({shown})"

    def _distance(self, growth: Floats) -> Floats:
        spread = self.asset_vol * np.sqrt(self.horizon)
        with np.errstate(divide="ignore", invalid="ignore"):
            cover = np.log(self.asset_value / self.debt)
        return (cover + growth * self.horizon) / spread - spread / 2


def asset_drift(solution: Solution, equity_drift: Floats) -> Floats:
    """r + (μ_E − r) σ_V / σ_E: by Itô's lemma, assets and equity share one Sharpe ratio."""
    premium = equity_drift - solution.rate
    return solution.rate + premium * solution.asset_vol / solution.equity_vol


def asset_correlation(solution: Solution, beta: Floats, market_vol: Floats) -> Floats:
    """(β E σ_M / (V σ_V N(d₁)))²: the share of asset variance that the market explains."""
    return (beta * market_vol / (solution.asset_vol * solution.equity_elasticity)) ** 2
