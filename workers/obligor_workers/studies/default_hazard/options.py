"""The choices that a default-hazard job can make."""

from datetime import date

from pydantic import Field, field_validator

from obligor_models.hazard.links import Link
from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.equity.publication import MaxStatementAge, ReportingLag
from obligor_workers.kit import Options
from obligor_workers.kit.formulas import parse_predictor
from obligor_workers.kit.options import Confidence, TailShare

YEAR = 12
"""In months."""


class HazardOptions(Options):
    predictors: tuple[str, ...] = Field(
        (),
        max_length=60,
        title="Predictors",
        description="Columns, or arithmetic over them, such as net_income / total_assets or "
        "ln(market_cap). A text column becomes dummies. With none listed, the distance to default "
        "and those of Altman's and Shumway's ratios that the columns allow.",
    )
    steps: int = Field(
        5, ge=1, le=120, title="Steps", description="How many steps ahead the PD curve reaches."
    )
    step_months: int = Field(
        YEAR,
        ge=1,
        title="Months in a step",
        description="The length of each step of the PD curve: 1, 2, 3, 4, 6 or 12.",
    )
    link: Link = Field(
        "cloglog",
        title="Form of the hazard",
        description="Duan, Sun and Wang's forward intensity (cloglog), or Shumway's logit.",
    )
    winsorise: TailShare = Field(
        0.01,
        title="Winsorising",
        description="The fraction of rows at each end of a predictor that is clipped. Macro series "
        "and predictors of 0 and 1 are not.",
    )
    observed_from: date | None = Field(
        None,
        title="Defaults complete from",
        description="Leave out the rows dated before this, if the early defaults are incomplete.",
    )
    observed_until: date | None = Field(
        None,
        title="Defaults known until",
        description="The last day that the defaults cover. By default, the panel's last date.",
    )
    test_from: int | None = Field(
        None,
        ge=1000,
        le=9999,
        title="First year of the test",
        description="The first year that is predicted from the years before it alone. By default, "
        "the sixth.",
    )
    max_gap: int = Field(
        24,
        ge=0,
        le=1200,
        title="Longest gap before a default",
        description="The most months from a firm's last row to its default. With more, the firm "
        "counts as having left.",
    )
    cure_months: int | None = Field(
        None,
        ge=1,
        le=1200,
        title="Cure period",
        description="Months after a default from which a firm's rows are used again. By default, "
        "they never are.",
    )
    panel_lag: int = Field(
        0,
        ge=0,
        le=3650,
        title="Panel lag",
        description="Days from a panel row's date until it is known. Its steps start then.",
    )
    macro_lag: int = Field(
        0,
        ge=0,
        le=3650,
        title="Macro lag",
        description="Days from a macro figure's date until it is public.",
    )
    reporting_lag: ReportingLag = 90
    max_statement_age: MaxStatementAge = 550
    confidence: Confidence = 0.95

    @field_validator("step_months")
    @classmethod
    def _check_step(cls, months: int) -> int:
        if YEAR % months:
            raise ValueError("whole steps must make up a year. Give 1, 2, 3, 4, 6 or 12.")
        return months

    @field_validator("predictors")
    @classmethod
    def _check_predictors(cls, predictors: tuple[str, ...]) -> tuple[str, ...]:
        labels = [parse_predictor(text).label for text in predictors]
        for label in labels:
            if labels.count(label) > 1:
                raise ValueError(f"'{label}' is listed twice. Remove one.")
            if label == "intercept":
                raise ValueError("every fit has its own intercept. Remove 'intercept'.")
        return predictors


def check_inputs(inputs: frozenset[str], options: HazardOptions) -> None:
    if (months := options.steps * options.step_months) < YEAR:
        raise InputError(
            f"options.steps: the steps reach {months} months ahead, and the study's PD is for "
            "twelve.",
            field="options.steps",
            remedies=[Remedy("Reach one year ahead", "steps", YEAR // options.step_months)],
        )
    if (options.observed_from or date.min) >= (options.observed_until or date.max):
        raise InputError(
            "options.observed_from: it is not before observed_until, so no row could be used. "
            "Move one of them.",
            field="options.observed_from",
        )
