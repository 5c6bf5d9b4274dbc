"""The back-test's verdict, the coverage of its AUC's interval, and the empirical PD out of time.

Prices are weekly here, so that hundreds of whole runs are affordable.
"""

import numpy as np
import polars as pl

from benchmarks.verdicts.frame import (
    Rate,
    count_yes,
    persistent,
    show_finding,
    show_header,
    whole_run,
)
from obligor_workers.studies.distance_to_default.demo.simulator import simulate

STUDY = "distance-to-default"
YEARS = 8
OPTIONS = {"frequency": "quarter", "min_returns": 26}


def panel(random: np.random.Generator, firms: int, **settings: float) -> dict:
    return vars(simulate(firms, YEARS, seed=random.integers(2**31), every=5, **settings))


def unrelated_defaults(random: np.random.Generator, statements: pl.DataFrame) -> pl.DataFrame:
    """In waves that last for years, and at firms of very unequal frailty, but blind to distance."""
    firms, quarters = (statements[name].unique().sort() for name in ("firm", "date"))
    frailty = random.lognormal(0, 1, (firms.len(), 1))
    hazard = 0.004 * frailty * np.exp(persistent(random, (quarters.len(),), 0.9))
    fails = random.random(hazard.shape) < hazard
    return pl.DataFrame([firms, quarters.gather(fails.argmax(axis=1))]).filter(fails.any(axis=1))


def back_test(inputs: dict) -> dict[str, float]:
    with whole_run(STUDY, inputs, OPTIONS) as result:
        years = result.tables["calibration"].dropna()
        found = result.tables["discrimination"].drop(columns="status").iloc[0].to_dict()
        found["ranks"] = "Distance ranks" in result.findings[0]
        for name in ("mean_pd_empirical", "mapped_default_rate"):
            found[name] = float((years[name] * years["mapped_rows"]).sum())
        return found


def blind(random: np.random.Generator) -> dict[str, float]:
    inputs = panel(random, 150, barrier=0, correlation=0.3)
    return back_test(inputs | {"defaults": unrelated_defaults(random, inputs["statements"])})


def planted(firms: int, runs: int) -> pl.DataFrame:
    randoms = (np.random.default_rng([1, run]) for run in range(runs))
    return pl.DataFrame([back_test(panel(random, firms)) for random in randoms])


def show_coverage(firms: int, found: pl.DataFrame) -> None:
    """The truth is the mean over the runs, whose own error is small beside one run's."""
    cells = [f"{firms:,}", f"{found['auc'].mean():.3f}"]
    for suffix in ("", "_within_dates"):
        truth = found[f"auc{suffix}"].mean()
        covers = (found[f"lower{suffix}"] <= truth) & (truth <= found[f"upper{suffix}"])
        cells.append(str(Rate(covers.sum(), found.height)))
    cells.append(f"{(found['upper'] - found['lower']).median():.2f}")
    predicted, observed = found["mean_pd_empirical"], found["mapped_default_rate"]
    ratio = predicted.sum() / observed.sum()
    error = (predicted - ratio * observed).std() / observed.mean() / found.height**0.5
    print(f"| {' | '.join(cells)} | {ratio:.2f} ± {2 * error:.2f} |", flush=True)


def main(runs: int = 120) -> None:
    print("| Firms | AUC | Covered | Within dates | Width | Empirical PD over later rate |")
    print("|--:" * 6 + "|")
    for firms in (1500, 300):
        show_coverage(firms, found := planted(firms, runs))
    print()
    show_header()
    show_finding(
        "Distance ranks firms better than chance",
        "Defaults come in waves and at frail firms, whatever their distance",
        count_yes(blind, runs)["ranks"],
        "Firms default when their assets run out",
        Rate(found["ranks"].sum(), runs),
    )
