"""Options that several studies have, with one range and one description each."""

from typing import Annotated

from pydantic import AfterValidator, Field

from obligor_models import basel

MIN_REPLICATES = 20


def _enough_for_an_interval(replicates: int) -> int:
    if 0 < replicates < MIN_REPLICATES:
        raise ValueError(
            f"an interval needs at least {MIN_REPLICATES}. Give more, or 0 for no bootstrap."
        )
    return replicates


Lgd = Annotated[float, Field(gt=0, le=1, description="The loss given default, as a decimal.")]
Maturity = Annotated[
    float, Field(ge=1, le=5, description="The loans' maturity in years, for IRB risk weights.")
]
Regime = Annotated[
    basel.Regime,
    Field(description="The Basel rules to apply, such as the PD floor and the 1.06 factor."),
]
Confidence = Annotated[float, Field(gt=0, lt=1, description="The level of the intervals.")]
Replicates = Annotated[
    int,
    Field(ge=0, le=1_000_000, description="Bootstrap replicates, or 0 for no bootstrap intervals."),
    AfterValidator(_enough_for_an_interval),
]
Seed = Annotated[int, Field(ge=0, description="The seed of every random draw.")]
# What is clipped or trimmed differs by study, so each gives its own description.
TailShare = Annotated[float, Field(ge=0, le=0.25)]
