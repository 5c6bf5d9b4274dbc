"""The four methods for callers who bring plain arguments: checked, broadcast and shaped."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from obligor_models.arrays import Floats, broadcast_floats
from obligor_models.merton.inversion import approximate, invert
from obligor_models.merton.solution import Solution
from obligor_models.merton.windows import Windows

# Decimals beyond these are far more likely to be percent.
MAX_RATE, MAX_VOL = 1.0, 10.0


def solve(
    equity: ArrayLike,
    equity_vol: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    horizon: ArrayLike = 1.0,
    *,
    drift: ArrayLike | None = None,
) -> Solution:
    """Solve Merton's two equations for asset value and volatility. Arguments broadcast.

    Args:
        equity: The market value of equity.
        equity_vol: Its annual volatility, as a decimal.
        debt: The default point, in the unit of `equity`.
        rate: The risk-free rate, continuously compounded, as a decimal.
        horizon: Years until the debt is due.
        drift: The expected return on assets, by default `rate`.

    Returns:
        A `Solution`. A row that has no solution holds NaN, and its `status` says why.

    >>> firm = solve(equity=3, equity_vol=0.8, debt=10, rate=0.05)
    >>> print(firm.asset_value.round(2), firm.asset_vol.round(4), firm.pd.round(3))
    12.4 0.2123 0.127
    """
    given = _Given.of(equity, equity_vol, debt, rate, horizon, drift)
    columns = (given.equity, given.equity_vol, given.debt, given.rate, given.horizon)
    return given.solution(*invert(*(column.reshape(-1) for column in columns)))


def naive(
    equity: ArrayLike,
    equity_vol: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    horizon: ArrayLike = 1.0,
    *,
    drift: ArrayLike | None = None,
) -> Solution:
    """Approximate asset value and volatility as Bharath and Shumway do, solving no equation.

    Arguments and result are as for `solve`.
    """
    given = _Given.of(equity, equity_vol, debt, rate, horizon, drift)
    equity = np.where(np.isfinite(given.rate), given.equity, np.nan)
    return given.solution(*approximate(equity, given.equity_vol, given.debt))


def iterative(
    equity: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    horizon: float = 1.0,
    *,
    drift: ArrayLike | None = None,
    trading_days: float = 252,
) -> Solution:
    """Estimate by Vassalou and Xing's method: invert each day, update the volatility, repeat.

    Args:
        equity: Daily market values, oldest first, of shape (days,) or (firms, days). A DataFrame
            may also have dates down and firms across.
        debt: The default point, as one number or one for each firm. So are `rate` and `drift`.
        rate: The risk-free rate, continuously compounded, as a decimal.
        horizon: Years until the debt is due.
        drift: The expected return on assets, by default `rate`.
        trading_days: How many values make a year.

    Returns:
        The `Solution` of the last day.
    """
    return _from_paths(equity, debt, rate, horizon, drift, trading_days, likelihood=False)


def mle(
    equity: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    horizon: float = 1.0,
    *,
    drift: ArrayLike | None = None,
    trading_days: float = 252,
) -> Solution:
    """Estimate by Duan's maximum likelihood, with no correction for survivorship.

    Arguments and result are as for `iterative`.
    """
    return _from_paths(equity, debt, rate, horizon, drift, trading_days, likelihood=True)


@dataclass(frozen=True)
class _Given:
    equity: Floats
    equity_vol: Floats
    debt: Floats
    rate: Floats
    horizon: Floats
    drift: Floats

    @classmethod
    def of(cls, *arguments: Any) -> "_Given":
        equity, equity_vol, debt, rate, horizon, drift = arguments
        drift = rate if drift is None else drift
        given = cls(*broadcast_floats(equity, equity_vol, debt, rate, horizon, drift))
        if not np.all(given.horizon > 0):
            raise ValueError("horizon must be a positive number of years.")
        for name, limit in (("rate", MAX_RATE), ("equity_vol", MAX_VOL)):
            if np.any(getattr(given, name) > limit):
                message = f"{name} is above {limit:.0%} somewhere. Give decimals, not percent."
                warnings.warn(message, stacklevel=4)
        return given

    def solution(self, asset_value: Floats, asset_vol: Floats) -> Solution:
        arrays = {**vars(self), "asset_value": asset_value, "asset_vol": asset_vol}
        shape = self.equity.shape
        return Solution(**{name: array.reshape(shape)[()] for name, array in arrays.items()})


def _from_paths(
    equity: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    horizon: float,
    drift: ArrayLike | None,
    trading_days: float,
    *,
    likelihood: bool,
) -> Solution:
    from obligor_models.merton.daily import fit_paths

    paths = np.asarray(equity, dtype=np.float64, order="C")
    if paths.ndim not in (1, 2) or paths.shape[-1] < 3:
        raise ValueError("equity must be (days,) or (firms, days), with at least three days.")
    shapes = {np.asarray(value).shape for value in (debt, rate, drift)}
    if not shapes <= {(), paths.shape[:-1]}:
        raise ValueError("debt, rate and drift must each be one number, or one per row of equity.")
    lowest, days = paths.min(axis=-1), paths.shape[-1]
    logs = np.log(np.where(paths > 0, paths, np.nan))
    equity_vol = np.diff(logs).std(axis=-1, ddof=1) * np.sqrt(trading_days)
    last = np.where(lowest <= 0, lowest, paths[..., -1])
    given = _Given.of(last, equity_vol, debt, rate, horizon, drift)

    starts = np.arange(0, logs.size, days)
    fit = fit_paths(
        logs.ravel(),
        np.zeros(logs.size),
        np.arange(logs.size) % days > 0,
        Windows(starts, starts + days),
        last_equity=given.equity.ravel(),
        strike=(given.debt * np.exp(-given.rate * horizon)).ravel(),
        horizon=horizon,
        trading_days=trading_days,
        likelihood=likelihood,
    )
    return given.solution(fit.asset_value, fit.asset_vol)
