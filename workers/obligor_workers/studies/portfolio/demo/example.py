"""The bundled example: a simulated bank, heavy in property and with a few large borrowers."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import polars as pl

from obligor_workers.kit import Demo, write_job

JOB = """\
# Every figure in these files is simulated or made up.
study = "portfolio"
name = "A simulated bank's loan book"

[inputs]
loans = "loans.csv"
factors = "factors.csv"
default_correlations = "default_correlations.csv"
scenarios = "scenarios.csv"
pd_curves = "pd_curves.csv"

[options]
regime = "basel3"
amounts_in = "EUR"
"""

# Each sector's part of the borrowers, and its factor's correlation with the whole economy.
SECTORS = {
    "Real estate": (0.34, 0.90),
    "Construction": (0.14, 0.90),
    "Manufacturing": (0.18, 0.85),
    "Trade": (0.16, 0.80),
    "Energy": (0.08, 0.60),
    "Health care": (0.10, 0.55),
}
# Each grade's part of the borrowers, its PD, and the correlation in a made-up default history.
GRADES = {
    "A": (0.12, 0.0007, 0.14),
    "BBB": (0.33, 0.0025, 0.12),
    "BB": (0.34, 0.011, 0.11),
    "B": (0.17, 0.04, 0.09),
    "CCC": (0.04, 0.18, 0.10),
}
LARGE_BORROWERS = (
    ("Harbour Estates", "Real estate", "BB", 190e6),
    ("Northgate Towers", "Real estate", "BB", 140e6),
    ("Tidewater Energy", "Energy", "BBB", 220e6),
    ("Keystone Builders", "Construction", "B", 80e6),
    ("Meridian Motors", "Manufacturing", "BBB", 150e6),
)
SCENARIOS = (
    ("Basel's bad year", None, -3.09, None, None),
    ("Property crash", "Real estate", -3.0, None, None),
    ("Property crash", "Construction", -2.5, None, None),
    ("Long downturn", None, None, 1.75, 0.05),
)
SMALL_BORROWERS, SECOND_LOANS, DEFAULTED = 800, 200, 6


def _loans() -> pl.DataFrame:
    random = np.random.default_rng(7)

    def pick(choices: Mapping[str, tuple[float, ...]]) -> np.ndarray:
        return random.choice(list(choices), SMALL_BORROWERS, p=[v[0] for v in choices.values()])

    small = {
        "firm": [f"Borrower {number:03}" for number in range(1, SMALL_BORROWERS + 1)],
        "sector": pick(SECTORS),
        "rating": pick(GRADES),
        "ead": random.lognormal(np.log(2.5e6), 1, SMALL_BORROWERS),
    }
    large = pl.DataFrame(LARGE_BORROWERS, list(small), orient="row")
    firms = pl.concat([large, pl.DataFrame(small)])
    firms = firms.with_columns(
        pd=pl.col("rating").replace_strict({grade: pd for grade, (_, pd, _) in GRADES.items()}),
        stage=pl.when(pl.int_range(pl.len()) >= pl.len() - DEFAULTED)
        .then(3)
        .otherwise(1 + pl.col("rating").is_in(["B", "CCC"]).cast(pl.Int32)),
    )
    loans = pl.concat([firms, firms.head(SECOND_LOANS).with_columns(pl.col("ead") / 4)])
    return loans.with_columns(
        pl.col("ead").cast(pl.Int64) // 1000 * 1000,
        loan=pl.format("L{}", 1001 + pl.int_range(pl.len())),
        lgd=random.choice([0.25, 0.4, 0.45], loans.height),
        maturity=random.uniform(0.5, 4, loans.height).round(1),
    ).select("firm", "loan", "sector", "rating", "ead", "pd", "lgd", "maturity", "stage")


def _factors() -> pl.DataFrame:
    economy = np.array([loading for _, loading in SECTORS.values()])
    matrix = np.where(np.eye(economy.size, dtype=bool), 1, np.outer(economy, economy).round(2))
    return pl.DataFrame({"sector": list(SECTORS), **dict(zip(SECTORS, matrix, strict=True))})


def _write(folder: Path) -> None:
    correlations = [
        {"rating": grade, "rho": rho, "lower": round(0.5 * rho, 3), "upper": round(1.9 * rho, 3)}
        for grade, (_, _, rho) in GRADES.items()
    ]
    curves = [
        {"rating": grade, "months": 12 * years, "pd": round(1 - (1 - pd) ** years**1.1, 5)}
        for grade, (_, pd, _) in GRADES.items()
        for years in range(1, 6)
    ]
    terms = ["scenario", "sector", "factor", "pd_multiplier", "lgd_shift"]
    tables = {
        "loans": _loans(),
        "factors": _factors(),
        "default_correlations": pl.DataFrame(correlations),
        "scenarios": pl.DataFrame(SCENARIOS, terms, orient="row"),
        "pd_curves": pl.DataFrame(curves),
    }
    write_job(folder, JOB, tables)


DEMO = Demo(name="portfolio", title="The capital of a loan book (a simulated bank)", write=_write)
