"""A simulated panel with all eleven items, for the demo, the tests and the benchmark.

Each firm has a persistent quality, which shows in Altman's ratios, and a turbulence, which shows
only in how far its items swing. Its rating follows its quality and, by `weight`, its turbulence.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl
from numpy.typing import NDArray

from obligor_models.arrays import Floats
from obligor_models.rating_scale import SCORES, symbol_of
from obligor_workers.studies.statement_var.variables import MEASURES

LAST_YEAR = 2024
# An item's usual level as a share of total assets, how far quality moves that, and its swing.
PROFILES = {
    "current_assets": (0.38, 0.03, 0.016),
    "ppe": (0.36, 0.0, 0.008),
    "current_liabilities": (0.22, -0.015, 0.012),
    "debt_long": (0.26, -0.04, 0.012),
    "operating_income": (0.026, 0.005, 0.004),
    "non_operating_income": (0.001, 0.0, 0.001),
    "special_items": (-0.002, 0.0, 0.002),
    "interest_expense": (0.004, -0.0005, 0.0002),
    "operating_cash_flow": (0.03, 0.004, 0.008),
    "investing_cash_flow": (-0.02, 0.0, 0.012),
    "financing_cash_flow": (-0.008, 0.0, 0.013),
    "retained_earnings": (0.25, 0.12, 0.008),
    "sales": (0.28, 0.01, 0.012),
}
NEVER_NEGATIVE = {*MEASURES["var_balance_sheet"], "interest_expense", "sales"}
INDUSTRIES = (1311, 2000, 2834, 2911, 3312, 3571, 3674, 3714, 4512, 4911, 5311, 7372)


@dataclass(frozen=True)
class Panel:
    statements: pl.DataFrame
    ratings: pl.DataFrame
    spreads: pl.DataFrame
    """Monthly returns, with no bearing on the firms."""


def simulate_panel(firms: int, years: int, *, seed: int = 0, weight: float = 0.55) -> Panel:
    random = np.random.default_rng(seed)
    shape = (firms, 4 * years)
    months = pl.date_range(
        date(LAST_YEAR - years + 1, 1, 1), date(LAST_YEAR, 12, 1), "1mo", eager=True
    ).dt.month_end()
    keys = pl.DataFrame({"firm": [f"F{number:05}" for number in range(1, firms + 1)]}).join(
        months[2::3].to_frame("date"), how="cross", maintain_order="left_right"
    )

    quality = random.normal(size=(firms, 1)) + 0.06 * random.normal(size=shape).cumsum(axis=1)
    turbulence = random.normal(size=(firms, 1))
    figures = _figures(random, quality, turbulence - 0.4 * quality[:, :1])
    statements = keys.with_columns(
        sic=random.choice(INDUSTRIES, firms).repeat(shape[1]),
        **{name: values.ravel().round(2) for name, values in figures.items()},
    )

    opinion = 0.35 * random.normal(size=(firms, 1)) + 0.1 * random.normal(size=shape)
    symbols = rating_symbols(4.1 - 0.75 * quality + weight * turbulence + opinion)
    symbols[random.random(shape) < 0.01] = "NR"
    reviewed = pl.col("date").dt.month() == 3
    ratings = keys.with_columns(rating=symbols.ravel()).filter(reviewed)

    government = random.normal(0.005, 0.025, months.len())
    spreads = pl.DataFrame(
        {
            "date": months,
            "government_bonds": government.round(4),
            "corporate_bonds": random.normal(0.002 + 0.8 * government, 0.01).round(4),
            "bills": random.uniform(0.001, 0.003, months.len()).round(4),
        }
    )
    return Panel(statements, ratings, spreads)


def _figures(random: np.random.Generator, quality: Floats, turbulence: Floats) -> dict[str, Floats]:
    def persistent(spread: float) -> Floats:
        return np.exp(spread * random.normal(size=turbulence.shape))

    growth = np.exp(random.normal(0.008, 0.01, quality.shape).cumsum(axis=1))
    assets = 4000 * np.exp(0.4 * quality) * persistent(0.7) * growth
    figures = {"total_assets": assets}
    for item, (level, slope, swing) in PROFILES.items():
        scale = swing * np.exp(0.35 * turbulence) * persistent(0.3)
        share = (
            level * persistent(0.15) + slope * quality + scale * random.normal(size=quality.shape)
        )
        figures[item] = assets * (share.clip(0) if item in NEVER_NEGATIVE else share)
    figures["ebit"] = figures["operating_income"] + figures["non_operating_income"]
    figures["liabilities"] = figures["current_liabilities"] + figures["debt_long"] + 0.1 * assets
    mood = random.normal(0.2 * quality, 0.12)
    figures["market_cap"] = assets * persistent(0.3) * np.exp(mood)
    return figures


def rating_symbols(scores: Floats) -> NDArray[np.str_]:
    """The nearest notch from AAA to CCC−, with the notches evenly spaced."""
    notches = [symbol_of(score) for score in sorted(set(SCORES.values())) if score < 7.5]
    return np.array(notches)[(3 * scores - 4).round().astype(int).clip(0, len(notches) - 1)]
