"""Whether a loan book's simulation states honest errors, and what its bridge calls an effect."""

import numpy as np
import polars as pl

from benchmarks.verdicts.frame import count_yes, show_finding, show_header, whole_run
from obligor.portfolio import simulate
from tests.models.portfolio.exact import ExactBook

LEAST_COVERAGE = 0.9


def books() -> dict[str, ExactBook]:
    random = np.random.default_rng(1)

    def lumpy(size: int, unit: int = 4) -> dict[str, np.ndarray]:
        return {
            "ead": np.ceil(unit * random.lognormal(0, 1.2, size)),
            "pd": random.choice([0.001, 0.005, 0.02, 0.06], size),
            "correlation": random.uniform(0.1, 0.3, size),
        }

    grades = np.array([0.002, 0.01, 0.04])
    return {
        "Fine: 6,000 equal loans": ExactBook(np.full(3, 2000), grades, 0.2, count=2000),
        "Lumpy: 100 borrowers": ExactBook(**lumpy(100)),
        "Two unrelated sectors": ExactBook(
            np.full(2, 2000), 0.01, 0.3, count=2000, sector=np.arange(2), sector_correlation=0
        ),
        "t copula: 60 borrowers": ExactBook(**lumpy(60), copula="t", degrees_of_freedom=5),
        "Random LGD: 40 borrowers": ExactBook(**lumpy(40, 60), lgd=0.45, lgd_variance=0.25),
    }


def show_coverage(runs: int) -> None:
    print("| Book | Shortfall | VaR | Three largest contributions | Mean scenarios | |")
    print("|---|--:|--:|--:|--:|---|")
    for name, book in books().items():
        results = [simulate(**book.arguments, seed=seed) for seed in range(runs)]
        largest = np.argsort(-np.mean([r.contributions for r in results], axis=0))[:3]
        (var, shortfall), parts = book.risk(), book.contributions(rows=largest)
        # The exact VaR under random LGD is that of losses rounded to whole numbers.
        rounding = 0.5 if book.lgd_variance else 1e-9
        held = [
            [
                abs(r.expected_shortfall - shortfall) <= 1.96 * r.shortfall_std_error
                for r in results
            ],
            [abs(r.var - var) <= 1.96 * r.var_std_error + rounding for r in results],
            [
                abs(r.contributions[largest] - parts) <= 1.96 * r.contribution_std_errors[largest]
                for r in results
            ],
        ]
        rates = " | ".join(f"{np.mean(each):.1%}" for each in held)
        mark = "" if np.mean(held[0]) >= LEAST_COVERAGE else f"**under {LEAST_COVERAGE:.0%}**"
        print(
            f"| {name} | {rates} | {np.mean([r.scenarios for r in results]):,.0f} | {mark} |",
            flush=True,
        )


def says(borrowers: int, sector_correlation: float, random: np.random.Generator) -> dict[str, bool]:
    """One year's maturity and Basel III leave the bridge nothing but sectors and names."""
    loans = pl.DataFrame({"sector": ["a", "b"], "ead": 1.0, "pd": 0.01, "count": borrowers // 2})
    options = {
        "maturity": 1,
        "regime": "basel3",
        "sector_correlation": sector_correlation,
        "seed": int(random.integers(2**31)),
    }
    with whole_run("portfolio", {"loans": loans}, options) as result:
        effects = result.tables["bridge"].set_index("step")["is_effect"]
        differs = "Within the simulation's error" not in result.findings[0]
    return {"sectors": effects["sectors"], "names": effects["names"], "basel": differs}


def main(runs: int = 200) -> None:
    show_coverage(runs)
    print()
    null = count_yes(lambda random: says(10**9, 1 - 1e-9, random), runs)
    planted = count_yes(lambda random: says(500, 0.9, random), max(runs // 4, 1))
    show_header()
    for name, claim in {
        "basel": "The capital differs from Basel's",
        "sectors": "The mix of sectors changes the capital",
        "names": "The size of borrowers changes the capital",
    }.items():
        show_finding(
            claim,
            "A billion loans in two sectors that move as one",
            null[name],
            "500 loans, sectors correlated at 0.9",
            planted[name],
        )
