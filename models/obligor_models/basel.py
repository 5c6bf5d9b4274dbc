"""The Basel internal-ratings-based (IRB) formula.

Sources: Basel II (June 2006), paragraphs 44, 272-273, 285 and 328-331; the Basel Framework,
CRE31 and CRE32. Arguments broadcast, and a NaN gives a NaN.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from obligor_models.arrays import Flags, Floats, broadcast_floats
from obligor_models.checks import check_choice, check_range

AssetClass = Literal[
    "corporate",
    "sme",
    "financial",
    "bank",
    "large_bank",
    "sovereign",
    "mortgage",
    "revolving",
    "other_retail",
]
"""A "financial" is an unregulated financial firm. A regulated one is a "bank", or a "large_bank"
with assets of USD 100 billion or more."""
Regime = Literal["basel2", "basel3"]

RETAIL = ("mortgage", "revolving", "other_retail")
CONFIDENCE = 0.999
# The maturity adjustment divides by 1 − 1.5 b, which is 0 at a PD of 0.0003%. Under this PD that is
# below a quarter, and the adjustment begins to outweigh the PD itself.
NEAR_POLE_PD = 2e-5


@dataclass(frozen=True)
class Rules:
    pd_floor: float
    revolving_pd_floor: float
    scaling: float
    financial_multiplier: float


RULES: dict[str, Rules] = {
    # Paragraphs 285, 331 and 44.
    "basel2": Rules(
        pd_floor=0.0003, revolving_pd_floor=0.0003, scaling=1.06, financial_multiplier=1
    ),
    # CRE32.4, CRE32.58, CRE31.5 and CRE31.7.
    "basel3": Rules(
        pd_floor=0.0005, revolving_pd_floor=0.001, scaling=1, financial_multiplier=1.25
    ),
}


def asset_correlation(
    pd: ArrayLike,
    asset_class: AssetClass | ArrayLike = "corporate",
    *,
    turnover: ArrayLike | None = None,
    regime: Regime = "basel3",
) -> Floats:
    """Return the regulatory asset correlation at a probability of default, which is not floored.

    Args:
        pd: The one-year probability of default, as a decimal.
        asset_class: One class, or one for each PD: "corporate", "sme", "financial", "bank",
            "large_bank", "sovereign", "mortgage", "revolving" or "other_retail".
        turnover: Annual sales in EUR million. Below 50 it lowers a corporate's correlation, by up
            to 0.04 at 5 or less. The class "sme" takes that full amount where it is not given.
        regime: "basel3" by default, while `risk_weight` defaults to "basel2". Here they differ
            only for an unregulated "financial" and a "large_bank" (USD 100 billion or more), whose
            correlation Basel III raises by a quarter.

    >>> asset_correlation([0.001, 0.01]).round(4)
    array([0.2341, 0.1928])
    """
    check_choice("regime", regime, tuple(RULES))
    classes = _checked_classes(asset_class)
    pd, turnover = broadcast_floats(pd, np.nan if turnover is None else turnover)
    check_range("pd", pd, 0, 1)
    corporate = 0.24 - 0.12 * np.expm1(-50 * pd) / np.expm1(-50)
    sales = np.where(np.isnan(turnover), np.where(classes == "sme", 5, 50), turnover)
    curves = {
        "mortgage": 0.15 + 0 * pd,
        "revolving": 0.04 + 0 * pd,
        "other_retail": 0.16 - 0.13 * np.expm1(-35 * pd) / np.expm1(-35),
        "financial": RULES[regime].financial_multiplier * corporate,
        "large_bank": RULES[regime].financial_multiplier * corporate,
        "bank": corporate,
        "sovereign": corporate,
    }
    by_size = corporate - 0.04 * (50 - np.clip(sales, 5, 50)) / 45
    return np.select([classes == name for name in curves], list(curves.values()), by_size)[()]


def floor_pd(
    pd: ArrayLike, asset_class: AssetClass | ArrayLike = "corporate", *, regime: Regime = "basel2"
) -> Floats:
    """Raise PDs to the regime's floor. Sovereigns have none (Basel II, paragraph 285; CRE32.4)."""
    check_choice("regime", regime, tuple(RULES))
    rules, classes = RULES[regime], _checked_classes(asset_class)
    special = [classes == "revolving", classes == "sovereign"]
    floor = np.select(special, [rules.revolving_pd_floor, 0], rules.pd_floor)
    return np.maximum(np.asarray(pd, dtype=np.float64), floor)


