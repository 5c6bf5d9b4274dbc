"""The bundled example of a chain: from share prices to distances, to PDs, to a book's capital."""

from pathlib import Path

import numpy as np
import polars as pl

from obligor_workers.kit import Demo, write_job
from obligor_workers.studies import load_study

HAZARD_JOB = """\
study = "default-hazard"
name = "PDs from distances to default"

[inputs]
panel = { job = "distances.toml", table = "firm_dates" }
defaults = "defaults.csv"

[options]
predictors = ["distance_to_default"]
steps = 3
"""
PORTFOLIO_JOB = """\
study = "portfolio"
name = "From prices to capital (simulated firms and loans)"

[inputs]
loans = "loans.csv"
pds = { job = "hazard.toml", table = "firm_dates" }
pd_curves = { job = "hazard.toml", table = "pd_curves" }

[options]
sector_correlation = 0.6
precision = 0.02
"""
SEASONED_QUARTERS = 6
"""A firm needs a year of prices for a distance to default, and so for a PD."""


def _write(folder: Path) -> None:
    # With the files of that study's own example, the two share their work in the cache.
    load_study("distance-to-default").demos[0].write(folder)
    (folder / "job.toml").replace(folder / "distances.toml")
    (folder / "hazard.toml").write_text(HAZARD_JOB, "utf-8")
    write_job(folder, PORTFOLIO_JOB, {"loans": _loans(pl.read_csv(folder / "statements.csv"))})


def _loans(statements: pl.DataFrame) -> pl.DataFrame:
    """A loan to each firm that is alive at the end, of 2% to 10% of its debt."""
    is_seasoned = pl.len().over("firm") >= SEASONED_QUARTERS
    firms = statements.filter(is_seasoned, pl.col("date") == pl.col("date").max()).sort("firm")
    random = np.random.default_rng(0)
    fractions = pl.Series(random.uniform(0.02, 0.1, firms.height))
    return firms.select(
        "firm",
        sector="industry",
        ead=(fractions * (pl.col("debt_short") + pl.col("debt_long"))).round(1),
        lgd=pl.Series(random.choice([0.25, 0.45], firms.height)),
        maturity=pl.Series(random.integers(1, 4, firms.height)),
    )


PIPELINE = Demo(
    name="pipeline",
    title="Three jobs in a chain, from prices to a book's capital (simulated firms and loans)",
    write=_write,
)
