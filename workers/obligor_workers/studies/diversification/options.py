"""The study's options. The defaults follow the paper."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from obligor_workers.declaration import Options
from obligor_workers.tasks.task import Task


class DiversificationOptions(Options):
    lgd: float = Field(0.45, gt=0, le=1, description="The loss given default.")
    annualised: bool = Field(
        False, description="Whether `loss_rate` is stated per year rather than per period."
    )
    min_years: int = Field(
        5, ge=2, description="The complete calendar years that a portfolio needs to take part."
    )
    weights: dict[str, Annotated[float, Field(ge=0)]] = Field(
        default_factory=dict,
        description="Your own mix, as an amount or share for each portfolio, in place of the "
        "stocks' shares. A portfolio that is not named gets no weight.",
    )
    replicates: int = Field(
        1000, ge=0, le=1_000_000, description="Bootstrap replicates. With 0 there are no intervals."
    )
    block_years: int = Field(
        1, ge=1, description="How many consecutive years the bootstrap draws at a time."
    )
    confidence: float = Field(0.95, gt=0, lt=1, description="The level of the intervals.")
    scenarios: int = Field(
        100_000, ge=10_000, le=100_000_000, description="Simulated years of the pool's loss."
    )
    factor_correlation: float | None = Field(
        None,
        ge=0,
        le=1,
        description="One correlation between all the simulation's factors, in place of the "
        "estimates. With 1 they are a single factor.",
    )
    seed: int = Field(0, ge=0, description="The seed of the bootstrap and the simulation.")
    maturity: float = Field(1, ge=1, le=5, description="The loans' maturity in years, for IRB.")
    regime: Literal["basel2", "basel3"] = Field(
        "basel2", description="The rules that set IRB's PD floor and scaling factor."
    )
    anonymise: bool = Field(
        False,
        description="Whether every output numbers the portfolios, in ascending order of stressed "
        "capital, instead of naming them.",
    )
    caveat: str = Field(
        "",
        max_length=120,
        description="A sentence on the data, shown with the findings and in every figure.",
    )

    @field_validator("weights")
    @classmethod
    def _hold_something(cls, weights: dict[str, float]) -> dict[str, float]:
        if weights and not any(weights.values()):
            raise ValueError("all are zero. Give at least one portfolio a positive weight.")
        return weights

    @field_validator("replicates")
    @classmethod
    def _enough_for_an_interval(cls, replicates: int) -> int:
        if 0 < replicates < 20:
            raise ValueError("an interval needs at least 20. Give more, or 0 for no intervals.")
        return replicates


DiversificationTask = Task[DiversificationOptions]
