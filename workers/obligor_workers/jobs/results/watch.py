"""How new a result's data are, and which firms it rests on or has lost, for the manifest."""

from itertools import islice
from typing import Any

from obligor_workers.jobs.step_task import StepTask
from obligor_workers.kit import Study, Watch

MOST_FIRMS_BEHIND = 100


def watch_entries(study: Study, task: StepTask) -> dict[str, Any]:
    """Return the manifest's `data_date` and `firms`."""
    watch = study.watch(task.for_study()) if study.watch else by_main_input(study, task)
    return as_entries(watch)


def by_main_input(study: Study, task: StepTask) -> Watch:
    """Date a result by its first dated input, so that fresh rates do not hide stale prices."""
    given = (each.name for each in study.inputs if each.name in task.job.inputs)
    dates = (task.reading(name).last_date for name in given)
    return Watch(data_date=next(filter(None, dates), None))


def as_entries(watch: Watch) -> dict[str, Any]:
    behind = {
        name: [
            {"firm": firm, "value": value}
            for firm, value in islice(firms.items(), MOST_FIRMS_BEHIND)
        ]
        for name, firms in watch.behind.items()
    }
    return {
        "data_date": watch.data_date and watch.data_date.isoformat(),
        "firms": {
            "behind": behind,
            "dropped_out": list(watch.dropped_out),
            "defaulted": list(watch.defaulted),
        },
    }
