"""From the values that a sweep lists to the jobs that it stands for."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import create_model

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.spec import check_job, validated
from obligor_workers.kit import Options, Study
from obligor_workers.reports.formats import choice_text

MAX_VARIANTS = 2_000


@dataclass(frozen=True)
class Variant:
    number: int
    """From 1, with the last option changing fastest."""
    choices: Mapping[str, Any]
    job: ResolvedJob
    """The same as if it had been submitted alone."""
    refusal: str | None = None
    """Why these choices do not go together, or not with these inputs."""


def checked_sweep(study: Study, sweep: Mapping[str, Sequence[Any]]) -> dict[str, list[Any]]:
    """A value that no variant could take is a slip, so it stops the job, unlike a bad mix."""
    count = math.prod(map(len, sweep.values()))
    if count > MAX_VARIANTS:
        sizes = " × ".join(str(len(values)) for values in sweep.values())
        raise InputError(
            f"sweep: it has {sizes} = {count:,} variants, and the limit is {MAX_VARIANTS:,}. "
            "List fewer values, or split it into several jobs, which share their work.",
            field="sweep",
        )
    return {name: _checked_values(study, name, values) for name, values in sweep.items()}


def variants(job: ResolvedJob) -> Iterator[Variant]:
    settings = {name: source.settings for name, source in job.inputs.items()}
    for number, values in enumerate(itertools.product(*job.sweep.values()), 1):
        choices, refusal = dict(zip(job.sweep, values, strict=True)), None
        options = job.options | choices
        try:
            options = check_job(job.study, settings, options).model_dump(mode="json")
        except InputError as error:
            refusal = str(error)
        alone = job.model_copy(update={"options": options, "sweep": {}})
        yield Variant(number, choices, alone, refusal)


def _checked_values(study: Study, name: str, values: Sequence[Any]) -> list[Any]:
    place, fields = f"sweep.{name}", study.options.model_fields
    if name not in fields:
        raise InputError(f"{place}: there is no such option. {suggest(name, fields)}", field=place)
    if not values:
        raise InputError(f"{place}: the list is empty. Give it values, or remove it.", field=place)
    declared: dict[str, Any] = {name: Annotated[fields[name].annotation, fields[name]]}
    alone = create_model("Choice", __base__=Options, **declared)
    checked: dict[str, Any] = {}
    for value in values:
        choice = validated(alone, {name: value}, "sweep").model_dump(mode="json")[name]
        if (text := choice_text(choice)) in checked:
            raise InputError(
                f"{place}: {text} is listed twice, and would count twice. Remove one.", field=place
            )
        checked[text] = choice
    return list(checked.values())
