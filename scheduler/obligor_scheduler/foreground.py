"""Running one job to its end while the caller waits, with no job store."""

from collections.abc import Callable

from obligor_scheduler.engines.base import Engine
from obligor_scheduler.execution import Execution, StageProgress
from obligor_workers.errors import InputError, ObligorError
from obligor_workers.tasks.execute import Message

Watcher = Callable[[list[StageProgress]], None]


def run_to_end(execution: Execution, engine: Engine, watch: Watcher) -> None:
    running: dict[str, Message] = {}
    while True:
        fresh = {f"{message.step}/{message.part}": message for message in execution.advance()}
        watch(execution.progress())
        if execution.finished:
            return
        if fresh:
            engine.submit(fresh)
            running |= fresh
        for ticket, outcome in engine.poll(timeout=1).items():
            if outcome.fault == "input":
                raise InputError(str(outcome.error), field=outcome.field)
            if outcome.fault:
                raise ObligorError(f"Task {ticket} failed: {outcome.error}")
            execution.complete(running.pop(ticket))
