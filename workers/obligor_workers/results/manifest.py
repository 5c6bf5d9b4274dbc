"""The record of a result: what was asked, on which data, with which code."""

import platform
import re
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from obligor_workers.reports.document import Report
from obligor_workers.tasks.task import Task
from obligor_workers.version import code_version

FORMAT_VERSION = 1
LIBRARIES = ("numpy", "scipy", "polars", "statsmodels", "numba", "dask", "matplotlib")


def build_manifest(
    task: Task[Any], report: Report, tables: Mapping[str, int], files: list[str]
) -> dict[str, Any]:
    job = task.job
    inputs = {
        name: {
            "files": [file.model_dump(include={"name", "sha256", "size"}) for file in source.files],
            "settings": source.settings.model_dump(exclude_defaults=True),
            **task.reading(name).model_dump(mode="json", exclude={"kinds", "warnings"}),
        }
        for name, source in job.inputs.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "job": {
            "study": job.study,
            "name": _masked(job.name, report.aliases),
            "options": _masked(job.options, report.aliases),
            "partitions": job.partitions,
        },
        "inputs": _masked(inputs, report.aliases),
        "findings": list(report.findings),
        "warnings": _masked(task.warnings(), report.aliases),
        "tables": {name: {"rows": rows} for name, rows in tables.items()},
        "files": files,
        "versions": {
            "obligor": code_version(),
            "python": platform.python_version(),
            **{library: metadata.version(library) for library in LIBRARIES},
        },
        "timings": _timings(task),
    }


def _timings(task: Task[Any]) -> dict[str, dict[str, float]]:
    """Tasks and their summed seconds by stage, from whenever each was computed."""
    tasks: Counter[str] = Counter()
    seconds: dict[str, float] = {}
    for name, step in task.earlier.items():
        stage = name.partition(":")[0]
        tasks[stage] += step.parts
        seconds[stage] = seconds.get(stage, 0) + sum(receipt.seconds for receipt in step.receipts)
    return {stage: {"tasks": tasks[stage], "seconds": round(seconds[stage], 3)} for stage in tasks}


def _masked(value: Any, aliases: Mapping[str, str]) -> Any:
    """JSON-like `value` with each confidential name replaced, in keys and in text."""
    if not aliases:
        return value
    names = sorted(aliases, key=len, reverse=True)
    pattern = re.compile(rf"(?<![^\W_])({'|'.join(map(re.escape, names))})(?![^\W_])")

    def mask(item: Any) -> Any:
        if isinstance(item, dict):
            return {aliases.get(key, key): mask(inner) for key, inner in item.items()}
        if isinstance(item, list):
            return [mask(inner) for inner in item]
        return pattern.sub(lambda found: aliases[found[0]], item) if isinstance(item, str) else item

    return mask(value)
