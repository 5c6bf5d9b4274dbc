"""The bootstrap, in batches of replicates."""

import math

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.pooling.bootstrap import draw_years, resample_capital, resample_rho
from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.kit import Task
from obligor_workers.kit.evidence import Shortage, too_little
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.panel import count_members, load_panel

SERIES_PER_TASK = 20_000
MOST_REPLICATES_PER_TASK = 250


def count_batches(task: Task[DiversificationOptions]) -> int:
    return math.ceil(task.options.replicates / _batch_size(task))


def check_blocks(task: Task[DiversificationOptions]) -> None:
    years = load_panel(task).history.years_with_data.size
    if task.options.replicates and task.options.block_years > years / 2:
        raise InputError(
            f"options.block_years: {years} years of data hold too few blocks of "
            f"{task.options.block_years}. Choose at most {years // 2}.",
            field="options.block_years",
            remedies=[Remedy("Draw the longest blocks that fit", "block_years", years // 2)],
        )


def bootstrap(task: Task[DiversificationOptions]) -> None:
    panel, options, size = load_panel(task), task.options, _batch_size(task)
    numbers = range(options.replicates)[task.part * size :][:size]
    draws = draw_years(panel.history, numbers, options.seed, options.block_years)
    fixed = panel.history.at_fixed_weights()
    figures = {"capital": resample_capital(panel.history, draws)}
    if not too_little(years=(common := fixed.years_with_data.size)):
        block = min(options.block_years, common // 2)
        shared = draw_years(fixed, numbers, options.seed, block)
        figures["fixed_capital"] = resample_capital(fixed, shared)
    for frequency, history in panel.horizons.items():
        figures[frequency] = resample_rho(history, draws, options.lgd)
    task.write("replicates", pl.DataFrame({name: each.ravel() for name, each in figures.items()}))


def load_replicates(task: Task[DiversificationOptions], figure: str) -> Floats:
    """(replicates, members + 1) of "capital", of "fixed_capital", or of ρ at a frequency.

    With no bootstrap, or too few years to redraw, there is one replicate. It is all NaN, which
    leaves every interval empty.
    """
    width = count_members(task) + 1
    if not task.options.replicates or few_years(task, figure):
        return np.full((1, width), np.nan)
    return task.table("replicates", [figure])[figure].to_numpy().reshape(-1, width)


def few_years(task: Task[DiversificationOptions], figure: str) -> Shortage | None:
    """Say whether the pool's complete years are too few for a claim about such a figure."""
    history = load_panel(task).history
    years = history.common_years if figure == "fixed_capital" else ~np.isnan(history.annual[-1])
    return too_little(years=int(years.sum()))


def _batch_size(task: Task[DiversificationOptions]) -> int:
    return min(math.ceil(SERIES_PER_TASK / count_members(task)), MOST_REPLICATES_PER_TASK)
