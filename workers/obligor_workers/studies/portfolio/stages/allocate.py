"""The stage that goes through the scenarios again for the smaller borrowers' contributions."""

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.portfolio.rounds import ROUNDS
from obligor_models.portfolio.tally import Risk, Tail
from obligor_workers.kit import Task
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.simulate.assessing import SUMS, sums_table
from obligor_workers.studies.portfolio.stages.simulate.drawing import load_drawn, load_sampler
from obligor_workers.studies.portfolio.stages.simulate.schedule import DRAWS_PER_TASK, Schedule

# A task draws every scenario's factors again, which fewer rows than this would not repay.
LEAST_ROWS = 2000


def _slices(schedule: Schedule) -> list[tuple[int, range]]:
    """For each task, its run and its rows. Only a book's main run has contributions."""
    slices = []
    for index, run in enumerate(schedule.runs):
        if run.kind == "main":
            # Only the scenarios in or near the tail are looked at, which are about half.
            size = max(
                2 * DRAWS_PER_TASK // schedule.assessed[index].facts["scenarios"], LEAST_ROWS
            )
            slices += [(index, range(start, start + size)) for start in range(0, run.rows, size)]
    return slices


def count_slices(task: Task[PortfolioOptions]) -> int:
    return len(_slices(Schedule(task, ROUNDS)))


def allocate(task: Task[PortfolioOptions]) -> None:
    from obligor_models.portfolio.contributions import sum_smaller

    schedule = Schedule(task, ROUNDS)
    run, rows = _slices(schedule)[task.part]
    sampler, tail = load_sampler(task, run), Tail(**schedule.assessed[run].facts["tail"])
    chosen = sampler.smaller[(rows.start <= sampler.smaller) & (sampler.smaller < rows.stop)]
    chosen = np.setdiff1d(chosen, _watched(task, schedule, run)["row"].to_numpy())
    drawn = load_drawn(task, schedule, run) if chosen.size else ()
    task.write("allocated", sums_table(chosen, sum_smaller(sampler, drawn, tail, chosen)))


def load_contributions(
    task: Task[PortfolioOptions], schedule: Schedule, run: int
) -> tuple[Floats, Floats]:
    """Each row's contribution to the shortfall of a main run, and its standard error."""
    from obligor_models.portfolio.contributions import Sums, scaled_to

    parts = (part for part, (index, _) in enumerate(_slices(schedule)) if index == run)
    rows = np.zeros((schedule.runs[run].rows, len(SUMS)))
    for sums in (_watched(task, schedule, run), *(task.table("allocated", part=p) for p in parts)):
        rows[sums["row"].to_numpy()] = sums.select(SUMS).to_numpy()
    facts = schedule.assessed[run].facts
    risk = Risk(**facts["risk"])
    estimates = Sums(rows, np.array(facts["shared_sums"])).estimate(risk, facts["scenarios"])
    return scaled_to(risk.expected_shortfall, *estimates)


def _watched(task: Task[PortfolioOptions], schedule: Schedule, run: int) -> pl.DataFrame:
    assessed = schedule.assessed[run]
    return task.table(f"watched_{assessed.round}", part=assessed.part)
