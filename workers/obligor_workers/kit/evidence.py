"""The least evidence on which any study makes a claim.

A claim is a verdict, an interval or a headline number that speaks of more than the rows at hand.
On less than this, a study still describes its data, and says what it lacks in place of the claim.
"""

from dataclasses import dataclass

from obligor_workers.reports import formats

# With fewer firms, tests clustered by firm reject too often, and a tenth of them is a firm or two.
LEAST_FIRMS = 30
# With fewer defaults, one more or less moves an AUC by more than its interval admits.
LEAST_DEFAULTS = 10
# Fewer years can be resampled in so few ways that an interval shrinks towards a point.
LEAST_YEARS = 5

EMPTY_SAMPLE = "empty_sample"
"""A headline number with this status describes other rows than the sample, so a sweep drops it."""

STATUSES = {
    "few_defaults": f"There are fewer than {LEAST_DEFAULTS} defaults, too few for a claim.",
    "few_firms": f"There are fewer than {LEAST_FIRMS} distinct firms, too few for a claim.",
    "few_years": f"There are fewer than {LEAST_YEARS} years, too few for a claim.",
}


@dataclass(frozen=True)
class Shortage:
    """What a claim lacks. In a sentence it reads "11 firms, where a claim needs 30"."""

    noun: str
    found: int
    needed: int

    @property
    def status(self) -> str:
        return f"few_{self.noun}s"

    def __str__(self) -> str:
        return f"{formats.plural(self.found, self.noun)}, where a claim needs {self.needed}"


def too_little(
    *, defaults: int | None = None, firms: int | None = None, years: int | None = None
) -> Shortage | None:
    """Return the first count that is too small for a claim, or None if all of them suffice.

    Pass only the counts that the claim rests on, and count independent things: defaulted firms
    rather than their rows, and firms with identical numbers as one.
    """
    counts = (
        ("default", defaults, LEAST_DEFAULTS),
        ("firm", firms, LEAST_FIRMS),
        ("year", years, LEAST_YEARS),
    )
    for noun, found, needed in counts:
        if found is not None and found < needed:
            return Shortage(noun, found, needed)
    return None
