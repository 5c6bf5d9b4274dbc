"""The studies are found here by name, whether built in or installed from another package.

Each built-in study is a folder here whose `declaration` module holds a `STUDY`.
"""

from __future__ import annotations

import importlib
import pkgutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.outside.installed import PlugIn, plug_ins

if TYPE_CHECKING:
    from obligor_workers.kit import Study

_uninstalled: dict[str, Study] = {}


def built_in_names() -> list[str]:
    return sorted(found.name.replace("_", "-") for found in pkgutil.iter_modules(__path__))


def installed() -> list[PlugIn]:
    """List the studies of other packages, with those that cannot be used."""
    return plug_ins(built_in_names())


def study_names() -> list[str]:
    """Name the studies that can be used, the built-in ones first."""
    return [*built_in_names(), *(each.name for each in installed() if each.study)]


def find_study(name: str) -> Study | None:
    """Return None for a study that cannot be used here, as that of a stored job may be."""
    if name in built_in_names():
        return importlib.import_module(f"{__name__}.{name.replace('-', '_')}.declaration").STUDY
    plug_in = _plug_in(name)
    return plug_in.study if plug_in else _uninstalled.get(name)


def load_study(name: str) -> Study:
    if study := find_study(name):
        return study
    if broken := _plug_in(name):
        message = f"The study '{name}' of {broken.version} cannot be used. {broken.error}"
    else:
        message = f"There is no study '{name}'. {suggest(name, study_names())}"
    raise InputError(message, field="study")


def study_version(name: str) -> str | None:
    """Identify the code of an installed study. Other studies have no version of their own."""
    plug_in = _plug_in(name)
    return plug_in.version if plug_in and plug_in.study else None


@contextmanager
def temporary_name(study: Study) -> Iterator[str]:
    """Let this process find a study that is not installed, under a name that is never used again.

    The name is in every key, so nothing that an earlier form of the study computed is reused.
    """
    from obligor_workers.outside.faults import guarded

    name = f"{study.name}#{uuid.uuid4().hex}"
    _uninstalled[name] = guarded(study)
    try:
        yield name
    finally:
        del _uninstalled[name]


def _plug_in(name: str) -> PlugIn | None:
    built_in = built_in_names()
    return None if name in built_in else next(iter(plug_ins(built_in, name)), None)
