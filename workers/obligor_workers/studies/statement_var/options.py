"""The study's options. The defaults are the paper's."""

from datetime import date

from pydantic import Field

from obligor_models.statement_var import Aggregation, Method
from obligor_workers.kit import Options
from obligor_workers.kit.options import AmountsIn, TailShare


class StatementVarOptions(Options):
    min_quarters: int = Field(
        40,
        ge=2,
        title="Quarters of history needed",
        description="How many earlier quarterly changes an item needs for a VaR.",
    )
    method: Method = Field(
        "normal",
        title="VaR method",
        description="An item's VaR: a multiple of the standard deviation of its changes, or their "
        "empirical quantile.",
    )
    multiplier: float = Field(
        1.65,
        gt=0,
        title="Multiple of the standard deviation",
        description="The normal method's multiple: 1.65 for 95%, 2.33 for 99%.",
    )
    confidence: float = Field(
        0.95,
        gt=0.5,
        lt=1,
        title="Level of the historical VaR",
        description="The historical method's level.",
    )
    aggregation: Aggregation = Field(
        "sum",
        title="How items add up",
        description="How items make a measure: their sum, their root sum of squares, or by their "
        "estimated correlations.",
    )
    signed: bool = Field(
        False,
        title="Count rising debts as losses",
        description="Count a rise in liabilities, debt or interest as the loss, not a fall. It "
        "bears on the historical method and the covariance aggregation only.",
    )
    estimation_end: date | None = Field(
        None,
        title="Freeze the window on",
        description="Freeze the window: changes dated after this day enter no VaR.",
    )
    cash_flows_year_to_date: bool = Field(
        False,
        title="Cash flows are year to date",
        description="The three cash flows add up over the fiscal year, as in Compustat.",
    )
    fiscal_year_end: int | None = Field(
        None,
        ge=1,
        le=12,
        title="Month of the fiscal year end",
        description="The month in which the fiscal year ends, for year-to-date cash flows in rows "
        "that do not state their own.",
    )
    winsorise: TailShare = Field(
        0,
        title="Winsorise each tail by",
        description="The share of each tail of the VaRs and controls to pull in before the tests, "
        "such as 0.01. `firm_quarters` keeps the raw values.",
    )
    folds: int = Field(
        10,
        ge=2,
        le=100,
        title="Groups of held-out firms",
        description="How many groups of firms are held out in turn.",
    )
    amounts_in: AmountsIn = ""
