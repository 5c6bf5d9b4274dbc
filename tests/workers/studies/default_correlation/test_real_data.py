import numpy as np
import pandas as pd
import pytest

import obligor
from obligor import default_correlation
from tests.workers.studies.default_correlation.cases import estimates, run


@pytest.fixture(scope="module")
def sp(shared):
    return obligor.run(shared / "sp_defaults" / "job.toml", options={"replicates": 250})


@pytest.fixture(scope="module")
def grade_b(shared):
    return pd.read_csv(shared / "sp_defaults" / "cohorts.csv").query("rating == 'B'")


def test_sp_meets_the_independent_implementation(sp, shared):
    expected = pd.read_csv(shared / "sp_defaults" / "expected_correlations.csv")
    found = expected[["rating", "estimator"]].merge(sp.tables["correlations"])
    np.testing.assert_allclose(found.pd, expected.pd, rtol=1e-6)
    np.testing.assert_allclose(found.rho, expected.rho, atol=1e-7)
    assert (found.status == np.where(expected.rho == 0, "boundary", "ok")).all()


@pytest.mark.parametrize(
    ("estimator", "published"),
    [
        ("moments", [0.1640, 0.0764, 0.1069, 0.0805, 0.1525]),
        ("moments_finite", [0.0877, 0, 0.0783, 0.0667, 0.0864]),
        ("jdp_mean", [0.0668, 0, 0.0689, 0.0650, 0.0906]),
    ],
)
def test_sp_meets_assetcorr(sp, estimator, published):
    found = estimates(sp, estimator).rho
    assert list(found.index) == ["A", "BBB", "BB", "B", "CCC"]
    np.testing.assert_allclose(found, published, atol=1e-4)


def test_grade_b_meets_mcneil_frey_and_embrechts(sp):
    found = estimates(sp, "jdp_mean").loc["B"]
    published = (0.04896, 0.0031265, 0.015665)
    assert (found.pd, found.jdp, found.default_correlation) == pytest.approx(published, rel=2e-5)


def test_grade_b_twenty_times_as_large(grade_b):
    found = default_correlation.mle(20 * grade_b.defaults, 20 * grade_b.obligors)
    assert (round(found.rho, 4), round(found.pd, 5)) == (0.1184, 0.05086)


def test_the_library_gives_the_studys_intervals(sp, grade_b):
    found = default_correlation.jdp(grade_b.defaults, grade_b.obligors, replicates=250)
    assert [found.lower, found.upper] == estimates(sp, "jdp").loc["B", ["lower", "upper"]].tolist()


def test_sp_answers_first_and_keeps_every_year(sp):
    assert "too high for the book as a whole only if years are independent" in sp.findings[0]
    assert sp.findings[1].endswith("autocorrelation is 0.34.")
    assert sp.tables["correlations"].eval("0 <= lower <= rho <= upper <= 1").all()
    assert len(sp.tables["default_rates"]) == 100
    assert (sp.tables["between_classes"].status == "ok").sum() == 10
    assert sp.warnings == []


def test_counts_as_downloaded_with_a_pair_of_columns_for_each_grade(sp, shared):
    wide = run(cohorts=shared / "as_downloaded" / "sp_counts_wide.csv")
    pd.testing.assert_frame_equal(wide.tables["default_rates"], sp.tables["default_rates"])


def test_polish_firms_get_a_grid_and_no_correlation(shared):
    result = obligor.run(shared / "polish_firms" / "job.toml")
    grid = result.tables["rating_grid"]
    assert "".join(grid.rating) == "ABCDEFGH"
    assert (np.diff(grid[["pd", "default_rate"]], axis=0) > 0).all()
    assert (grid.obligors.sum(), grid.defaults.sum()) == (5910, 410)
    auc = result.tables["discrimination"].set_index("sample").auc
    assert 0.78 < auc["out_of_sample"] < auc["in_sample"]
    assert set(result.tables["correlations"].status) == {"one_year"}
    assert result.findings[0].startswith("One year of data gives no asset correlation.")
    assert result.tables["capital"].query("approach == 'basel'").rwa.gt(0).all()


def test_grade_a_gets_a_prudent_pd_near_its_own_record(sp):
    best = sp.tables["prudent_pds"].iloc[0]
    assert (best.rating, best.pooled_defaults, best.pooled_obligors) == ("A", 6, 14857)
    assert best.prudent_pd == pytest.approx(0.00185, rel=0.02)
