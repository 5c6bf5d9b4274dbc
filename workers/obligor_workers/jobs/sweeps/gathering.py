"""The end of each variant, and the sweep's last task, which gathers those ends."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import polars as pl

from obligor_workers.base.remedies import Assumption
from obligor_workers.jobs.results.headline import headline_numbers, unit_of
from obligor_workers.jobs.results.manifest import worded_warnings
from obligor_workers.jobs.results.publish import Publication, publish
from obligor_workers.jobs.results.watch import watch_entries
from obligor_workers.jobs.step_task import StepTask
from obligor_workers.jobs.sweeps.agreement import agreement, sensitivity
from obligor_workers.jobs.sweeps.report import sweep_report
from obligor_workers.jobs.sweeps.tables import result_column, sweep_tables
from obligor_workers.jobs.sweeps.variants import Variant
from obligor_workers.kit import Estimate, Headline, Study
from obligor_workers.kit.evidence import EMPTY_SAMPLE
from obligor_workers.reports import formats
from obligor_workers.reports.aliases import Mask
from obligor_workers.reports.labels import option_label

MOST_WARNINGS = 20
_ESTIMATE = {"value": pl.Float64, "lower": pl.Float64, "upper": pl.Float64, "status": pl.String}
_NOTHING = {"value": None, "lower": None, "upper": None}

# A variant, and the names of its steps, of which the last notes its headline numbers.
Route = tuple[Variant, Sequence[str]]


@dataclass(frozen=True)
class Ending:
    status: str = "ok"
    reason: str | None = None
    headline: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    assumptions: Sequence[Mapping[str, str]] = ()
    watched: Mapping[str, Any] | None = None


def end_variant(study: Study, task: StepTask) -> None:
    task.note(
        headline={
            name: number | _NOTHING if number["status"] == EMPTY_SAMPLE else number
            for name, number in headline_numbers(study, task).items()
        },
        warnings=worded_warnings(task),
        aliases=dict(study.aliases(task.for_study())),
        assumptions=list(map(asdict, task.assumptions())),
        watched=watch_entries(study, task),
    )


def publish_sweep(study: Study, routes: Sequence[Route], task: StepTask) -> None:
    endings = [_ending(task, *route) for route in routes]
    aliases = {name: alias for ending in endings for name, alias in ending.aliases.items()}
    mask = Mask(aliases)
    choices = _choices([mask.values(variant.choices) for variant, _ in routes])
    sweep = _sweep(study, choices, endings)
    metrics = set(sweep["metric"])
    headlines = [each for each in study.headlines if each.name in metrics]
    tables = {
        "sweep": sweep,
        "variants": _variants(choices, endings, headlines, mask),
        "agreement": agreement(sweep, headlines),
        "sensitivity": sensitivity(sweep, choices.columns),
    }
    for name, table in tables.items():
        task.write(name, table)
    titles = {name: option_label(study.options, name) for name in choices.columns}
    units = {each.name: unit_of(each, task) for each in headlines}
    publication = Publication(
        sweep_report(headlines, titles, tables, {name: u.get("unit") for name, u in units.items()}),
        tables=sweep_tables(study, choices.to_dict(as_series=False)),
        headline={
            each.name: {
                **asdict(Estimate(row["median"], row["lowest"], row["highest"], row["status"])),
                "label": f"{each.label} (median and range of the variants)",
                "style": each.style,
                **units[each.name],
            }
            for each, row in zip(headlines, tables["agreement"].to_dicts(), strict=True)
        },
        warnings=list(_warnings(endings)),
        aliases=aliases,
        assumptions=list(
            dict.fromkeys(Assumption(**each) for ending in endings for each in ending.assumptions)
        ),
        watched=_watched(endings),
    )
    publish(study, task, publication)


def _watched(endings: Sequence[Ending]) -> dict[str, Any] | None:
    """Take the dates and lost firms of the first variant that ran. No firm is behind a median."""
    first = next((ending.watched for ending in endings if ending.watched), None)
    return {**first, "firms": {**first["firms"], "behind": {}}} if first else None


def _ending(task: StepTask, variant: Variant, steps: Sequence[str]) -> Ending:
    if variant.refusal:
        return Ending("refused", variant.refusal)
    for failure in filter(None, map(task.failures.get, steps)):
        if failure.fault == "input":
            return Ending("refused", failure.error)
        return Ending("defect", failure.error.strip().splitlines()[-1])
    return Ending(**task.facts(steps[-1])[0])


def _choices(chosen: Sequence[Mapping[str, Any]]) -> pl.DataFrame:
    """A column for each option: of its own type if that is plain, and else as text."""
    columns = {}
    for name in chosen[0]:
        values = [each[name] for each in chosen]
        kinds = {type(value) for value in values if value is not None}
        is_plain = len(kinds) == 1 and kinds <= {str, bool, int, float}
        columns[name] = values if is_plain else list(map(formats.choice_text, values))
    return pl.DataFrame(columns)


def _sweep(study: Study, choices: pl.DataFrame, endings: Sequence[Ending]) -> pl.DataFrame:
    given = {name for ending in endings for name in ending.headline}
    metrics = [each.name for each in study.headlines if each.name in given or not given]
    estimates = [
        {"metric": metric, **ending.headline.get(metric, {"status": _why_none(ending)})}
        for ending in endings
        for metric in metrics
    ]
    repeated = choices[[row for row in range(choices.height) for _ in metrics]]
    return repeated.hstack(pl.DataFrame(estimates, {"metric": pl.String, **_ESTIMATE}))


def _why_none(ending: Ending) -> str:
    return "no_estimate" if ending.status == "ok" else ending.status


def _variants(
    choices: pl.DataFrame, endings: Sequence[Ending], headlines: Sequence[Headline], mask: Mask
) -> pl.DataFrame:
    results = {
        result_column(number.name, choices.columns): pl.Series(
            [each.headline.get(number.name, {}).get("value") for each in endings], dtype=pl.Float64
        )
        for number in headlines
    }
    reasons = [each.reason and mask.text(each.reason) for each in endings]
    return choices.select(
        pl.int_range(1, pl.len() + 1).alias("variant"),
        pl.all(),
        status=pl.Series([each.status for each in endings]),
        reason=pl.Series(reasons, dtype=pl.String),
        warnings=pl.Series([len(each.warnings) for each in endings]),
        **results,
        caveats=pl.Series(list(map(_caveats, endings)), dtype=pl.String),
    )


def _caveats(ending: Ending) -> str | None:
    flagged = (
        f"{number['label']}: {formats.status(number['status'])}"
        for number in ending.headline.values()
        if number["status"] != "ok" and number["value"] is not None
    )
    return "; ".join(flagged) or None


def _warnings(endings: Sequence[Ending]) -> Iterator[str]:
    ran = sum(ending.status == "ok" for ending in endings)
    counts = Counter(text for ending in endings for text in ending.warnings)
    for text, count in counts.most_common(MOST_WARNINGS):
        yield text if count == ran else f"In {formats.plural(count, 'variant')}: {text}"
    if (more := len(counts) - MOST_WARNINGS) > 0:
        yield (
            f"The variants have {formats.plural(more, 'rarer warning')} besides. Run a variant "
            "as a job of its own to read all of its."
        )
