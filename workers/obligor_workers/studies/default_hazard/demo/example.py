"""The bundled example: simulated firms, with accounts that reflect their true risk."""

from pathlib import Path

import polars as pl

from obligor_workers.kit import Demo, write_job
from obligor_workers.studies.default_hazard.demo.simulator import simulate

JOB = """\
study = "default-hazard"
name = "Simulated firms, 2008–2023"

[inputs]
panel = "panel.csv"
defaults = "defaults.csv"
macro = "macro.csv"

[options]
predictors = [
  "distance_to_default",
  "net_income / total_assets",
  "liabilities / total_assets",
  "ln(total_assets)",
  "credit_spread",
]
"""


def _write(folder: Path) -> None:
    slopes = (-0.9, -0.55, 0.4, -0.2, 0, 0)
    world = simulate(1000, 16, slopes=slopes, shock=0.4, shock_memory=0.5, seed=3)
    safety, profit, leverage, size, liquidity, turnover = (pl.col(f"x{n}") for n in range(1, 7))
    assets, debt = (6 + 1.5 * size).exp(), (0.55 + 0.13 * leverage).clip(0.05)
    ratios = {
        "total_assets": pl.lit(1.0),
        "liabilities": debt,
        "market_cap": debt * (0.3 + 0.4 * safety - 0.3 * leverage).exp(),
        "working_capital": 0.15 + 0.1 * liquidity,
        "retained_earnings": 0.2 + 0.1 * profit - 0.1 * leverage,
        "sales": (0.3 * turnover).exp(),
        "ebit": 0.07 + 0.06 * profit,
        "net_income": 0.03 + 0.05 * profit,
    }
    panel = world.panel.select(
        "firm",
        "date",
        distance_to_default=(5 + 2 * safety).round(3),
        **{name: (assets * ratio).round(2) for name, ratio in ratios.items()},
    )
    # The spread widens ahead of a bad year, as lenders see it coming.
    outlook = pl.col("shock").shift(-1, fill_value=0) + pl.col("shock") / 2
    macro = world.macro.select("date", credit_spread=(0.02 * (0.25 * outlook).exp()).round(4))
    write_job(folder, JOB, {"panel": panel, "defaults": world.defaults, "macro": macro})


DEMO = Demo(
    name="default-hazard", title="PDs for one to five years (simulated firms)", write=_write
)
