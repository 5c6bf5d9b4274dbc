"""The stage that gives the performing loans their factors and correlations, and lists the runs."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports.formats import decimal
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.frames import ALL
from obligor_workers.studies.portfolio.stages.runs import Run
from obligor_workers.studies.portfolio.stages.screen.scenarios import read_scenarios
from obligor_workers.studies.portfolio.stages.screen.sectors import (
    SECTOR_KEY,
    Factors,
    find_factors,
)
from obligor_workers.studies.portfolio.stages.screen.sources import (
    WITHIN_SECTOR,
    chosen_source,
    source_columns,
)

# Rescaling at most doubles a correlation, and leaves it under 0.99.
LEAST_DIVISOR, HIGHEST_RESCALED = 0.5, float(np.nextafter(0.99, 0))


def screen_model(task: Task[PortfolioOptions]) -> None:
    screened = task.table("screened")
    loans = screened.filter(~pl.col("defaulted"))
    factors, chosen = find_factors(task, loans), chosen_source(task, loans)
    sources = source_columns(task, loans, chosen)
    divisor = _divisor(task, factors, sources, chosen)
    scenarios = read_scenarios(task, screened[SECTOR_KEY], factors)

    def rescaled(correlation: pl.Expr) -> pl.Expr:
        return correlation if divisor == 1 else (correlation / divisor).clip(0, HIGHEST_RESCALED)

    def in_model(name: str) -> pl.Expr:
        own = pl.col(name) if name.partition(":")[0] in WITHIN_SECTOR else rescaled(pl.col(name))
        return pl.coalesce(own, rescaled(pl.col("basel"))).alias(f"rho:{name}")

    correlations = sources.select(
        *map(in_model, sources.columns),
        pl.all().is_not_null().name.prefix("covered:"),
        unscaled_correlation=pl.coalesce(chosen, "basel"),
    )
    loans = loans.hstack(correlations).with_columns(factor=factors.index(pl.col(SECTOR_KEY)))
    # The kernel saves time where neighbouring borrowers have the same chance of default.
    loans = loans.sort("factor", "pd", maintain_order=True)
    task.write("performing", loans)
    task.write("factor_matrix", pl.DataFrame({"correlation": factors.matrix.ravel()}))
    task.write("scenario_terms", scenarios)
    runs = [
        run
        for number, name in enumerate(task.facts("screen")[0]["books"])
        for run in _runs(
            task, number, loans_of(loans, name), factors, sources.columns, chosen, scenarios
        )
    ]
    task.note(
        factor_keys=factors.keys,
        chosen=chosen,
        sources=sources.columns,
        divisor=divisor,
        runs=list(map(asdict, runs)),
    )


def loans_of(loans: pl.DataFrame, book: str) -> pl.DataFrame:
    return loans if book == ALL else loans.filter(book=book)


def _divisor(
    task: Task[PortfolioOptions], factors: Factors, sources: pl.DataFrame, chosen: str
) -> float:
    """What turns a correlation between any two firms into one within a sector."""
    divisor = max(float(factors.matrix.mean()), LEAST_DIVISOR)
    if divisor == 1 or not task.options.rescale_correlation:
        return 1.0
    only_compared = chosen in WITHIN_SECTOR and not sources[chosen].has_nulls()
    task.assume(
        "Basel's correlations, and those from share prices and from defaults, hold between any two "
        f"firms. To hold within a sector they are divided by {decimal(divisor)}, the mean "
        f"correlation between the sectors' factors or {LEAST_DIVISOR} if that is more."
        + (" This affects only the comparison of sources." if only_compared else ""),
        setting="options.rescale_correlation",
    )
    return divisor


def _runs(
    task: Task[PortfolioOptions],
    book: int,
    loans: pl.DataFrame,
    factors: Factors,
    sources: list[str],
    chosen: str,
    scenarios: pl.DataFrame,
) -> Iterator[Run]:
    rows, used = loans["borrower"].n_unique(), loans["factor"].unique().to_numpy()
    yield Run(book, rows, "main")
    if (factors.matrix[np.ix_(used, used)] < 1).any():
        yield Run(book, rows, "sectors")
    if task.options.has_tails:
        yield Run(book, rows, "names")
    yield from (Run(book, rows, "source", name) for name in sources if name != chosen)
    repriced = scenarios.filter(pl.coalesce("pd_multiplier", "lgd_shift").is_not_null())
    for name in repriced["scenario"].unique(maintain_order=True):
        yield Run(book, rows, "scenario", name)
