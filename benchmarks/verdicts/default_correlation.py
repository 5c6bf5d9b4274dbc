"""How often the findings of `default-correlation` say yes, on histories with a known truth.

Five classes of very different sizes share a factor whose autocorrelation is 0.7. The cohorts grow,
and a history has 7 to 30 years. Its PDs are also assigned, so one run tests every finding.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtr, ndtri

from benchmarks.verdicts.frame import (
    Rate,
    count_yes,
    persistent,
    show_finding,
    show_header,
    whole_run,
)
from obligor import basel

PDS = np.array([0.0005, 0.002, 0.01, 0.05, 0.2])
SIZES = np.array([1500, 6000, 2500, 600, 80])
RIGHT = "Basel's ρ and the PDs are right"


def trial(
    random: np.random.Generator,
    *,
    years: int | None = None,
    odds: float = 1,
    assigned: float = 1,
    crisis: float = 0,
    counted: bool = True,
) -> Mapping[str, bool]:
    """`odds` multiplies Basel's ρ / (1 − ρ), `assigned` the PDs; `crisis` is one year's factor."""
    years = years or int(random.integers(7, 31))
    rho, factor = basel.asset_correlation(PDS), persistent(random, (years,), 0.7)
    factor[years // 2] = crisis or factor[years // 2]
    sigma = np.sqrt(odds * rho / (1 - rho))[:, None]
    obligors = (SIZES[:, None] * np.linspace(0.5, 1.5, years)).astype(int)
    defaults = random.binomial(
        obligors, ndtr(ndtri(PDS)[:, None] * np.hypot(1, sigma) + sigma * factor)
    )
    cohorts = pl.DataFrame(
        {
            "rating": np.repeat(["A", "BBB", "BB", "B", "CCC"], years),
            "year": np.tile(1990 + np.arange(years), PDS.size),
            "obligors": obligors.ravel(),
            "defaults": defaults.ravel(),
            "pd": np.repeat(assigned * PDS, years),
        }
    )
    given: object = cohorts
    if not counted:
        rates = cohorts.select("rating", "year", default_rate=100 * (defaults / obligors).ravel())
        given = {"path": rates, "percent": ["default_rate"]}
    with whole_run("default-correlation", {"cohorts": given}, {"replicates": 0}) as result:
        sentences = " ".join(result.findings).split(". ")
    firm = [each for each in sentences if "only if" not in each and "cannot tell" not in each]
    return {
        "correlation": any("correlation is too" in each or "it is too" in each for each in firm),
        "pds": any("assigned PDs are too low" in each for each in firm),
        "high": any("far too high" in each for each in sentences),
        "fit": any("does not fit this history" in each for each in firm),
    }


def main(runs: int = 200) -> None:
    def planted(finding: str, **effect: Any) -> Rate:
        return count_yes(partial(trial, years=30, **effect), max(runs // 6, 1), seed=1)[finding]

    null, calm = count_yes(trial, runs), "odds a tenth of Basel's, 30 years"
    show_header()
    claim = "Basel's correlation is too high or too low, for the book or a class"
    show_finding(claim, RIGHT, null["correlation"], calm, planted("correlation", odds=0.1))
    claim, effect = "The assigned PDs are too low", "PDs a third of the truth, 30 years"
    show_finding(claim, RIGHT, null["pds"], effect, planted("pds", assigned=1 / 3))
    claim, effect = "An assigned PD is far too high", "PDs three times the truth, 30 years"
    show_finding(claim, RIGHT, null["high"], effect, planted("high", assigned=3))
    claim, effect = "The fit cannot explain the worst year", "one year at 8 s.d. in 30 calm ones"
    show_finding(claim, RIGHT, null["fit"], effect, planted("fit", odds=0.1, crisis=8))
    bare = count_yes(partial(trial, counted=False), max(runs // 2, 1))["correlation"]
    claim = "From rates without counts, Basel's correlation is wrong"
    show_finding(claim, RIGHT, bare, calm, planted("correlation", odds=0.1, counted=False))
