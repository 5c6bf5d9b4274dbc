"""Merton's model on windows that roll over a history of daily equity values."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from obligor_models.arrays import Flags, Floats, Ints
from obligor_models.checks import check_choice, check_range
from obligor_models.merton.estimators import MAX_RATE
from obligor_models.merton.inversion import approximate, invert
from obligor_models.merton.rolling_assets import total_asset_return
from obligor_models.merton.solution import Solution
from obligor_models.merton.windows import DAYS_A_YEAR, Windows

Method = Literal["iterative", "mle", "two_equation", "naive"]
Drift = Literal["risk_free", "assets", "equity_return"]
DebtPath = Literal["fixed", "as_known"]

# A price that never moves leaves no more volatility than this, all of it rounding.
FLAT = 1e-6
# Below this, rounding in the asset value is a visible part of the distance to default.
LEAST_ASSET_VOL = 1e-10
USUAL_MIN_RETURNS = 50


@dataclass(frozen=True)
class History:
    """One entry a day, for one firm after another."""

    log_equity: Floats
    """Up to a constant for each firm."""
    counted: Flags
    """Whether the change from the day before is a return to use."""
    returns: Floats
    """A shareholder's log return, which unlike the change in equity leaves out new shares."""
    spans: Floats
    """The calendar days since the day before."""
    log_debts: Floats | None = None
    rates: Floats | None = None
    """Both as known on each day, or NaN. Without them, a window has its last day's throughout."""

    def part(self, days: slice | Flags) -> "History":
        return History(**{name: x[days] for name, x in vars(self).items() if x is not None})

    def log_strikes(self, horizon: float) -> Floats | None:
        """ln(D) − rT."""
        if self.log_debts is None or self.rates is None:
            return None
        return self.log_debts - self.rates * horizon


@dataclass(frozen=True, eq=False, repr=False)
class RollingSolution(Solution):
    """A `Solution` with one entry for each window."""

    day: Ints
    """The position of the window's last day."""
    n_returns: Ints
    min_returns: int

    @cached_property
    def status(self) -> NDArray[np.str_]:
        """Each window's status is "ok", or the reason why it has no solution."""
        short = (self.n_returns < self.min_returns) & (self.equity > 0) & (self.debt > 0)
        return np.where(short, "too_few_returns", super().status)

    def to_dict(self) -> dict[str, Any]:
        """Return the estimates by name, ready for a DataFrame."""
        own = {name: getattr(self, name) for name in ("day", "n_returns", "equity_vol", "drift")}
        return own | super().to_dict()


def rolling(
    equity: ArrayLike,
    debt: ArrayLike,
    rate: ArrayLike,
    horizon: float = 1.0,
    *,
    window: int = 252,
    step: int = 1,
    min_returns: int | None = None,
    method: Method = "iterative",
    drift: Drift = "risk_free",
    debt_path: DebtPath = "fixed",
    trading_days: float = 252,
) -> RollingSolution:
    """Estimate one firm's distance to default on each day, from that day and those before it.

    Args:
        equity: Market values, of shape (days,), oldest first. NaN is a day with no price.
        debt: The default point as it was known on each day, or one number.
        rate: The risk-free rate on each day, or one number. Continuously compounded, as a decimal.
        horizon: Years until the debt is due.
        window: The most returns that an estimate looks back on.
        step: Estimate on every `step`-th day, counted back from the last.
        min_returns: The fewest returns that an estimate needs: by default 50, or all of a shorter
            window.
        method: Vassalou and Xing's, Duan's likelihood, Merton's two equations on the last day, or
            Bharath and Shumway's approximation.
        drift: The rate, the window's own growth of assets, or its simple return on equity.
        debt_path: Whether a window holds debt and rate at their last values, or follows them.
        trading_days: Rows in a year.

    Returns:
        A `RollingSolution`. A window that has no solution holds NaN, and its `status` says why.
    """
    check_choice("method", method, get_args(Method))
    check_choice("drift", drift, get_args(Drift))
    check_choice("debt_path", debt_path, get_args(DebtPath))
    for name, value in (("horizon", horizon), ("trading_days", trading_days), ("step", step)):
        check_range(name, value, 0, np.inf, "()")
    check_range("window", window, 2, np.inf, "[)")
    min_returns = min(USUAL_MIN_RETURNS, window) if min_returns is None else min_returns
    check_range("min_returns", min_returns, 2, window)
    check_range("rate", rate, -1, int(MAX_RATE))
    values, debts, rates = _daily(equity, debt, rate)

    with np.errstate(divide="ignore", invalid="ignore"):
        log_equity, log_debts = np.log(values), np.log(debts)
        returns = np.diff(log_equity, prepend=np.nan)
    history = History(
        log_equity,
        np.isfinite(returns),
        returns,
        np.full(values.size, DAYS_A_YEAR / trading_days),
        *((log_debts, rates) if debt_path == "as_known" else ()),
    )
    days = np.arange((values.size - 1) % step, values.size, step)
    return estimate_windows(
        history,
        Windows(np.maximum(days + 1 - window, 0), days + 1),
        values[days],
        debts[days],
        rates[days],
        follows=np.ones(days.size, bool),
        horizon=horizon,
        min_returns=min_returns,
        method=method,
        drift=drift,
        trading_days=trading_days,
    )


