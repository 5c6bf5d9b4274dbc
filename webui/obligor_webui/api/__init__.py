"""The JSON API. Importing a module of routes adds them to the blueprint."""

from obligor_webui.api import (
    connections,
    datasets,
    jobs,
    latest,
    metrics,
    oversight,
    schedules,
    system,
)
from obligor_webui.api.routing import blueprint

__all__ = [
    "blueprint",
    "connections",
    "datasets",
    "jobs",
    "latest",
    "metrics",
    "oversight",
    "schedules",
    "system",
]
