"""The stages that measure each run's risk after a round, and whether it is precise enough."""

from dataclasses import asdict
from functools import reduce
from operator import add

import numpy as np
import polars as pl

from obligor_models.portfolio import rounds
from obligor_models.portfolio.tally import Risk, Tally
from obligor_workers.kit import Stage, Task
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.simulate.drawing import load_drawn, load_sampler
from obligor_workers.studies.portfolio.stages.simulate.schedule import (
    Schedule,
    assess_stage,
    draw_stage,
)

# The fine-grained book is cheap to simulate, and its error enters two steps of the bridge.
FINE_GRAINED_PRECISION = 1 / 3
DISTRIBUTION_POINTS = 200
SUMS = ("x", "b", "xx", "xt", "xg")


def assessing_stage(number: int) -> Stage:
    def count_growing(task: Task[PortfolioOptions]) -> int:
        return len(Schedule(task, number).growing)

    def assess(task: Task[PortfolioOptions]) -> None:
        _assess(task, Schedule(task, number), number)

    return Stage(
        name=assess_stage(number),
        run=assess,
        after=(draw_stage(number),),
        options=("precision",),
        parts=count_growing,
    )


def _assess(task: Task[PortfolioOptions], schedule: Schedule, number: int) -> None:
    options, index = task.options, schedule.growing[task.part]
    kind, drawn = schedule.runs[index].kind, load_drawn(task, schedule, index)
    tally = reduce(add, (Tally.of(losses, weights) for _, (losses, weights, _) in drawn))
    risk = tally.risk(options.confidence_level)
    risks = list(map(tally.risk, options.all_levels)) if kind == "main" else [risk]
    precision = options.precision * (FINE_GRAINED_PRECISION if kind == "sectors" else 1)
    ratio = rounds.shortfall_error_ratio(risks, precision)
    if kind == "main":
        ratio = max(ratio, _watch_contributions(task, schedule, number, tally, risk))
        task.write(f"distribution_{number}", _distribution(tally, max(options.all_levels)))
    task.note(run=index, scenarios=tally.scenarios, error_ratio=ratio)
    task.note(risk=asdict(risk), risks=list(map(asdict, risks)))


def _watch_contributions(
    task: Task[PortfolioOptions], schedule: Schedule, number: int, tally: Tally, risk: Risk
) -> float:
    """Sum up the contributions that could be large, and return their `contribution_error_ratio`."""
    from obligor_models.portfolio.contributions import sum_watched, watched_rows

    index = schedule.growing[task.part]
    sampler, tail = load_sampler(task, index), tally.tail(risk.level)
    watched = watched_rows(sampler.book, risk)
    sums = sum_watched(sampler, load_drawn(task, schedule, index), tail, watched)
    task.write(f"watched_{number}", sums_table(watched, sums.rows))
    task.note(tail=asdict(tail), shared_sums=sums.shared.tolist())
    values, errors = sums.estimate(risk, tally.scenarios)
    return rounds.contribution_error_ratio(values, errors, risk, task.options.precision)


def sums_table(rows: np.ndarray, sums: np.ndarray) -> pl.DataFrame:
    return pl.DataFrame({"row": rows, **dict(zip(SUMS, sums.T, strict=True))})


def _distribution(tally: Tally, highest_level: float) -> pl.DataFrame:
    """The chance of exceeding evenly spaced losses, to well beyond the highest level."""
    worst = tally.risk(1 - (1 - highest_level) / 10).expected_shortfall
    losses = np.unique(np.linspace(0, worst, DISTRIBUTION_POINTS + 1))
    chances, errors = tally.exceedance(losses)
    return pl.DataFrame({"loss": losses, "exceedance": chances, "std_error": errors})
