"""What every view stands on."""

from dataclasses import dataclass, field

from flask import current_app
from werkzeug.exceptions import NotFound

from obligor_scheduler.server.service import Service
from obligor_webui.heavy_files import HeavyFiles
from obligor_webui.settings import Settings
from obligor_workers.base.errors import InputError
from obligor_workers.kit.declaration import Study
from obligor_workers.studies import load_study


@dataclass(frozen=True)
class Site:
    service: Service
    settings: Settings
    heavy_files: HeavyFiles = field(default_factory=HeavyFiles)


def site() -> Site:
    return current_app.extensions["obligor"]


def service() -> Service:
    return site().service


def study_named(name: str) -> Study:
    """The study that an address names."""
    try:
        return load_study(name)
    except InputError as error:
        raise NotFound(str(error)) from None
