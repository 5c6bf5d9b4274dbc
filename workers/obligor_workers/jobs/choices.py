"""The words that tell a job from its copies, as lists show them and searches find them."""

import math
from textwrap import shorten

from pydantic_core import to_jsonable_python

from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.reports.formats import plural
from obligor_workers.reports.labels import option_label, setting
from obligor_workers.studies import find_study

LONGEST_VALUE = 40


def choices(job: ResolvedJob) -> list[str]:
    """List how many variants a job has, and each option that is not at its default."""
    variants = [plural(math.prod(map(len, job.sweep.values())), "variant")] if job.sweep else []
    if (study := find_study(job.study)) is None:
        return variants
    defaults = to_jsonable_python(dict(study.options.model_construct()))
    return variants + [
        f"{option_label(study.options, name)}: {_briefly(job.options[name])}"
        for name in study.options.model_fields
        if name in job.options and job.options[name] != defaults.get(name) and name not in job.sweep
    ]


def described(job: ResolvedJob) -> list[str]:
    """List the title of a job's study, and its choices."""
    study = find_study(job.study)
    return [study.title if study else job.study, *choices(job)]


def _briefly(value: object) -> str:
    return shorten(setting(value), LONGEST_VALUE, placeholder="…")