def _checked_classes(asset_class: ArrayLike) -> NDArray[np.str_]:
    classes = np.asarray(asset_class, dtype=str)
    for unknown in classes[~np.isin(classes, get_args(AssetClass))][:1]:
        check_choice("asset_class", str(unknown), get_args(AssetClass))
    return classes


def is_near_pole(floored_pd: Floats, maturity: Floats) -> Flags:
    """Say where the maturity adjustment makes a risk weight meaningless.

    Only a PD with no floor, such as a sovereign's, can be so low. A maturity of one year has
    no adjustment.
    """
    return (floored_pd > 0) & (floored_pd < NEAR_POLE_PD) & (maturity > 1)


def peak_correlation(pd: Floats) -> Floats:
    """The ρ at which the IRB formula is highest. Under a PD of 0.1% that is below 1."""
    return np.where(pd < 1 - CONFIDENCE, (ndtri(CONFIDENCE) / ndtri(np.minimum(pd, 0.1))) ** 2, 1)


def risk_weight(
    pd: ArrayLike,
    lgd: ArrayLike = 0.45,
    maturity: ArrayLike = 2.5,
    *,
    asset_class: AssetClass | ArrayLike = "corporate",
    turnover: ArrayLike | None = None,
    correlation: ArrayLike | None = None,
    regime: Regime = "basel2",
    scaling: float | None = None,
    pd_floor: float | None = None,
) -> Floats:
    """Return the IRB risk weight as a decimal: 1.0 is 100%, and capital is 8% of it.

        12.5 × scaling × LGD × [N((N⁻¹(PD) + √ρ N⁻¹(0.999)) / √(1 − ρ)) − PD] × maturity adjustment

    Args:
        pd: The one-year probability of default, as a decimal.
        lgd: The loss given default, as a decimal.
        maturity: Years, held between one and five. Retail classes have no maturity adjustment.
            It has a pole at a PD of 0.0003%, so a sovereign's weight means little under 0.002%.
        asset_class: One class, or one for each PD, as for `asset_correlation`.
        turnover: Annual sales in EUR million, as for `asset_correlation`.
        correlation: Your own ρ, in place of the regulatory one.
        regime: "basel2" by default, while `asset_correlation` defaults to "basel3". It sets the
            PD floor and the scaling factor, which is 1.06 under Basel II.
        scaling: Your own scaling factor, in place of the regime's.
        pd_floor: Your own floor, in place of the regime's.

    >>> print(risk_weight(0.01, regime="basel3").round(3))
    0.923
    """
    classes = _checked_classes(asset_class)
    pd, lgd, maturity = broadcast_floats(pd, lgd, maturity)
    check_range("pd", pd, 0, 1)
    check_range("lgd", lgd, 0, 1)
    check_range("maturity", maturity, 0, np.inf)
    floored = floor_pd(pd, classes, regime=regime)
    pd = floored if pd_floor is None else np.maximum(pd, pd_floor)
    if correlation is None:
        correlation = asset_correlation(pd, classes, turnover=turnover, regime=regime)
    rho = np.asarray(correlation, dtype=np.float64)
    check_range("correlation", rho, 0, 1)

    with np.errstate(divide="ignore", invalid="ignore"):
        stressed = ndtr((ndtri(pd) + np.sqrt(rho) * ndtri(CONFIDENCE)) / np.sqrt(1 - rho))
        capital = lgd * np.where(rho == 0, 0 * pd, np.maximum(stressed - pd, 0))
        slope = (0.11852 - 0.05478 * np.log(pd)) ** 2
        adjustment = (1 + (np.clip(maturity, 1, 5) - 2.5) * slope) / (1 - 1.5 * slope)
        # Without a floor on PD, as for a sovereign, it turns negative below 0.0003%.
        adjustment = np.where(pd == 0, 0 * maturity, np.maximum(adjustment, 0))
        capital = capital * np.where(np.isin(classes, RETAIL), 1, adjustment)
    return 12.5 * (RULES[regime].scaling if scaling is None else scaling) * capital
