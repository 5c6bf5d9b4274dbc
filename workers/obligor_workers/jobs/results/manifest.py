"""The manifest records what was asked, on which data, and with which code."""

import platform
import re
from collections import ChainMap, defaultdict
from collections.abc import Collection
from datetime import UTC, datetime
from importlib import metadata
from typing import Any

from obligor_workers.base.remedies import Notice
from obligor_workers.base.version import code_version, libraries
from obligor_workers.jobs.step_task import StepTask
from obligor_workers.reports.aliases import Mask
from obligor_workers.studies import load_study, study_version
from obligor_workers.tables.assemble.reading import Reading
from obligor_workers.tables.declared.source import Source

FORMAT_VERSION = 1


def describe_run(task: StepTask, mask: Mask) -> dict[str, Any]:
    job = task.job
    inputs = {
        name: {
            "files": [
                {"name": mask.text(file.name), "sha256": file.sha256, "size": file.size}
                for file in source.files
            ],
            "settings": mask.values(source.settings.model_dump(exclude_defaults=True)),
            **_origin(source, mask),
            **_reading(task.reading(name), mask),
        }
        for name, source in job.inputs.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "job": {
            "study": load_study(job.study).name,  # One that is not installed runs under another.
            "name": mask.text(job.name),
            "options": mask.values(job.options),
            **({"sweep": mask.values(job.sweep)} if job.sweep else {}),
            "partitions": job.partitions,
        },
        "inputs": inputs,
        "versions": {
            "obligor": code_version(),
            **({"study": version} if (version := study_version(job.study)) else {}),
            # They are part of every step's key, so whatever was reused was computed with them.
            **libraries(),
            "python": platform.python_version(),
            "dask": metadata.version("dask"),
        },
        "timings": _timings(task),
    }


def worded_warnings(task: StepTask) -> list[str]:
    """Return each warning with its remedies, as a job file would have them."""
    receipts = (receipt for step in task.earlier.values() for receipt in step.receipts)
    remedies = ChainMap(
        *(task.reading(name).remedies for name in task.job.inputs),
        *(receipt.remedies for receipt in receipts),
    )
    return [Notice(text, None, remedies.get(text, ())).worded("toml") for text in task.warnings()]


def _origin(source: Source, mask: Mask) -> dict[str, Any]:
    origin = source.origin
    return {"origin": mask.values(origin.model_dump(exclude_none=True))} if origin else {}


def _reading(reading: Reading, mask: Mask) -> dict[str, Any]:
    return (recorded := reading.recorded()) | {
        "units": mask.values(recorded["units"]),
        "headers": mask.values(reading.headers),
        "choices": [mask.text(choice) for choice in reading.choices],
    }


def _timings(task: StepTask) -> dict[str, dict[str, float]]:
    """Count the tasks of each stage and sum their seconds, whenever each was computed.

    `serial_seconds` are those of the steps that had a single task, which no cluster can spread out.
    The batches of an input count as one step, since they are read side by side.
    """
    stages: defaultdict[str, defaultdict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for name, step in task.earlier.items():
        stage, of_all_batches = re.split("[:@]", name)[0], re.sub(r":\d+", "", name)
        stages[stage][of_all_batches] += [receipt.seconds for receipt in step.receipts]
    return {stage: _summed(steps.values()) for stage, steps in stages.items()}


def _summed(steps: Collection[list[float]]) -> dict[str, float]:
    seconds = [each for tasks in steps for each in tasks]
    return {
        "tasks": len(seconds),
        "seconds": round(sum(seconds), 3),
        "serial_seconds": round(sum(tasks[0] for tasks in steps if len(tasks) == 1), 3),
        "longest_seconds": round(max(seconds, default=0), 3),
    }
