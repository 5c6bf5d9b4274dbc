"""The default-hazard study on simulated firms that share a shock each year.

It gives the bias of the five-year PD with heavy exits, the coverage of the clustered intervals
with overlapping monthly rows, and how often each finding is false.
"""

import numpy as np
import polars as pl
from scipy.special import stdtrit

from benchmarks.verdicts.frame import (
    count_yes,
    persistent,
    show_finding,
    show_header,
    whole_run,
)
from obligor_workers.studies.default_hazard.demo.simulator import Simulated, simulate

STUDY = "default-hazard"
FIRMS, YEARS = 600, 16
SHOCK = {"shock": 0.5, "shock_memory": 0.5}
NO_TEST = {"test_from": 9999, "winsorise": 0}


def simulated(random: np.random.Generator, firms: int = FIRMS, **settings: object) -> Simulated:
    return simulate(firms, YEARS, seed=random.integers(2**31), **{"level": -3.8, **settings})


def five_year_ratios(random: np.random.Generator) -> tuple[float, float]:
    """The mean PD over the true one, with exits and without, where a quarter leave each year."""
    world = simulated(random, 2000, slopes=(0.7,), memory=1, exit_level=-1.2, exit_slope=-0.5)
    inputs = {"panel": world.panel, "defaults": world.defaults}
    with whole_run(STUDY, inputs, {"predictors": ["x1"], **NO_TEST}) as result:
        curves = pl.from_pandas(result.tables["pd_curves"]).filter(months=60)
    rows = curves.join(world.panel.unique("firm"), "firm")
    x = rows["x1"].to_numpy()
    spared, stays = np.exp(-np.exp(-3.8 + 0.7 * x)), np.exp(-np.exp(-1.2 - 0.5 * x))
    truth = (1 - spared) * (1 - (spared * stays) ** 5) / (1 - spared * stays)
    return rows["pd"].mean() / truth.mean(), rows["pd_no_exit"].mean() / (1 - spared**5).mean()


def coverage(random: np.random.Generator, shock: float) -> dict[str, bool]:
    """With predictors that never change and no exits, a year's hazard has the planted slope."""
    world = simulated(random, 200, slopes=(0.7,), months=1, memory=1, exit_level=-50, shock=shock)
    inputs = {"panel": world.panel, "defaults": world.defaults}
    with whole_run(STUDY, inputs, {"predictors": ["x1"], "steps": 1, **NO_TEST}) as result:
        intercept, slope = result.tables["coefficients"].iloc[:2].to_dict("records")
    freedom = {"": np.inf, "_firm": slope["firms"] - 1, "_firm_year": slope["years"] - 1}
    truths = {"slope": (slope, 0.7), "intercept": (intercept, -3.8 + shock**2 / 2)}
    return {
        name + way: abs(row["estimate"] - truth) <= stdtrit(df, 0.975) * row[f"std_error{way}"]
        for name, (row, truth) in truths.items()
        for way, df in freedom.items()
    }


def verdicts(
    world: Simulated, macro: np.ndarray, predictors: list[str], defaults: pl.DataFrame
) -> dict[str, bool]:
    inputs = {
        "panel": world.panel.with_columns(distance_to_default=-pl.col("x2")),
        "defaults": defaults,
        "macro": world.macro.select("date", economy=macro),
    }
    with whole_run(STUDY, inputs, {"predictors": predictors, "steps": 1}) as result:
        text, effects = " ".join(result.findings), result.tables["effects"].set_index("term")
    clear = (effects["lower"] > 1) | (effects["upper"] < 1)
    return {
        "biased": text.startswith("The model runs"),
        "low": text.startswith("The model runs low"),
        "ranks": "The PDs rank firms better" in text,
        "differs": "ranking is better than" in text or "ranking is worse than" in text,
        **{term: clear.get(term, False) for term in ("x1", "economy")},
    }


def blind(random: np.random.Generator) -> dict[str, bool]:
    """Firms differ in risk, but not by anything that the model is given."""
    world = simulated(random, slopes=(0, 0.7), **SHOCK)
    return verdicts(world, persistent(random, (YEARS,), 0.5), ["x1", "economy"], world.defaults)


def sound(random: np.random.Generator) -> dict[str, bool]:
    """The model's one predictor is exactly as good as the benchmark."""
    world = simulated(random, slopes=(0.7, 0.7), **SHOCK)
    return verdicts(world, np.zeros(YEARS), ["x1"], world.defaults)


def planted(random: np.random.Generator) -> dict[str, bool]:
    """The model knows more than the benchmark, but the first six years lack most defaults."""
    world = simulated(random, slopes=(0.7, 0.7), **SHOCK)
    is_early = world.defaults["date"].dt.year() <= world.panel["date"].min().year + 6
    recorded = world.defaults.remove(is_early & pl.Series(random.random(is_early.len()) < 0.8))
    return verdicts(world, np.zeros(YEARS), ["x1", "x2"], recorded)


def foreseen(random: np.random.Generator) -> dict[str, bool]:
    """The macro series gives the coming year's shock."""
    world = simulated(random, slopes=(0.7, 0.7), **SHOCK)
    coming = world.macro["shock"].shift(-1, fill_value=0).to_numpy()
    return verdicts(world, coming, ["x1", "economy"], world.defaults)


def show_estimates(runs: int) -> None:
    ratios = np.array([five_year_ratios(np.random.default_rng(run)) for run in range(runs // 5)])
    errors = 2 * ratios.std(axis=0, ddof=1) / len(ratios) ** 0.5
    print("| Five-year PD over the truth | Without exits |\n|--:|--:|")
    print("|", *(f"{m:.3f} ± {e:.3f} |" for m, e in zip(ratios.mean(axis=0), errors, strict=True)))

    print(
        "\n| Monthly rows | Term | Classical | By firm | By firm and year |\n|---|---|--:|--:|--:|"
    )
    for case, shock in (("No shock", 0.0), ("A shock each year", 0.5)):
        covered = count_yes(lambda random, shock=shock: coverage(random, shock), runs)
        for term in ("slope", "intercept"):
            cells = (str(covered[term + way]) for way in ("", "_firm", "_firm_year"))
            print(f"| {case} | {term} | {' | '.join(cells)} |", flush=True)


def show_findings(runs: int) -> None:
    # The verdict on the level errs most often, so its rate is measured more closely.
    noise, right = count_yes(blind, runs), count_yes(sound, 3 * runs)
    found, macro = (count_yes(trial, runs // 4) for trial in (planted, foreseen))
    print()
    show_header()
    show_finding(
        "The model runs low, or high",
        "The model is right",
        right["biased"],
        "Six early years lack 80% of their defaults",
        found["low"],
    )
    show_finding(
        "The PDs rank better than chance",
        "The predictors are noise",
        noise["ranks"],
        "A slope of 0.7",
        right["ranks"],
    )
    show_finding(
        "The ranking is better, or worse, than a benchmark",
        "They are equally good",
        right["differs"],
        "The model has one more predictor",
        found["differs"],
    )
    show_finding(
        "A firm's predictor has an effect",
        "It is noise",
        noise["x1"],
        "A slope of 0.7",
        right["x1"],
    )
    show_finding(
        "A macro series has an effect",
        "It is persistent noise",
        noise["economy"],
        "It gives the coming shock",
        macro["economy"],
    )


def main(runs: int = 200) -> None:
    show_estimates(runs)
    show_findings(runs)
