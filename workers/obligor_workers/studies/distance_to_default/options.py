"""The choices that a distance-to-default job can make."""

from datetime import date
from typing import Literal

from pydantic import Field

from obligor_models.merton.rolling import USUAL_MIN_RETURNS, DebtPath, Drift, Method
from obligor_workers.base.errors import InputError
from obligor_workers.equity.publication import MaxStatementAge, ReportingLag
from obligor_workers.kit import Options
from obligor_workers.kit.options import AmountsIn, Confidence

Frequency = Literal["day", "week", "month", "quarter", "year"]


class DistanceOptions(Options):
    frequency: Frequency = Field(
        "month", title="Frequency", description="How often each firm gets a row."
    )
    start: date | None = Field(
        None,
        title="First date",
        description="Leave out the rows dated before this. Earlier data still count as history.",
    )
    last_periods: int | None = Field(
        None,
        ge=1,
        title="Latest periods only",
        description="Keep only the rows of so many of the last dates, as a schedule may want.",
    )
    method: Method = Field(
        "iterative",
        title="Method",
        description="How assets are inferred: from every day's equity (Vassalou–Xing or Duan), "
        "from Merton's two equations on the last day, or by the Bharath–Shumway approximation.",
    )
    drift: Drift = Field(
        "risk_free",
        title="Expected return on assets",
        description="The risk-free rate, the window's own growth of assets, or its simple return "
        "on equity.",
    )
    default_point: Literal["kmv", "liabilities"] = Field(
        "kmv",
        title="Default point",
        description="Short-term plus half of long-term debt, or total liabilities. A statement "
        "with neither part of debt gives its liabilities, as do all if there is no column "
        "`debt_long`.",
    )
    financial_default_point: Literal["liabilities", "kmv"] = Field(
        "liabilities",
        title="Default point of banks and insurers",
        description="Their deposits and policies are in neither part of debt, so their total "
        "liabilities count. With `kmv` they are treated like other firms.",
    )
    debt_path: DebtPath = Field(
        "fixed",
        title="Debt within a window",
        description="Hold debt and rate at their last values, or give each day those known on it. "
        "Steps in debt then pass for volatility.",
    )
    horizon: float = Field(
        1.0, gt=0, le=50, title="Horizon", description="Years until the debt is due."
    )
    window_months: int = Field(
        12, ge=1, le=240, title="Window", description="The months of returns behind each row."
    )
    min_returns: int = Field(
        USUAL_MIN_RETURNS,
        ge=3,
        title="Fewest returns",
        description="The fewest returns that a window needs.",
    )
    trading_days: float = Field(
        252,
        gt=0,
        le=366,
        title="Trading days a year",
        description="Returns in a year, unless a window's own pace is over 10% from it.",
    )
    reporting_lag: ReportingLag = 90
    max_statement_age: MaxStatementAge = 550
    risk_free: float | None = Field(
        None,
        gt=-0.1,
        lt=1,
        title="Risk-free rate",
        description="A rate, as a decimal, for days that have no other.",
    )
    watchlist_size: int = Field(
        20,
        ge=1,
        le=100_000,
        title="Watchlist size",
        description="How many firms the watchlist takes for their level, and for each fall.",
    )
    forecast_months: int = Field(
        12,
        ge=1,
        le=120,
        title="Back-test horizon",
        description="A row counts as a default if its firm defaults within so many months.",
    )
    observed_until: date | None = Field(
        None,
        title="Defaults known until",
        description="The last day that `defaults` covers. By default, that of the last price.",
    )
    min_defaults: int = Field(
        20,
        ge=1,
        title="Fewest defaults",
        description="The defaulted firms that `pd_empirical` needs to have learnt from.",
    )
    confidence: Confidence = 0.95
    amounts_in: AmountsIn = ""


def check_inputs(inputs: frozenset[str], options: DistanceOptions) -> None:
    if "rates" not in inputs and options.risk_free is None:
        raise InputError(
            "inputs.rates: nothing gives a risk-free rate. Add the input 'rates', or the option "
            "risk_free.",
            field="inputs.rates",
        )
    if options.observed_until and "defaults" not in inputs:
        raise InputError(
            "options.observed_until: it says how far the input 'defaults' reaches. Add that input, "
            "or leave the option out.",
            field="options.observed_until",
        )
    if options.min_returns > 31 * options.window_months:
        raise InputError(
            f"options.min_returns: no window of {options.window_months} months holds "
            f"{options.min_returns} returns. Lower it, or raise window_months.",
            field="options.min_returns",
        )
