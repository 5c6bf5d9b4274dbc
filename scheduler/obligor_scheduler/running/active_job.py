"""While a job is worked on, this decides which task goes next and what follows a fault."""

import logging
import time
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from obligor_scheduler.running.remaining_work import RemainingWork, StageProgress
from obligor_workers.base.errors import StorageError
from obligor_workers.base.frozen import Frozen
from obligor_workers.cache.outputs import has_output
from obligor_workers.jobs.task_runner import Fault, Message, Outcome, failure

RETRY_SECONDS = (1, 2, 4)
"""These are the pauses after a task's infrastructure errors. One more error fails the job."""
MAX_ATTEMPTS = 20
"""This limit also counts the attempts that were lost with the whole engine."""
SUSPECT_FAULTS = 2
"""A task with this many faults may be what kills its workers."""
MAX_REPAIRS = 8
"""A job starts over at most this often after meeting a damaged file."""

Output = tuple[str, int]
"""A step's key and a part name an output. One task makes it for all the jobs that need it."""
VersionedStudy = tuple[str, str | None]
"""An outside study has a version beside its name, and a built-in one has None."""

log = logging.getLogger(__name__)


class Attempt(Frozen):
    """An attempt at a task is recorded once it has ended."""

    step: str
    part: int
    number: int
    worker: str | None
    started_at: datetime
    ended_at: datetime
    fault: Fault | None
    error: str | None
    """It is in plain words, or is the traceback of a defect."""


@dataclass
class Tries:
    attempts: int = 0
    faults: int = 0
    not_before: float = 0