def estimate_windows(
    history: History,
    windows: Windows,
    equity: Floats,
    debt: Floats,
    rate: Floats,
    *,
    follows: Flags,
    horizon: float,
    min_returns: int,
    method: Method,
    drift: Drift,
    trading_days: float,
) -> RollingSolution:
    """`equity`, `debt` and `rate` are those of each window's last day.

    A window that `follows` the one before it may start from that one's solution.
    """
    from obligor_models.merton.daily_returns import moments

    last_day = windows.stop - 1
    history, windows = _without_unknown_days(history, windows)
    own = moments(
        history.counted, history.spans, history.returns, history.returns, windows, trading_days
    )
    count, per_year, vol = own.count, own.yearly, np.where(own.vol < FLAT, 0, own.vol)
    ready = np.where((count >= min_returns) & (vol > 0) & np.isfinite(rate), equity, np.nan)
    horizons, strike = np.full(equity.size, float(horizon)), debt * np.exp(-rate * horizon)

    growth = np.full(equity.size, np.nan)
    if method in ("iterative", "mle"):
        from obligor_models.merton.daily import fit_paths

        fit = fit_paths(
            history.log_equity,
            None,
            history.counted,
            windows,
            last_equity=ready,
            strike=strike,
            horizon=horizon,
            trading_days=per_year,
            likelihood=method == "mle",
            log_strikes=history.log_strikes(horizon),
            follows=follows,
        )
        value, asset_vol, growth = fit.asset_value, fit.asset_vol, fit.mean_return
    else:
        naive = method == "naive"
        value, asset_vol = (
            approximate(ready, vol, debt) if naive else invert(ready, vol, debt, rate, horizons)
        )
        if drift == "assets":
            solved = np.flatnonzero(np.isfinite(asset_vol))
            growth[solved] = (per_year[solved] / count[solved]) * total_asset_return(
                history.log_equity,
                history.log_debts if naive else history.log_strikes(horizon),
                history.counted,
                Windows(windows.start[solved], windows.stop[solved]),
                last_ratio=equity[solved] / (debt if naive else strike)[solved],
                spread=None if naive else asset_vol[solved] * np.sqrt(horizon),
            )
    drifts = {
        "risk_free": rate,
        "assets": growth + asset_vol**2 / 2,
        "equity_return": np.expm1(own.total_return),
    }
    sound = (asset_vol > LEAST_ASSET_VOL) & np.isfinite(drifts[drift])
    mu, value, asset_vol = np.where(sound, [drifts[drift], value, asset_vol], np.nan)
    return RollingSolution(
        equity, vol, debt, rate, horizons, mu, value, asset_vol, last_day, count, min_returns
    )


def _daily(equity: ArrayLike, debt: ArrayLike, rate: ArrayLike) -> tuple[Floats, Floats, Floats]:
    values, debts, rates = (np.asarray(each, dtype=np.float64) for each in (equity, debt, rate))
    if values.ndim != 1 or not values.size:
        raise ValueError("equity must be one firm's daily market values, of shape (days,).")
    for name, given in (("debt", debts), ("rate", rates)):
        if given.shape not in ((), values.shape):
            raise ValueError(
                f"{name} has {given.size} values and equity has {values.size}. Give one number, or "
                "for each day the value that was known on it."
            )
    return values, np.broadcast_to(debts, values.shape), np.broadcast_to(rates, values.shape)


def _without_unknown_days(history: History, windows: Windows) -> tuple[History, Windows]:
    """A return needs equity at both its ends, and debt and rate too where those have a path."""
    known = np.isfinite(history.log_equity)
    if (log_strikes := history.log_strikes(1)) is not None:
        known &= np.isfinite(log_strikes)
    if known.all():
        return history, windows
    history = replace(history, counted=history.counted & np.roll(known, 1))
    before = np.cumulative_sum(known, include_initial=True)
    return history.part(known), Windows(before[windows.start], before[windows.stop])
