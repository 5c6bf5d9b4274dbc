"""The tables of a sweep, which take the place of the study's own."""

from collections.abc import Sequence
from dataclasses import replace

from obligor_workers.kit import OutputTable, output_column

_METRIC = output_column("metric", "Headline number", "Its name in the study.", "text")
_STATUS = output_column("status", "Status", "`ok`, or why there is no sound value.", "text")
_FAILURES = {
    "refused": "The options do not go together, or not with these data.",
    "defect": "The variant met a defect in Obligor.",
}

SWEEP_TABLES = (
    OutputTable(
        name="sweep",
        help="Each headline number of each variant, after a column for each swept option.",
        key=("metric",),
        columns=(
            _METRIC,
            output_column("value", "Value", "The same as from the variant run alone."),
            output_column("lower", "Lower", "The lower end of its interval."),
            output_column("upper", "Upper", "The upper end of its interval."),
            _STATUS,
        ),
        statuses={**_FAILURES, "no_estimate": "The variant ran, and does not give this number."},
    ),
    OutputTable(
        name="variants",
        help="Each variant's choices, and why it could not run if so.",
        key=("variant",),
        columns=(
            output_column("variant", "Variant", "Its number, from 1.", "count"),
            _STATUS,
            output_column("reason", "Reason", "What stopped it.", "text"),
            output_column("warnings", "Warnings", "How many it has.", "count"),
        ),
        statuses=_FAILURES,
    ),
    OutputTable(
        name="agreement",
        help="The spread of each headline number, and the shares of variants that agree on it.",
        key=("metric",),
        columns=(
            _METRIC,
            output_column("variants", "Variants", "Those whose status is `ok`.", "count"),
            output_column("median", "Median", "Over those variants."),
            output_column("lowest", "Lowest", "The lowest value."),
            output_column("highest", "Highest", "The highest value."),
            output_column("null", "No effect", "The value from which signs are taken."),
            output_column("same_sign", "Same sign", "On the commoner side of `null`.", "percent"),
            output_column(
                "significant_same_sign",
                "Significant, same sign",
                "Of those with an interval, the share wholly on the commoner side.",
                "percent",
            ),
            output_column(
                "significant_other_sign",
                "Significant, other sign",
                "The share wholly on the other side.",
                "percent",
            ),
            output_column(
                "same_significance",
                "Same verdict",
                "The share with the commonest verdict: above, below or not significant.",
                "percent",
            ),
            _STATUS,
        ),
        statuses={"no_estimate": "No variant gives this number."},
    ),
    OutputTable(
        name="sensitivity",
        help="How far each option moves each headline number with the others held, most first.",
        key=("metric", "option"),
        columns=(
            _METRIC,
            output_column("option", "Option", "The one that is varied.", "text"),
            output_column(
                "comparisons", "Comparisons", "Sets of variants that differ in it alone.", "count"
            ),
            output_column("mean_change", "Mean change", "Highest less lowest, averaged over sets."),
            output_column("largest_change", "Largest change", "The same in the widest set."),
            _STATUS,
        ),
        statuses={"no_comparison": "No two variants with a value differ in this option alone."},
    ),
)


def sweep_tables(options: Sequence[str]) -> tuple[OutputTable, ...]:
    """With the columns of the swept options, which are what tells variants apart."""
    choices = [output_column(name, name, "The variant's value of it.", "text") for name in options]
    sweep, variants, *summaries = SWEEP_TABLES
    return (
        replace(sweep, key=(*options, "metric"), columns=(*choices, *sweep.columns)),
        replace(variants, columns=(variants.columns[0], *choices, *variants.columns[1:])),
        *summaries,
    )
