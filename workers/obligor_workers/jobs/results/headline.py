"""A result's headline numbers are put in the form that the manifest keeps."""

import math
from dataclasses import asdict
from typing import Any

from obligor_workers.jobs.step_task import StepTask
from obligor_workers.kit import Headline, Study
from obligor_workers.kit.amounts import amount_unit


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
                **unit_of(declared, task),
            }
    return numbers


def unit_of(headline: Headline, task: StepTask) -> dict[str, Any]:
    """Give an amount the entry `unit`, if its currency or its multiple is known."""
    unit = asdict(amount_unit(task)) if headline.style == "amount" else {}
    return {"unit": unit} if any(unit.values()) else {}


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None
