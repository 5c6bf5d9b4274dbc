"""The choices that a Merton job can make."""

from typing import Literal

from pydantic import Field, field_validator

from obligor_workers.base.errors import InputError
from obligor_workers.kit import Options
from obligor_workers.kit.formulas import parse_formula
from obligor_workers.kit.options import AmountsIn, Lgd, Maturity, Regime, TailShare

DAILY_METHODS = ("iterative", "mle")
REALISED_DRIFTS = ("realised", "equity_return")
FINANCIAL_INDUSTRIES = (
    "Financials",
    "Financial",
    "Finance",
    "Financial Services",
    "Banks",
    "Banking",
    "Insurance",
    "Real Estate",
    "REITs",
)


class MertonOptions(Options):
    method: Literal["two_equation", "iterative", "mle", "naive"] = Field(
        "two_equation",
        title="Method",
        description="How assets are inferred: from Merton's two equations at the year end, from "
        "every day's equity (Vassalou–Xing or Duan), or by the Bharath–Shumway approximation.",
    )
    default_point: Literal["liabilities", "kmv"] = Field(
        "liabilities",
        title="Default point",
        description="Total liabilities, or short-term plus half of long-term debt.",
    )
    horizon: float = Field(
        1.0, gt=0, le=50, title="Horizon in years", description="Years until the debt is due."
    )
    drift: Literal["capm", "realised", "risk_free", "equity_return"] = Field(
        "capm",
        title="Drift",
        description="The expected return on equity: from beta, the past year's log return, or "
        "the risk-free rate. Or, as in Bharath and Shumway, the past year's simple return on "
        "equity is the drift of assets itself.",
    )
    equity_premium: float = Field(
        0.06,
        gt=-1,
        lt=1,
        title="Equity premium",
        description="The market's expected excess return, as a decimal.",
    )
    risk_free: float | None = Field(
        None,
        gt=-0.1,
        lt=1,
        title="Risk-free rate",
        description="A rate, as a decimal, for rows that have no other.",
    )
    min_returns: int = Field(
        100, ge=3, title="Fewest returns", description="The fewest returns that a year needs."
    )
    trading_days: float = Field(
        252,
        gt=0,
        le=366,
        title="Trading days a year",
        description="Returns in a year, to annualise volatility, unless a firm's "
        "own pace is over 10% from it.",
    )
    exclude_industries: tuple[str, ...] = Field(
        FINANCIAL_INDUSTRIES,
        title="Industries left out",
        description="Industries kept out of the sample, in any letter case.",
    )
    min_consecutive_years: int = Field(
        5,
        ge=1,
        title="Shortest history",
        description="The shortest run of solved years that enters the sample.",
    )
    trim: TailShare = Field(
        0,
        title="Trim",
        description="The share at each end of correlation, book-to-market, PD and sales whose "
        "rows leave the sample.",
    )
    winsorise: TailShare = Field(
        0, title="Winsorise", description="The share at each end of the same four that is capped."
    )
    models: tuple[str, ...] = Field(
        (),
        title="Your own regressions",
        description="Your own regressions, numbered from 6, such as "
        "`asset_correlation ~ ln_book_to_market + ln(employees) | year + country`.",
    )
    lgd: Lgd = 0.45
    amounts_in: AmountsIn = ""
    maturity: Maturity = 2.5
    regime: Regime = "basel2"

    @field_validator("models")
    @classmethod
    def _check_formulas(cls, models: tuple[str, ...]) -> tuple[str, ...]:
        for text in models:
            parse_formula(text)
        return models


def check_inputs(inputs: frozenset[str], options: MertonOptions) -> None:
    if "prices" in inputs:
        return
    for option, needs_prices in (("method", DAILY_METHODS), ("drift", REALISED_DRIFTS)):
        if (value := getattr(options, option)) in needs_prices:
            raise InputError(
                f"options.{option}: '{value}' works from daily prices. Add the input 'prices', or "
                "leave the option out.",
                field=f"options.{option}",
            )
