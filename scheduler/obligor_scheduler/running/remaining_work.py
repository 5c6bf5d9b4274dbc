"""The work that a job has left is to make whichever outputs of its plan are missing.

That rule is the cache, the retry from a failed stage and the recovery from a crash. An output with
a receipt is taken on trust until a task fails to read one. Then the job starts over and verifies
them all: every task runs, and computes only if it finds its output damaged. The result is always
verified, since no later task would notice its damage.

The work for a finished task does not grow with the plan, which in a sweep has thousands of steps.
"""

import logging
import time
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from obligor_workers.base.storage import Storage
from obligor_workers.base.version import code_version
from obligor_workers.cache.outputs import OUTPUTS, finished_parts
from obligor_workers.jobs.plan import REPORT, Plan, Step
from obligor_workers.jobs.task_runner import Fault, Message, Outcome, failure

TURN_SECONDS = 0.2
"""One job may go on opening steps for this long while the others wait."""

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StageProgress:
    name: str
    done: int
    total: int | None
    """It is unknown until the stages before it have ended."""
    running: int = 0
    reused: int = 0
    """This many of those done were found in the storage."""


def headings(steps: Iterable[Step]) -> list[str]:
    return list(dict.fromkeys(step.heading for step in steps))


def used_keys(plan: Plan) -> set[str]:
    """List the files and folders in the storage that a job reads and writes."""
    datasets = (file.key for source in plan.job.inputs.values() for file in source.files)
    return {plan.job.key, *datasets, *(f"{OUTPUTS}/{step.key}" for step in plan.steps.values())}


class RemainingWork:
    def __init__(self, plan: Plan, storage: Storage, steps: Collection[str] | None = None) -> None:
        """If only some `steps` are wanted, they are verified, as the caller will read them."""
        self.plan = plan
        self.storage = storage
        self._job_key = plan.job.key
        self._steps = [step for step in plan.steps.values() if not steps or step.name in steps]
        self._followers: defaultdict[str, list[Step]] = defaultdict(list)
        for step in self._steps:
            for name in step.after:
                self._followers[name].append(step)
        self.start_over(verifying=bool(steps))

    def start_over(self, *, verifying: bool = True) -> None:
        self.parts: dict[str, int] = {}
        """Each step that is open, or has ended with an output, has this many parts."""
        self.left: Counter[str] = Counter()
        """The open steps still lack this many tasks under each heading."""
        self._verifying = verifying
        self._missing: dict[str, set[int]] = {}
        self._failures: dict[str, tuple[Fault, str]] = {}
        self._awaited = {step.name: len(step.after) for step in self._steps}
        self._ready = deque(step for step in self._steps if not step.after)
        self._untold: list[Message] = []
        self._unopened = Counter(step.heading for step in self._steps)
        self._total: Counter[str] = Counter()
        self._reused: Counter[str] = Counter()

    @property
    def finished(self) -> bool:
        return not self._ready and not self._missing

    @property
    def can_advance(self) -> bool:
        return bool(self._ready)

    def advance(self) -> list[Message]:
        """Open steps whose earlier steps have ended, and return their missing tasks.

        If the storage fails on the way, the next call takes up where this one stopped.
        """
        if self._ready and not self.parts:
            self.storage.write(self._job_key, self.plan.job.model_dump_json().encode())
        deadline = time.monotonic() + TURN_SECONDS
        while self._ready and time.monotonic() < deadline:
            self._open(self._ready[0])
            self._unopened[self._ready.popleft().heading] -= 1
        messages, self._untold = self._untold, []
        return messages

    def complete(self, message: Message, *, reused: bool = False) -> None:
        step = self.plan.steps[message.step]
        self._reused[step.heading] += reused
        self._strike(step, {message.part})

    def can_do_without(self, name: str, outcome: Outcome) -> bool:
        return self.plan.steps[name].optional and outcome.fault in {"input", "defect"}

    def give_up(self, message: Message, outcome: Outcome) -> set[int]:
        """End an optional step without an output, and return the parts that are called off.

        Its lower parts go on, so that the error that is reported does not depend on timing.
        """
        self._note_failure(message.step, outcome)
        called_off = {part for part in self._missing[message.step] if part >= message.part}
        self._strike(self.plan.steps[message.step], called_off)
        return called_off

    def progress(self, running: Mapping[str, int] | None = None) -> list[StageProgress]:
        """Count the tasks under each heading, given how many are `running`."""
        return [
            StageProgress(
                heading,
                done=self._total[heading] - self.left[heading],
                total=None if unopened else self._total[heading],
                running=(running or {}).get(heading, 0),
                reused=self._reused[heading],
            )
            for heading, unopened in self._unopened.items()
        ]

    def _open(self, step: Step) -> None:
        earlier = {name: self.parts[name] for name in step.earlier if name in self.parts}
        count = self._count_parts(step, earlier)
        if count is None:
            self._end(step)
            return
        missing = set(range(count))
        if not self._verifying and step.name != REPORT:
            missing -= finished_parts(self.storage, step.key)
        self.parts[step.name], self._missing[step.name] = count, missing
        self._total[step.heading] += count
        self._reused[step.heading] += count - len(missing)
        self.left[step.heading] += len(missing)
        self._untold += [
            Message(
                version=code_version(),
                study=self.plan.job.study,
                study_version=self.plan.study_version,
                storage=self.storage.url,
                job=self._job_key,
                step=step.name,
                part=part,
                parts=earlier,
                failures=self._failures if step.name == REPORT else {},
            )
            for part in sorted(missing)
        ]
        if not missing:
            self._end(step)

    def _count_parts(self, step: Step, earlier: Mapping[str, int]) -> int | None:
        """Return None if the step is given up. Only the report goes on after such a step."""
        if len(earlier) < len(step.earlier) and step.name != REPORT:
            return None
        try:
            return step.stage.parts(self.plan.task(step.name, 0, earlier, self.storage))
        except Exception as error:
            if not self.can_do_without(step.name, outcome := failure(error)):
                raise
        self._note_failure(step.name, outcome)
        return None

    def _note_failure(self, name: str, outcome: Outcome) -> None:
        log.info("The job goes on without its step %s: %s", name, outcome.error)
        self._failures[name] = outcome.fault or "defect", str(outcome.error)

    def _strike(self, step: Step, parts: set[int]) -> None:
        self._missing[step.name] -= parts
        self.left[step.heading] -= len(parts)
        if not self._missing[step.name]:
            self._end(step)

    def _end(self, step: Step) -> None:
        self._missing.pop(step.name, None)
        if step.name in self._failures:
            self.parts.pop(step.name, None)
        for follower in self._followers[step.name]:
            self._awaited[follower.name] -= 1
            if not self._awaited[follower.name]:
                self._ready.append(follower)