class ActiveJob:
    def __init__(
        self,
        work: RemainingWork,
        label: str,
        priority: int = 0,
        *,
        restore_datasets: Callable[[], object] | None = None,
    ) -> None:
        """`restore_datasets` copies the job's files to the storage again, if they are at hand."""
        self.work = work
        self.study: VersionedStudy = work.plan.job.study, work.plan.study_version
        self.label = label
        self.priority = priority
        self.tries: defaultdict[tuple[str, int], Tries] = defaultdict(Tries)
        self.attempts: list[Attempt] = []
        """These ended since the list was last cleared."""
        self.running: Counter[str] = Counter()
        """Running tasks are counted by heading, as are the times that tasks took."""
        self.started = False
        self.failure: Outcome | None = None
        self._restore_datasets = restore_datasets
        self._fresh: OrderedDict[Output, Message] = OrderedDict()
        self._again: dict[Output, Message] = {}
        self._planning = Tries()
        self._repairs = 0
        self._seconds: defaultdict[str, float] = defaultdict(float)
        self._timed: Counter[str] = Counter()

    @property
    def over(self) -> bool:
        return self.failure is not None or self.work.finished

    @property
    def can_advance(self) -> bool:
        is_due = time.monotonic() >= self._planning.not_before
        return self.work.can_advance and is_due and not self.failure

    def heading(self, message: Message) -> str:
        return self.work.plan.steps[message.step].heading

    def output(self, message: Message) -> Output:
        return self.work.plan.steps[message.step].key, message.part

    def is_suspect(self, message: Message) -> bool:
        return self.tries[message.step, message.part].faults >= SUSPECT_FAULTS

    def is_stored(self, message: Message) -> bool:
        with suppress(StorageError, OSError):
            return has_output(self.work.storage, *self.output(message))
        return False

    def advance(self) -> None:
        if not self.can_advance:
            return
        try:
            messages = self.work.advance()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A study's code runs here too, and Polars may panic.
            self._planning.attempts += 1
            self._judge("Planning", self._planning, failure(error))
            return
        self._planning = Tries()
        for message in messages:
            queue = self._again if self.tries[message.step, message.part].faults else self._fresh
            queue[self.output(message)] = message.model_copy(update={"label": self.label})

    def take(self, under_way: Container[Output], *, suspect_allowed: bool) -> Message | None:
        """Choose the next task to start. No new one starts while another is due a retry.

        Else a fault that meets every task, such as a full disk, would race through them all.
        """
        suspects = {key: each for key, each in self._again.items() if self.is_suspect(each)}
        if self.failure or (suspects and not suspect_allowed):
            return None
        waiting = [each for key, each in (suspects or self._again).items() if key not in under_way]
        if waiting or suspects:
            return next(filter(self._is_due, waiting), None)
        return next((each for key, each in self._fresh.items() if key not in under_way), None)

    def settle(self, message: Message, outcome: Outcome, submitted_at: datetime) -> None:
        """Record the end of an attempt. The task stays in line until `done` is called."""
        if outcome.reused:
            return
        tries, ended_at = self.tries[message.step, message.part], datetime.now(UTC)
        tries.attempts += 1
        took = timedelta(seconds=outcome.seconds) if outcome.seconds else ended_at - submitted_at
        self.attempts.append(
            Attempt(
                step=message.step,
                part=message.part,
                number=tries.attempts,
                worker=outcome.worker,
                started_at=ended_at - took,
                ended_at=ended_at,
                fault=outcome.fault,
                error=outcome.error,
            )
        )
        output = self.output(message)
        if not outcome.fault:
            self._seconds[self.heading(message)] += took.total_seconds()
            self._timed[self.heading(message)] += 1
        elif not self._take_out(output):
            return  # The job has started over, or given the step up, since the task went out.
        elif self.work.can_do_without(message.step, outcome):
            for part in self.work.give_up(message, outcome):
                self._take_out((output[0], part))
        else:
            self._again[output] = message
            self._judge(f"Task {message.task}", tries, outcome, message.task)

    def done(self, output: Output, *, reused: bool = False) -> None:
        """This output is in the storage now, whichever job put it there."""
        if message := self._take_out(output):
            self.work.complete(message, reused=reused)

    def progress(self) -> list[StageProgress]:
        return self.work.progress(self.running)

    def waiting(self) -> str | None:
        """Say why none of the job's tasks is with a worker, given that the engine is sound."""
        if self.running.total() or self.over:
            return None
        if self._again or self._planning.attempts:
            return "A task met an infrastructure error, and is about to be tried again."
        return "The workers are busy with other jobs." if self.started else None

    def seconds_left(self) -> float | None:
        work = [
            left * self._seconds[heading] / self._timed[heading]
            for heading, left in self.work.left.items()
            if left and self._timed[heading]
        ]
        return round(sum(work) / max(self.running.total(), 1), 1) if work else None

    def _take_out(self, output: Output) -> Message | None:
        return self._fresh.pop(output, None) or self._again.pop(output, None)

    def _is_due(self, message: Message) -> bool:
        return self.tries[message.step, message.part].not_before <= time.monotonic()

    def _judge(self, what: str, tries: Tries, outcome: Outcome, task: str = "-") -> None:
        if outcome.damaged:
            self._repair(outcome)
            return
        tries.faults += not outcome.blameless
        has_tries_left = tries.faults <= len(RETRY_SECONDS) and tries.attempts < MAX_ATTEMPTS
        if outcome.fault == "machinery" and has_tries_left:
            pause = RETRY_SECONDS[max(tries.faults - 1, 0)]
            tries.not_before = time.monotonic() + pause
            log.warning("job=%s task=%s will be tried again: %s", self.label, task, outcome.error)
        elif not self.failure:
            defect = (
                "failed in the study's own code."
                if outcome.in_study
                else "met a defect in Obligor. Please report it."
            )
            error = {
                "input": outcome.error,
                "machinery": f"{what} failed {tries.attempts} times. {outcome.error}",
                "defect": f"{what} {defect}\n{outcome.error}",
            }[outcome.fault or "defect"]
            self.failure = outcome.model_copy(update={"error": error})

    def _repair(self, outcome: Outcome) -> None:
        """Where one file is damaged, others may be. So all are checked, and not one by one."""
        if outcome.damaged == "dataset" and not self._restore_datasets:
            self.failure = self.failure or outcome
        elif self._repairs == MAX_REPAIRS:
            error = (
                f"The storage keeps losing what is written to it. {outcome.error} Check its disk, "
                "and that every machine sees the same files."
            )
            self.failure = self.failure or outcome.model_copy(update={"error": error})
        else:
            log.warning("job=%s will check and repair its files: %s", self.label, outcome.error)
            if outcome.damaged == "dataset" and self._restore_datasets:
                self._restore_datasets()
            self._fresh.clear()
            self._again.clear()
            self.work.start_over()
            self._planning = Tries(not_before=time.monotonic() + self._repairs * RETRY_SECONDS[0])
            self._repairs += 1
