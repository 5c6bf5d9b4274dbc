"""A study's options derive from `Options`, and may use the types here that several studies have."""

from typing import TYPE_CHECKING, Annotated

from pydantic import AfterValidator, Field

from obligor_models import basel
from obligor_workers.base.frozen import Frozen
from obligor_workers.tables.declared.unit_words import Unit, read_unit

MIN_REPLICATES = 20


class Options(Frozen):
    """A study's options are the pydantic fields of a subclass of this one, each with a default.

    A field's title and description appear in the form.
    """

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            # The plan deletes from a task's options those that are outside its key.
            if name in type(self).model_fields:
                raise AttributeError(
                    f"this stage does not list the option '{name}'. Add it to its `options`"
                )
            return super().__getattr__(name)


def _enough_for_an_interval(replicates: int) -> int:
    if 0 < replicates < MIN_REPLICATES:
        raise ValueError(
            f"an interval needs at least {MIN_REPLICATES}. Give more, or 0 for no bootstrap."
        )
    return replicates


def _a_unit_of_money(words: str) -> str:
    unit, rest = read_unit(words)
    if rest or unit != Unit(multiple=unit.multiple, currency=unit.currency):
        raise ValueError(
            f"cannot read '{words}' as a unit of money. Write a currency, a multiple or both, "
            "such as 'EUR', 'thousands' or 'USD millions'."
        )
    return words


AmountsIn = Annotated[
    str,
    Field(
        title="Amounts are in",
        description="The currency and unit of amounts, such as USD millions, where the files do "
        "not say. It labels the report and changes no table.",
    ),
    AfterValidator(_a_unit_of_money),
]
Lgd = Annotated[
    float,
    Field(
        gt=0, le=1, title="Loss given default", description="The loss given default, as a decimal."
    ),
]
Maturity = Annotated[
    float,
    Field(
        ge=1,
        le=5,
        title="Maturity",
        description="The loans' maturity in years, for IRB risk weights.",
    ),
]
Regime = Annotated[
    basel.Regime,
    Field(
        title="Basel rules",
        description="The Basel rules to apply, such as the PD floor and the 1.06 factor.",
    ),
]
Confidence = Annotated[
    float, Field(gt=0, lt=1, title="Confidence level", description="The level of the intervals.")
]
Replicates = Annotated[
    int,
    Field(
        ge=0,
        le=1_000_000,
        title="Bootstrap replicates",
        description="Bootstrap replicates, or 0 for no bootstrap intervals.",
    ),
    AfterValidator(_enough_for_an_interval),
]
Seed = Annotated[
    int, Field(ge=0, title="Random seed", description="The seed of every random draw.")
]
# What is clipped or trimmed differs by study, so each gives its own description.
TailShare = Annotated[float, Field(ge=0, le=0.25)]
