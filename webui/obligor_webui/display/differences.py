"""How two jobs of one study were asked to differ, in the words of the form."""

from collections.abc import Iterator
from textwrap import shorten

from obligor_webui.display.wording import option_title
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.reports.labels import choice_label, label

LONGEST_VALUE = 40


def job_differences(before: ResolvedJob, after: ResolvedJob) -> list[str]:
    """Word each change from one job to the other, such as "Method: Iterative → Naive"."""
    return [*_options(before, after), *_inputs(before, after)]


def _options(before: ResolvedJob, after: ResolvedJob) -> Iterator[str]:
    # An option that only one of them has was added by a release between the two.
    for name in (name for name in after.options if name in before.options):
        old, new = (job.sweep.get(name, [job.options[name]]) for job in (before, after))
        if old != new:
            yield f"{option_title(name, after.study)}: {_briefly(old)} → {_briefly(new)}"


def _briefly(values: list[object]) -> str:
    return shorten("; ".join(map(choice_label, values)), LONGEST_VALUE, placeholder="…")


def _inputs(before: ResolvedJob, after: ResolvedJob) -> Iterator[str]:
    for name in before.inputs | after.inputs:
        old, new = before.inputs.get(name), after.inputs.get(name)
        if not old or not new:
            yield f"{label(name)}: {'added' if new else 'removed'}"
        elif [file.sha256 for file in old.files] != [file.sha256 for file in new.files]:
            yield f"{label(name)}: other data"
        elif old.settings != new.settings:
            yield f"{label(name)}: read with other settings"
