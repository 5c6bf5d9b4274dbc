import sys
from contextlib import closing
from datetime import UTC, datetime

import pytest

from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.running.active_job import ActiveJob
from obligor_scheduler.running.foreground import run_to_end
from obligor_scheduler.running.remaining_work import RemainingWork
from obligor_workers.jobs.plan import REPORT, Plan
from obligor_workers.jobs.task_runner import Outcome
from tests.scheduler.drills import request


def sweep(service, **swept):
    """An work whose inputs are read."""
    job = service.jobs.submit(request(service).model_copy(update={"sweep": swept}))
    plan = Plan(service.jobs.get(job.id).job)
    reading = RemainingWork(plan, service.storage, ("inspect:numbers", "partition:numbers"))
    with closing(ThreadEngine(1)) as engine:
        run_to_end(reading, engine, lambda progress: None)
    return RemainingWork(plan, service.storage)


def lines_per_task(work):
    """The lines of Python that a run executes, which unlike its time does not vary."""
    active, tasks, lines = ActiveJob(work, "-"), 0, 0

    def count(frame, event, argument):
        nonlocal lines
        lines += 1
        return count

    sys.settrace(count)
    try:
        while not active.over:
            active.advance()
            if message := active.take((), suspect_allowed=True):
                active.done(active.output(message))
                active.progress(), active.seconds_left(), active.waiting()
                tasks += 1
    finally:
        sys.settrace(None)
    return lines / tasks


def test_the_work_for_a_task_does_not_grow_with_the_plan(service):
    few, many = (lines_per_task(sweep(service, factor=list(range(n)))) for n in (30, 300))
    assert many < 1.2 * few


@pytest.mark.parametrize("order", [(1, 3), (3, 1)])
def test_a_variant_fails_with_the_error_of_its_lowest_part(service, order):
    active = ActiveJob(sweep(service, tasks=[1, 5]), "-")
    active.advance()
    messages = {}
    while message := active.take(messages, suspect_allowed=True):
        messages[active.output(message)] = message
    failing = {message.part: message for message in messages.values() if message.step != "square"}
    for part in order:
        active.settle(
            failing[part], Outcome(fault="input", error=f"Part {part}."), datetime.now(UTC)
        )

    steps = []
    while not active.over:
        active.advance()
        steps.append((message := active.take((), suspect_allowed=True)).step)
        active.done(active.output(message))
    assert (message.step, message.failures) == (REPORT, {"square@2": ("input", "Part 1.")})
    assert [step for step in steps if "@" in step] == ["square@2"]
    assert not any("@" in step for step in message.parts)
    assert all(stage.done == stage.total for stage in active.progress())
