"""The study's options."""

from typing import Annotated, Any, Literal

from pydantic import Field, ValidatorFunctionWrapHandler, field_validator

from obligor_models.basel import AssetClass
from obligor_models.portfolio.rounds import BLOCK
from obligor_workers.kit import Options
from obligor_workers.kit.options import AmountsIn, Lgd, Regime, Seed

Level = Annotated[float, Field(ge=0.5, le=0.999999)]
Source = Literal["basel", "given", "equity", "default", "loss"]


class PortfolioOptions(Options):
    confidence_level: Level = Field(
        0.999,
        title="Confidence level",
        description="The level of the capital, the contributions, the bridge and the scenarios.",
    )
    levels: list[Level] = Field(
        [0.99, 0.999],
        max_length=8,
        title="Further levels",
        description="The levels at which the table `risk` gives the VaR and the shortfall, beside "
        "`confidence_level`.",
    )
    correlation: Source | Annotated[float, Field(ge=0, lt=1)] | None = Field(
        None,
        title="Asset correlation",
        description="Where each borrower's asset correlation comes from: `basel`, `given` (the "
        "loans' column), `equity`, `default` or `loss` (the input of that name), or one number. "
        "Without it, `given` if the loans have the column, and otherwise `basel`.",
    )
    sector_correlation: float = Field(
        1,
        ge=0,
        le=1,
        title="Correlation between sectors",
        description="One correlation between all the sectors' factors, where there is no input "
        "`factors`. With 1 they are a single factor, as in Basel's formula.",
    )
    rescale_correlation: bool = Field(
        True,
        title="Rescale correlations for sectors",
        description="Whether, with several factors, correlations that hold between any two firms "
        "(`basel`, `equity` and `default`) are raised to hold within a sector.",
    )
    copula: Literal["gaussian", "t"] = Field(
        "gaussian",
        title="Copula",
        description="How defaults depend on each other. Under `t` they cluster more in bad years.",
    )
    degrees_of_freedom: float = Field(
        8,
        ge=2,
        le=1000,
        title="Degrees of freedom",
        description="Those of the t copula. The fewer, the heavier the tail.",
    )
    lgd: Lgd = 0.45
    lgd_variance: float = Field(
        0,
        ge=0,
        lt=1,
        title="Variance of LGD",
        description="The variance of a loan's loss given default, as a fraction of "
        "LGD × (1 − LGD). With 0 it is fixed. Supervisors often take 0.25.",
    )
    maturity: float = Field(
        2.5,
        gt=0,
        le=100,
        title="Maturity",
        description="The remaining years of a loan for which the file gives none.",
    )
    asset_class: AssetClass = Field(
        "corporate",
        title="Asset class",
        description="The Basel class of a loan for which the file gives none.",
    )
    regime: Regime = "basel2"
    missing_pd: float | None = Field(
        None,
        ge=0,
        le=1,
        title="PD where none is known",
        description="The PD of a loan that has none. Without it, such a loan stops the job.",
    )
    max_input_age: int = Field(
        550,
        ge=0,
        title="Oldest usable estimate",
        description="How many days older than its table's newest row a firm's last PD or "
        "correlation may be.",
    )
    by: list[str] = Field(
        default_factory=list,
        title="Group by",
        description="Columns of the loans to sum the contributions by, beside sector and rating.",
    )
    books: str | None = Field(
        None,
        title="Separate books",
        description="A column of the loans, such as the lender, each of whose values is also "
        "priced as a book of its own.",
    )
    precision: float = Field(
        0.005,
        gt=0,
        le=0.5,
        title="Precision",
        description="The standard error of the expected shortfall to reach, as a fraction of it. "
        "Halving it takes four times the scenarios.",
    )
    max_scenarios: int = Field(
        1_000_000,
        ge=BLOCK,
        le=100_000_000,
        title="Most scenarios",
        description="The number of simulated years at which to stop short of `precision`.",
    )
    seed: Seed = 0
    discount_rate: float = Field(
        0,
        gt=-0.1,
        lt=1,
        title="Discount rate",
        description="The yearly rate, as a decimal, at which lifetime losses are discounted.",
    )
    amortisation: Literal["none", "linear"] = Field(
        "none",
        title="Amortisation",
        description="Whether, for lifetime losses, the exposure stays as it is or falls in a "
        "straight line to 0 at maturity.",
    )
    exits_repay: bool = Field(
        False,
        title="Firms that leave repay",
        description="Whether a firm that merges or delists repays its loans. If not, lifetime "
        "losses use `pd_no_exit` where the curves have it.",
    )
    amounts_in: AmountsIn = ""

    @field_validator("correlation", mode="wrap")
    @classmethod
    def _name_the_choices(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValueError:
            raise ValueError(
                "choose from basel, given, equity, default and loss, or give a decimal from 0 to "
                "under 1."
            ) from None

    @property
    def all_levels(self) -> list[float]:
        return sorted({*self.levels, self.confidence_level})

    @property
    def has_tails(self) -> bool:
        """Whether the model goes beyond the Gaussian copula with fixed LGD."""
        return self.copula == "t" or self.lgd_variance > 0
