"""`obligor check` runs the first steps of a job, and learns from them about each input."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Assumption, Notice
from obligor_workers.base.storage import Storage
from obligor_workers.cache.outputs import StepOutput
from obligor_workers.jobs.plan import Plan
from obligor_workers.kit.task import input_step
from obligor_workers.tables.assemble.reading import Reading
from obligor_workers.tables.declared.schema import join_key


@dataclass(frozen=True)
class Coverage:
    reading: Reading
    rows: int
    """This many rows reach the study."""
    filled: Mapping[str, int]
    """This many of them have a value, by column."""
    subjects: int | None
    """This counts the firms, portfolios or classes."""


def reading_steps(plan: Plan, name: str) -> set[str]:
    return {input_step(name), *plan.steps[input_step(name)].earlier}


def screening_steps(plan: Plan) -> list[str]:
    """Name the screening steps and those that they need, in the order of the plan."""
    screens = [step for step in plan.steps.values() if step.stage.screens]
    needed = {name for step in screens for name in (step.name, *step.earlier)}
    return [name for name in plan.steps if name in needed]


def absent_inputs(plan: Plan, read: Mapping[str, Coverage]) -> dict[str, Notice]:
    """Find the inputs that the job needs, as it has nothing that would do in their place."""

    def is_given(place: str) -> bool:
        part, name, *column = place.split(".")
        if part == "options":
            return plan.job.options[name] is not None
        if name not in read:
            return name in plan.job.inputs
        return set(column) <= read[name].reading.kinds.keys()

    absent: dict[str, Notice] = {}
    for declared in plan.study.inputs:
        name, places = declared.name, declared.needed_unless
        is_told = any(f"inputs.{other}" in places for other in absent)
        if (
            places
            and name not in plan.job.inputs
            and not any(map(is_given, places))
            and not is_told
        ):
            absent[name] = Notice(
                f"The {plan.study.name} study needs the input '{name}', or "
                f"{', or '.join(map(_worded, places))}. Add one of them.",
                f"inputs.{name}",
            )
    return absent


def _worded(place: str) -> str:
    part, name, *column = place.split(".")
    return f"a column '{column[0]}' in '{name}'" if column else f"the {part[:-1]} '{name}'"


def warnings(
    plan: Plan, read: Mapping[str, Coverage], parts: Mapping[str, int], storage: Storage
) -> list[Notice]:
    """Return the warnings of the inputs and of the steps that have run, once each."""
    found = [
        Notice(text, f"inputs.{name}", each.reading.remedies.get(text, ()))
        for name, each in read.items()
        for text in each.reading.warnings
    ]
    steps = (_output(plan, name, parts, storage) for name in plan.steps if name in parts)
    found += [
        Notice(text, None, receipt.remedies.get(text, ()))
        for step in steps
        for receipt in step.receipts
        for text in receipt.warnings
    ]
    return list({each.message: each for each in found}.values())


def assumptions(
    plan: Plan, read: Mapping[str, Coverage], parts: Mapping[str, int], storage: Storage
) -> list[Assumption]:
    """Return what the reader and the steps that have run assumed, each entry once."""
    found = [entry for each in read.values() for entry in each.reading.assumptions]
    steps = (_output(plan, name, parts, storage) for name in plan.steps if name in parts)
    found += [entry for step in steps for each in step.receipts for entry in each.assumptions]
    return list(dict.fromkeys(found))


def coverage(plan: Plan, name: str, parts: Mapping[str, int], storage: Storage) -> Coverage:
    """Load an input a partition at a time, which also finds rows that contradict each other."""
    declared, step = plan.study.input(name), input_step(name)
    task = replace(
        plan.task(step, 0, parts, storage),
        _earlier={step: _output(plan, step, parts, storage)},
        _sources={name: plan.job.inputs[name]},
    )
    key = join_key(declared.subject.name) if declared.subject else ""
    rows, subjects, filled = 0, set[str](), Counter[str]()
    problems: list[Notice] = []
    for partition in range(task.partitions if declared.partition_by else 1):
        try:
            frame = replace(task, part=partition).partition(name).frame
        except InputError as error:
            problems += error.problems
            continue
        rows += frame.height
        filled.update({column.name: column.count() for column in frame})
        if key in frame:
            subjects.update(frame[key].drop_nulls().unique())
    if problems:
        raise InputError.of(problems)
    return Coverage(task.reading(name), rows, filled, len(subjects) or None)


def _output(plan: Plan, name: str, parts: Mapping[str, int], storage: Storage) -> StepOutput:
    return StepOutput(storage, plan.steps[name].key, parts[name])
