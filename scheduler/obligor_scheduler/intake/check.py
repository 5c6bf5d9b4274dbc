"""Every problem and warning that a job's inputs give, found without estimating anything."""

from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass, field

from obligor_scheduler.engines.base import LOCAL
from obligor_scheduler.engines.choice import open_engine
from obligor_scheduler.running.foreground import Watcher, run_to_end
from obligor_scheduler.running.remaining_work import RemainingWork
from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Assumption, Notice
from obligor_workers.base.storage import Storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs import checking
from obligor_workers.jobs.plan import Plan


@dataclass
class Checked:
    problems: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    inputs: dict[str, checking.Coverage] = field(default_factory=dict)
    """Those that could be read."""


def check_resolved(job: ResolvedJob, storage: Storage, watch: Watcher = lambda _: None) -> Checked:
    """It runs in this process, and a run that follows reuses its work."""
    plan, checked = Plan(job), Checked()
    parts: dict[str, int] = {}

    def run(steps: Collection[str]) -> None:
        work = RemainingWork(plan, storage, steps)
        with closing(open_engine(LOCAL, storage)) as engine:
            run_to_end(work, engine, watch)
        parts.update(work.parts)

    for name in job.inputs:
        try:
            run(checking.reading_steps(plan, name))
            checked.inputs[name] = checking.coverage(plan, name, parts, storage)
        except InputError as error:
            checked.problems += error.problems
    absent = checking.absent_inputs(plan, checked.inputs)
    checked.problems += absent.values()

    # A study's own checks run as far as their inputs, and the checks before them, are sound.
    unusable = {*absent, *(job.inputs.keys() - checked.inputs.keys())}
    broken = {name for name, step in plan.steps.items() if step.inputs & unusable}
    for name in checking.screening_steps(plan):
        if name not in parts and not broken & {name, *plan.steps[name].earlier}:
            try:
                run({name, *plan.steps[name].earlier})
            except InputError as error:
                checked.problems += error.problems
                broken.add(name)
    checked.problems = list({each.message: each for each in checked.problems}.values())
    checked.warnings = checking.warnings(plan, checked.inputs, parts, storage)
    checked.assumptions = checking.assumptions(plan, checked.inputs, parts, storage)
    return checked
