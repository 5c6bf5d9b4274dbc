"""The study's options. The defaults follow the paper."""

from typing import Literal

from pydantic import Field, field_validator

from obligor_workers.declaration import Options
from obligor_workers.tasks.task import Task

CLASS_NAMES = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
MIN_REPLICATES = 100


class DefaultCorrelationOptions(Options):
    scorer: Literal["logit", "discriminant"] = Field(
        "logit", description="How ratios are turned into a score."
    )
    ratios: list[str] = Field(
        default_factory=list,
        description="The columns of `obligors` to score on, even if it has a rating or a score. "
        "By default, every numeric column that has no other role.",
    )
    winsorise: float = Field(
        0.01, ge=0, lt=0.5, description="The share of each ratio that is clipped at either end."
    )
    fit_rows: int = Field(
        250_000,
        ge=1000,
        description="Past this many obligor-years, the score is fitted on a weighted sample of "
        "about this size that favours defaults. Every row is still scored and counted.",
    )
    classes: int = Field(
        8, ge=1, le=len(CLASS_NAMES), description="How many rating classes a score is cut into."
    )
    cutoffs: list[float] = Field(
        default_factory=list,
        max_length=len(CLASS_NAMES) - 1,
        description="Your own scores between classes, in place of `classes`. A score at a cutoff "
        "goes to the safer class.",
    )
    confidence: float = Field(0.95, gt=0, lt=1, description="The level of the intervals.")
    replicates: int = Field(
        1000,
        ge=0,
        le=1_000_000,
        description="Bootstrap replicates. With 0, only `mle` has `lower` and `upper`.",
    )
    seed: int = Field(0, ge=0, description="The seed of the bootstrap.")
    lgd: float = Field(
        0.45, gt=0, le=1, description="The loss given default of an exposure that states none."
    )
    maturity: float = Field(
        2.5, ge=1, le=5, description="The maturity in years of an exposure that states none."
    )
    regime: Literal["basel2", "basel3"] = Field(
        "basel2",
        description="The rules for PD floors, the 1.06 factor, standardised weights and the "
        "output floor.",
    )
    sme_turnover: float = Field(
        5,
        ge=5,
        le=50,
        description="The turnover, in EUR million, behind the SME curve and of an SME that states "
        "none.",
    )
    ratings_are_external: bool = Field(
        False,
        description="Whether the classes are an agency's ratings, and so set the standardised "
        "weight of an exposure with no `external_rating`.",
    )

    @field_validator("ratios", "cutoffs")
    @classmethod
    def _name_each_once(cls, values: list[object]) -> list[object]:
        for value in values:
            if values.count(value) > 1:
                raise ValueError(f"{value!r} is there twice. Keep one.")
        return values

    @field_validator("replicates")
    @classmethod
    def _enough_for_an_interval(cls, replicates: int) -> int:
        if 0 < replicates < MIN_REPLICATES:
            raise ValueError(
                f"an interval needs at least {MIN_REPLICATES}. Give more, or 0 for no bootstrap."
            )
        return replicates


StudyTask = Task[DefaultCorrelationOptions]
