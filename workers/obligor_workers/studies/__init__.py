"""The studies. Each is a folder here whose `declaration` module holds a `STUDY`."""

from __future__ import annotations

import importlib
import pkgutil
from typing import TYPE_CHECKING

from obligor_workers.base.errors import InputError, suggest

if TYPE_CHECKING:
    from obligor_workers.kit import Study


def study_names() -> list[str]:
    return sorted(found.name.replace("_", "-") for found in pkgutil.iter_modules(__path__))


def load_study(name: str) -> Study:
    if name not in study_names():
        raise InputError(
            f"There is no study '{name}'. {suggest(name, study_names())}", field="study"
        )
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}.declaration").STUDY
