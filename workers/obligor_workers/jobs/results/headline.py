"""A result's headline numbers, in the form that the manifest keeps."""

import math
from typing import Any

from obligor_workers.jobs.step_task import StepTask
from obligor_workers.kit import Study


def headline_numbers(study: Study, task: StepTask) -> dict[str, dict[str, Any]]:
    """Each carries its label and style, so that a later release can still show it."""
    estimates, numbers = study.headline(task.for_study()), {}
    for declared in study.headlines:
        if found := estimates.get(declared.name):
            value = _finite(found.value)
            numbers[declared.name] = {
                "value": value,
                "lower": _finite(found.lower),
                "upper": _finite(found.upper),
                "status": "no_estimate" if value is None and found.status == "ok" else found.status,
                "label": declared.label,
                "style": declared.style,
            }
    return numbers


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None
