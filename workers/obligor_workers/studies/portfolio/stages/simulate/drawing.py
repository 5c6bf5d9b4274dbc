"""The stages that aim each run's sampling at its tail, and that draw its scenarios."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.portfolio.proposal import Proposal
from obligor_workers.kit import Stage, Task
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.books import load_book
from obligor_workers.studies.portfolio.stages.runs import load_runs
from obligor_workers.studies.portfolio.stages.simulate.schedule import Schedule, draw_stage

# The sampler loads Numba, which the coordinator and the pages have no use for.
if TYPE_CHECKING:
    from obligor_models.portfolio.sampler import Sampler

_DRAWN = ("loss", "weight", "smaller_loss")


def count_runs(task: Task[PortfolioOptions]) -> int:
    return len(load_runs(task))


def aim(task: Task[PortfolioOptions]) -> None:
    from obligor_models.portfolio.sampler import fit_proposals

    options, book = task.options, load_book(task, load_runs(task)[task.part])
    proposals = fit_proposals(book, options.all_levels, options.confidence_level, options.seed)
    rows = [
        {name: np.asarray(value).tolist() for name, value in vars(p).items()} for p in proposals
    ]
    task.write("proposals", pl.DataFrame(rows))


def load_sampler(task: Task[PortfolioOptions], run: int) -> Sampler:
    from obligor_models.portfolio.sampler import Sampler

    proposals = [
        Proposal(level, part, np.array(shifts), np.array(spreads), np.array(weights), target)
        for level, part, shifts, spreads, weights, target in task.table(
            "proposals", part=run
        ).rows()
    ]
    return Sampler(load_book(task, load_runs(task)[run]), proposals, task.options.seed)


def drawing_stage(number: int, after: str) -> Stage:
    """The stage that draws the scenarios of one round."""

    def count_batches(task: Task[PortfolioOptions]) -> int:
        return len(Schedule(task, number).batches[number])

    def draw(task: Task[PortfolioOptions]) -> None:
        batch = Schedule(task, number).batches[number][task.part]
        drawn = load_sampler(task, batch.run).draw(batch.blocks)
        task.write(f"drawn_{number}", pl.DataFrame(dict(zip(_DRAWN, drawn, strict=True))))

    return Stage(
        name=draw_stage(number),
        run=draw,
        after=(after,),
        options=("max_scenarios",),
        parts=count_batches,
    )


def load_drawn(
    task: Task[PortfolioOptions], schedule: Schedule, run: int
) -> Iterator[tuple[range, Floats]]:
    """A run's scenarios, one batch at a time, so that memory does not grow with their number."""
    for number, batches in enumerate(schedule.batches):
        for part, batch in enumerate(batches):
            if batch.run == run:
                rows = task.table(f"drawn_{number}", part=part)
                yield batch.blocks, np.array([rows[name].to_numpy() for name in _DRAWN])
