"""The user's stress scenarios, checked, and with one value for each sector and term."""

from dataclasses import replace

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.reports.formats import quoted
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages.screen.sectors import SECTOR_KEY, Factors

TERMS = ("factor", "pd_multiplier", "lgd_shift")
_SCHEMA = {"scenario": pl.String, SECTOR_KEY: pl.String} | dict.fromkeys(TERMS, pl.Float64)


def read_scenarios(
    task: Task[PortfolioOptions], sectors: pl.Series, factors: Factors
) -> pl.DataFrame:
    """A row for each scenario and sector. A row with no sector is for all that have none."""
    if not task.has_input("scenarios"):
        return pl.DataFrame(schema=_SCHEMA)
    rows = task.input("scenarios")
    rows = replace(
        rows, frame=pl.concat([pl.DataFrame(schema=_SCHEMA), rows.frame], how="diagonal")
    )
    rows.refuse(pl.col("scenario").is_null(), "this row names no scenario. Fill it in.")
    rows.refuse(
        pl.all_horizontal(pl.col(TERMS).is_null()),
        f"this row of '{{scenario}}' changes nothing. Give it one of {quoted(TERMS)}.",
    )
    rows.refuse(
        pl.col("pd_multiplier") < 0,
        "'pd_multiplier' is {pd_multiplier:g}, and cannot be negative. To halve the PDs, give 0.5.",
    )
    rows.refuse(
        ~pl.col(SECTOR_KEY).is_in([*sectors.drop_nulls().unique(), *factors.keys]),
        "'{scenario}' is for the sector '{sector}', which no loan is in. Correct it, or leave it "
        "empty to mean all sectors.",
    )
    for term in TERMS:
        rows.refuse(
            pl.col(term) != pl.col(term).drop_nulls().first().over("scenario", SECTOR_KEY),
            f"'{{scenario}}' has a second '{term}' for the same sector. Keep one.",
        )
    scenarios = (
        rows.frame.group_by("scenario", SECTOR_KEY)
        .agg(pl.col(TERMS).drop_nulls().first())
        .sort("scenario", SECTOR_KEY)
    )
    _warn(task, scenarios, factors)
    return scenarios


def term_by_sector(scenario: pl.DataFrame, term: str) -> pl.Expr:
    """For each loan, one scenario's value for its sector, or else for all sectors, or else none."""
    values = dict(scenario.drop_nulls(term).select(SECTOR_KEY, term).iter_rows())
    general = pl.lit(values.pop(None, None), pl.Float64)
    own = pl.col(SECTOR_KEY).replace_strict(values, default=None, return_dtype=pl.Float64)
    return pl.coalesce(own, general)


def _warn(task: Task[PortfolioOptions], scenarios: pl.DataFrame, factors: Factors) -> None:
    def named(*conditions: pl.Expr) -> str:
        return quoted(scenarios.filter(*conditions)["scenario"].unique(maintain_order=True), 5)

    factor = pl.col("factor")
    if names := named(factor > 0):
        task.warn(
            f"A factor is positive in {names}, which makes a good year. For a bad one, give a "
            "negative factor: −3.09 is the year that Basel's formula assumes."
        )
    if not factors.keys and (
        names := named(factor.is_not_null(), pl.col(SECTOR_KEY).is_not_null())
    ):
        task.warn(
            f"One factor drives all sectors, so a factor that is fixed for one sector in {names} "
            "moves the others just as far. To set them apart, give `sector_correlation` or the "
            "input 'factors'."
        )
    if task.options.copula == "t" and named(factor.is_not_null()):
        task.warn(
            "The expected loss with a factor fixed is that of the Gaussian copula, not the t."
        )
