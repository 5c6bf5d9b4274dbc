import numpy as np
import pytest

from obligor_models.standardised import BANDS, UNRATED, apply_output_floor, standardised_weight

GRADES = [*(BANDS[letters] for letters in ("AA", "A", "BBB", "BB", "B", "CCC")), UNRATED]


@pytest.mark.parametrize(
    ("asset_class", "regime", "percent"),
    [
        ("corporate", "basel2", [20, 50, 100, 100, 150, 150, 100]),
        ("corporate", "basel3", [20, 50, 75, 100, 150, 150, 100]),
        ("sme", "basel2", [20, 50, 100, 100, 150, 150, 100]),
        ("sme", "basel3", [20, 50, 75, 100, 150, 150, 85]),
        ("bank", "basel2", [20, 50, 50, 100, 100, 150, 50]),
        ("financial", "basel2", [20, 50, 100, 100, 150, 150, 100]),
        ("financial", "basel3", [20, 50, 75, 100, 150, 150, 100]),
        ("large_bank", "basel3", [20, 30, 50, 100, 100, 150, 75]),
        ("bank", "basel3", [20, 30, 50, 100, 100, 150, 75]),
        ("sovereign", "basel2", [0, 20, 50, 100, 100, 150, 100]),
        ("mortgage", "basel2", 35),
        ("mortgage", "basel3", 30),
        ("revolving", "basel3", 75),
        ("other_retail", "basel2", 75),
    ],
)
def test_weights_by_rating(asset_class, regime, percent):
    np.testing.assert_allclose(
        100 * standardised_weight(GRADES, asset_class, regime=regime), percent
    )


def test_turnover_makes_an_sme():
    found = standardised_weight(UNRATED, "corporate", turnover=[50, 51, np.nan], regime="basel3")
    assert found.tolist() == [0.85, 1, 1]


def test_only_basel_3_has_an_output_floor():
    assert apply_output_floor(40, 100, "basel3") == pytest.approx(72.5)
    assert apply_output_floor(40, 100, "basel3", 0.5) == 50
    assert apply_output_floor(80, 100, "basel3") == 80
    assert apply_output_floor(40, 100, "basel2") == 40
    assert np.isnan(apply_output_floor(np.nan, 100, "basel3"))
