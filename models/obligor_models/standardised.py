"""Basel's standardised risk weights, and the output floor that rests on them.

Where a weight turns on a fact that a credit file seldom has, one case is assumed: under Basel III
a mortgage has a loan-to-value ratio of 60% to 80%, an unrated bank is in grade B, and a revolving
borrower is no transactor. Retail exposures are taken to be regulatory retail. Banks are weighted by
their own rating, for claims over three months. Each figure is cited by its paragraph in Basel II
(June 2006) and in the Basel Framework.
"""

import numpy as np
from numpy.typing import ArrayLike

from obligor_models.arrays import Floats
from obligor_models.basel import AssetClass, Regime

BANDS = {"AAA": 0, "AA": 0, "A": 1, "BBB": 2, "BB": 3, "B": 4, "CCC": 5, "CC": 5, "C": 5, "D": 5}
"""The column of the tables below for each letter grade."""
UNRATED = 6
OUTPUT_FLOOR = 0.725
"""Basel III's least RWA as a share of the standardised figure, fully phased in (RBC90.1)."""

_SOVEREIGN = (0.0, 0.2, 0.5, 1.0, 1.0, 1.5, 1.0)  # 53; CRE20.7
_CORPORATE = {  # 66; CRE20.42 and CRE20.43
    "basel2": (0.2, 0.5, 1.0, 1.0, 1.5, 1.5, 1.0),
    "basel3": (0.2, 0.5, 0.75, 1.0, 1.5, 1.5, 1.0),
}
_BANK = {  # 63, option 2; CRE20.18 and CRE20.21
    "basel2": (0.2, 0.5, 0.5, 1.0, 1.0, 1.5, 0.5),
    "basel3": (0.2, 0.3, 0.5, 1.0, 1.0, 1.5, 0.75),
}
_MORTGAGE = {"basel2": 0.35, "basel3": 0.3}  # 72; CRE20.82
_RETAIL = 0.75  # 69; CRE20.68
_UNRATED_SME = {"basel2": 1.0, "basel3": 0.85}  # 66; CRE20.47
_SME_TURNOVER = 50


def standardised_weight(
    band: ArrayLike, asset_class: AssetClass, *, turnover: ArrayLike = np.nan, regime: Regime
) -> Floats:
    """The risk weight as a decimal, for a `band` from `BANDS` or `UNRATED`.

    A corporate is an SME at a `turnover` of EUR 50 million or less, and so is an "sme" without one.
    """
    band, turnover = np.broadcast_arrays(band, turnover)
    if asset_class == "sovereign":
        return np.take(_SOVEREIGN, band)
    if asset_class in ("bank", "large_bank"):
        return np.take(_BANK[regime], band)
    if asset_class == "financial":
        # Only a financial firm that is regulated like a bank is weighted like one (65; CRE20.40).
        return np.take(_CORPORATE[regime], band)
    if asset_class not in ("corporate", "sme"):
        return np.full(band.shape, _MORTGAGE[regime] if asset_class == "mortgage" else _RETAIL)
    small = np.where(np.isnan(turnover), asset_class == "sme", turnover <= _SME_TURNOVER)
    by_rating = np.take(_CORPORATE[regime], band)
    return np.where(small & (band == UNRATED), _UNRATED_SME[regime], by_rating)


def defaulted_weight(asset_class: AssetClass) -> float:
    """Of an exposure in default, with provisions under 20% of it (75, 78; CRE20.106, CRE20.107)."""
    return 1.0 if asset_class == "mortgage" else 1.5


def apply_output_floor(
    rwa: float, standardised_rwa: float, regime: Regime, floor: float = OUTPUT_FLOOR
) -> float:
    """A whole book's modelled RWA after the floor. Basel II has none."""
    return float(np.maximum(rwa, floor * standardised_rwa)) if regime == "basel3" else rwa
