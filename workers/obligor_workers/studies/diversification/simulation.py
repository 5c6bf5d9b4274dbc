"""A year's loss with one factor for each member: the factors' correlations, then the batches."""

import math

import numpy as np
import polars as pl

from obligor_models.arrays import Floats
from obligor_models.pooling.factors import MIN_SHARED_YEARS, factor_correlations, factor_loadings
from obligor_models.pooling.simulation import Pool, simulate_tail
from obligor_workers.reports import formats
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.panel import count_members, load_panel
from obligor_workers.tasks.task import Task

SCENARIOS_PER_TASK = 20_000
# Their spread gives the standard error.
MIN_BATCHES = 5


def correlate(task: Task[DiversificationOptions]) -> None:
    panel, members = load_panel(task), count_members(task)
    found, imposed = factor_correlations(panel.history.annual[:-1]), task.options.factor_correlation
    wanted = found.completed if imposed is None else np.maximum(imposed, np.eye(members))
    loadings = factor_loadings(wanted)
    missing = int(np.triu(found.assumed, 1).sum())
    if missing and imposed is None:
        task.warn(
            f"For {formats.plural(missing, 'pair')} of portfolios no correlation can be estimated: "
            f"they share fewer than {MIN_SHARED_YEARS} complete years, or one is flat in them. "
            "The simulation uses the mean of the other pairs, or 1 if there are none."
        )
    row, column = np.divmod(np.arange(members**2), members)
    labels = pl.Series(panel.labels)
    pairs = pl.DataFrame(
        {
            "portfolio": labels.gather(row),
            "other": labels.gather(column),
            "years": found.shared_years.ravel(),
            "correlation": found.estimated.ravel(),
            "simulated": np.clip(loadings @ loadings.T, -1, 1).ravel(),
            "status": np.select(
                [found.shared_years < MIN_SHARED_YEARS, np.isnan(found.estimated)],
                ["too_few_years", "no_variation"],
                "ok",
            ).ravel(),
        }
    )
    task.write("correlations", pairs)
    task.write("loadings", pl.DataFrame({"loading": loadings.ravel()}))


def count_batches(task: Task[DiversificationOptions]) -> int:
    return max(math.ceil(task.options.scenarios / SCENARIOS_PER_TASK), MIN_BATCHES)


def simulate(task: Task[DiversificationOptions]) -> None:
    members = task.table("capital").head(-1)
    pool = Pool(
        exposure=task.options.lgd * members["weight"].to_numpy(),
        pd=members["pd"].to_numpy(),
        rho=members["rho"].to_numpy(),
        loadings=task.table("loadings")["loading"].to_numpy().reshape(members.height, -1),
    )
    # An even number, since half of the scenarios are drawn around a bad year.
    scenarios = 2 * math.ceil(task.options.scenarios / count_batches(task) / 2)
    tail = simulate_tail(pool, scenarios, task.options.seed, task.part)
    task.write("tails", pl.DataFrame({"var": tail.value_at_risk, "es": tail.expected_shortfall}))


def load_tails(task: Task[DiversificationOptions], measure: str) -> Floats:
    """(batches, members) of the contributions to "var" or "es"."""
    return task.table("tails", [measure])[measure].to_numpy().reshape(-1, count_members(task))
