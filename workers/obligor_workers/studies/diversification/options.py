"""The study's options. The defaults follow the paper."""

from typing import Annotated

from pydantic import Field, field_validator

from obligor_workers.kit import Options
from obligor_workers.kit.options import (
    AmountsIn,
    Confidence,
    Lgd,
    Maturity,
    Regime,
    Replicates,
    Seed,
)


class DiversificationOptions(Options):
    lgd: Lgd = 0.45
    annualised: bool = Field(
        False,
        title="Rates are for a year",
        description="Whether `loss_rate` is stated per year rather than per period, or is a "
        "level such as a share in arrears.",
    )
    min_years: int = Field(
        5,
        ge=2,
        title="Fewest years",
        description="The complete calendar years that a portfolio needs to take part.",
    )
    weights: dict[str, Annotated[float, Field(ge=0)]] = Field(
        default_factory=dict,
        title="Own weights",
        description="Your own mix, as an amount or share for each portfolio, in place of the "
        "stocks' shares. A portfolio that is not named gets no weight.",
    )
    replicates: Replicates = 1000
    block_years: int = Field(
        1,
        ge=1,
        title="Years in a block",
        description="How many consecutive years the bootstrap draws at a time.",
    )
    confidence: Confidence = 0.95
    scenarios: int = Field(
        100_000,
        ge=10_000,
        le=100_000_000,
        title="Simulated years",
        description="Simulated years of the pool's loss.",
    )
    factor_correlation: float | None = Field(
        None,
        ge=0,
        le=1,
        title="Correlation of the factors",
        description="One correlation between all the simulation's factors, in place of the "
        "estimates. With 1 they are a single factor.",
    )
    seed: Seed = 0
    amounts_in: AmountsIn = ""
    maturity: Maturity = 1  # So that IRB capital compares with the simulation of one year.
    regime: Regime = "basel2"
    anonymise: bool = Field(
        False,
        title="Hide the names",
        description="Whether every output numbers the portfolios, in ascending order of stressed "
        "capital, instead of naming them.",
    )
    caveat: str = Field(
        "",
        max_length=120,
        title="Caveat",
        description="A sentence on the data, shown with the findings and in every figure.",
    )

    @field_validator("weights")
    @classmethod
    def _hold_something(cls, weights: dict[str, float]) -> dict[str, float]:
        if weights and not any(weights.values()):
            raise ValueError("all are zero. Give at least one portfolio a positive weight.")
        return weights
