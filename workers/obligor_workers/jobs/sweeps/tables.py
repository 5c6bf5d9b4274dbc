"""The tables of a sweep, which take the place of the study's own."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from obligor_workers.jobs.results.definitions import ShownColumn
from obligor_workers.kit import OutputColumn, OutputTable, Study, evidence, output_column
from obligor_workers.reports.labels import choice_label, label, option_label

_METRIC = output_column("metric", "Headline number", "Files hold its name in the study.", "text")
_STATUS = output_column("status", "Status", "`ok`, a caveat, or why there is no value.", "text")
_FAILURES = {
    "refused": "The options do not go together, or not with these data.",
    "defect": "The variant met a defect in Obligor.",
}
# The columns that are on the scale of the row's headline number.
_MEASURES = (
    *("value", "lower", "upper", "median", "lowest", "highest", "null"),
    *("mean_change", "largest_change"),
)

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
        statuses={
            **_FAILURES,
            "no_estimate": "The variant ran, and does not give this number.",
            evidence.EMPTY_SAMPLE: "No row passes the variant's filters.",
            **evidence.STATUSES,
        },
    ),
    OutputTable(
        name="variants",
        help="Each variant's choices and results, and why it could not run if so.",
        key=("variant",),
        columns=(
            output_column("variant", "Variant", "Its number, from 1.", "count"),
            _STATUS,
            output_column("caveats", "Caveats", "Those that its numbers come with.", "text"),
            output_column("reason", "Reason", "What stopped it.", "text"),
            output_column("warnings", "Warnings", "How many it has.", "count"),
        ),
        statuses=_FAILURES,
    ),
    OutputTable(
        name="agreement",
        help="The spread of each headline number, and how many variants agree on it.",
        key=("metric",),
        columns=(
            _METRIC,
            output_column("variants", "Variants", "Those that give the number.", "count"),
            output_column(
                "with_caveat", "With a caveat", "Those whose status is not `ok`.", "count"
            ),
            output_column("median", "Median", "Over those variants."),
            output_column("lowest", "Lowest", "The lowest value."),
            output_column("highest", "Highest", "The highest value."),
            output_column("null", "No effect", "The value from which signs are taken."),
            output_column("same_sign", "Same sign", "On the commoner side of `null`.", "percent"),
            output_column(
                "significant_same_sign",
                "Significant, same sign",
                "Of those with an interval, the fraction wholly on the commoner side.",
                "percent",
            ),
            output_column(
                "significant_other_sign",
                "Significant, other sign",
                "The fraction wholly on the other side.",
                "percent",
            ),
            output_column(
                "same_significance",
                "Same verdict",
                "The fraction with the commonest verdict: above, below or not significant.",
                "percent",
            ),
            _STATUS,
        ),
        statuses={"no_estimate": "No variant gives this number.", **evidence.STATUSES},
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


def sweep_tables(study: Study | None, sweep: Mapping[str, Sequence[Any]]) -> list[OutputTable]:
    """Declare the tables with their swept options, in the words of the form and the headline."""
    headlines = study.headlines if study else ()
    titles = {name: option_label(study.options, name) if study else label(name) for name in sweep}
    labels = {"metric": {each.name: each.label for each in headlines}, "option": titles}
    styles = {each.name: each.style for each in headlines}

    def shown(column: OutputColumn) -> ShownColumn:
        own_styles = styles if column.name in _MEASURES else {}
        return ShownColumn(**vars(column), labels=labels.get(column.name, {}), styles=own_styles)

    choices = [
        ShownColumn(
            name=name,
            label=titles[name],
            help="The variant's value of this option.",
            style="text",
            labels={value: choice_label(value) for value in values if isinstance(value, str)},
        )
        for name, values in sweep.items()
    ]
    results = [
        output_column(result_column(each.name, sweep), each.label, "Its value.", each.style)
        for each in headlines
    ]
    each_number, variants, *summaries = (
        replace(table, columns=tuple(map(shown, table.columns))) for table in SWEEP_TABLES
    )
    number, *notes = variants.columns
    return [
        replace(each_number, key=(*sweep, "metric"), columns=(*choices, *each_number.columns)),
        replace(variants, columns=(number, *choices, *results, *notes)),
        *summaries,
    ]


def result_column(metric: str, options: Collection[str]) -> str:
    """Name the column of `variants` that holds a headline number."""
    taken = (*options, *(column.name for column in SWEEP_TABLES[1].columns))
    return f"{metric}_value" if metric in taken else metric
