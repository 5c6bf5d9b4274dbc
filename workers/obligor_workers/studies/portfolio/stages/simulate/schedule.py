"""Which task draws which blocks of scenarios.

All of it follows from what earlier rounds noted. So the scenarios that a job draws depend on its
data and options alone, and not on the engine or on the order in which tasks end.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from obligor_models.portfolio import rounds
from obligor_workers.kit import Task
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.runs import Run, load_runs

# A task takes about a second, and holds at most this many blocks.
DRAWS_PER_TASK, MOST_BLOCKS = 300_000_000, 50


def draw_stage(number: int) -> str:
    return f"simulate:draw{number}"


def assess_stage(number: int) -> str:
    return f"simulate:assess{number}"


@dataclass(frozen=True)
class Batch:
    """The blocks of one run that one task draws."""

    run: int
    blocks: range


@dataclass(frozen=True)
class Assessed:
    """Where the latest assessment of a run is, and what it noted."""

    round: int
    part: int
    facts: dict[str, Any]


class Schedule:
    """The batches of the rounds that have been assessed, and those of the next."""

    def __init__(self, task: Task[PortfolioOptions], assessed_rounds: int) -> None:
        self.runs = load_runs(task)
        self.assessed: dict[int, Assessed] = {}
        self.batches: list[list[Batch]] = []
        limit = task.options.max_scenarios
        drawn, wanted = [0] * len(self.runs), [rounds.first_blocks(limit)] * len(self.runs)
        for number in range(assessed_rounds):
            self.batches.append(self._split(drawn, wanted))
            for part, facts in enumerate(task.facts(assess_stage(number))):
                self.assessed[facts["run"]] = Assessed(number, part, facts)
            drawn, ratios = wanted, self._error_ratios()
            wanted = [
                rounds.blocks_wanted(blocks, ratio, number + 1, limit)
                for blocks, ratio in zip(drawn, ratios, strict=True)
            ]
        self.batches.append(self._split(drawn, wanted))

    @cached_property
    def growing(self) -> list[int]:
        """The runs that get more scenarios in the next round."""
        return sorted({batch.run for batch in self.batches[-1]})

    def _error_ratios(self) -> list[float]:
        """A book's variants all go on while any must, so that they meet the same random numbers."""
        worst: defaultdict[tuple[int, bool], float] = defaultdict(float)
        families = [(run.book, run.kind == "sectors") for run in self.runs]
        for index, family in enumerate(families):
            worst[family] = max(worst[family], self.assessed[index].facts["error_ratio"])
        return [worst[family] for family in families]

    def _split(self, drawn: list[int], wanted: list[int]) -> list[Batch]:
        return [
            Batch(index, range(first, min(first + _blocks_per_task(run), wanted[index])))
            for index, run in enumerate(self.runs)
            for first in range(drawn[index], wanted[index], _blocks_per_task(run))
        ]


def _blocks_per_task(run: Run) -> int:
    if run.kind == "sectors":  # Its borrowers are merged into a few thousand rows.
        return MOST_BLOCKS
    return min(max(DRAWS_PER_TASK // (rounds.BLOCK * max(run.rows, 1)), 1), MOST_BLOCKS)
