"""The study's options. The defaults follow the paper."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field, field_validator

from obligor_models.basel import AssetClass
from obligor_models.prudent import LOW_DEFAULT_LIMIT
from obligor_models.standardised import OUTPUT_FLOOR
from obligor_workers.kit import Options
from obligor_workers.kit.options import (
    AmountsIn,
    Confidence,
    Lgd,
    Maturity,
    Regime,
    Replicates,
    Seed,
    TailShare,
)

CLASS_NAMES = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
Rating = Annotated[str, Field(coerce_numbers_to_str=True)]


class DefaultCorrelationOptions(Options):
    scorer: Literal["logit", "discriminant"] = Field(
        "logit", title="Scoring model", description="How a score is made from the ratios."
    )
    ratios: list[str] = Field(
        default_factory=list,
        title="Ratios to score on",
        description="The columns of `obligors` to score on, even if it has a rating or a score. "
        "By default, every numeric column that has no other role.",
    )
    winsorise: TailShare = Field(
        0.01,
        title="Share clipped",
        description="The share of each ratio that is clipped at either end.",
    )
    fit_rows: int = Field(
        250_000,
        ge=1000,
        title="Most rows to fit on",
        description="Past this many obligor-years, the score is fitted on a weighted sample of "
        "about this size that favours defaults. Every row is still scored and counted.",
    )
    classes: int = Field(
        8,
        ge=1,
        le=len(CLASS_NAMES),
        title="Rating classes",
        description="How many rating classes a score is cut into.",
    )
    cutoffs: list[float] = Field(
        default_factory=list,
        max_length=len(CLASS_NAMES) - 1,
        title="Score cutoffs",
        description="Your own scores between classes, in place of `classes`. A score at a cutoff "
        "goes to the safer class.",
    )
    confidence: Confidence = 0.95
    replicates: Replicates = 1000
    seed: Seed = 0
    amounts_in: AmountsIn = ""
    lgd: Lgd = 0.45
    maturity: Maturity = 2.5
    regime: Regime = "basel2"
    low_default_limit: int = Field(
        LOW_DEFAULT_LIMIT,
        ge=0,
        title="Most defaults to pool over",
        description="For prudent PDs, the best classes that together have at most so many defaults "
        "are pooled. Any other class stands alone.",
    )
    sme_turnover: float = Field(
        5,
        ge=5,
        le=50,
        title="SME turnover",
        description="The turnover, in EUR million, behind the SME curve and of an SME that states "
        "none.",
    )
    ratings_are_external: bool = Field(
        False,
        title="Classes are agency ratings",
        description="Whether the classes are an agency's ratings, and so set the standardised "
        "weight of an exposure with no `external_rating`.",
    )
    asset_class: AssetClass = Field(
        "corporate",
        title="Asset class",
        description="The Basel curve for the whole history, and for exposures that state none.",
    )
    output_floor: float = Field(
        OUTPUT_FLOOR,
        ge=0,
        le=1,
        title="Output floor",
        description="Under `basel3`, the least RWA as a share of the standardised figure. It is "
        "phased in from 0.5 in 2023 to 0.725 in 2028.",
    )
    default_horizon: Literal["detect", "one_year", "lifetime", "last_row"] = Field(
        "detect",
        title="Defaults fall within",
        description="Whether a default fell within a year of its row, or at any time in the life "
        "of a loan made that year. Lifetime defaults get no verdict. With `last_row`, the flag "
        "marks every row of a firm that failed, and only the last is a default.",
    )
    default_ratings: list[Rating] = Field(
        default_factory=list,
        title="Ratings that mean default",
        description="In place of the usual ones: D, SD, RD, DD, DDD, R and words such as Default.",
    )
    withdrawn_ratings: list[Rating] = Field(
        default_factory=list,
        title="Ratings that mean withdrawal",
        description="In `ratings`, besides the usual ones such as NR, WR and Withdrawn.",
    )
    withdrawals: Literal["keep", "remove"] = Field(
        "keep",
        title="Withdrawn firms",
        description="In `ratings`, whether a firm that ends a year withdrawn stays in that year's "
        "cohort as a survivor.",
    )
    observed_until: date | None = Field(
        None,
        title="Observed until",
        description="The last day that `ratings` covers, by default that of the last action. Only "
        "years that end by then count.",
    )

    @field_validator("ratios", "cutoffs")
    @classmethod
    def _name_each_once(cls, values: list[object]) -> list[object]:
        for value in values:
            if values.count(value) > 1:
                raise ValueError(f"{value!r} is there twice. Keep one.")
        return values
