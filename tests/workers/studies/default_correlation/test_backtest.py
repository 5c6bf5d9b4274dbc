import numpy as np
import pandas as pd
import polars as pl
import pytest
from pytest import approx

from obligor import backtest, basel
from tests.workers.studies.default_correlation.cases import STEADY, VOLATILE, cohorts, run
from tests.workers.studies.support import warned

HISTORY = cohorts(A=[0] * 8, BB=VOLATILE, B=STEADY)


def with_pds(**pds):
    return HISTORY.with_columns(pd=pl.col("rating").replace_strict(pds, default=None))


@pytest.fixture(scope="module")
def result():
    return run(cohorts=with_pds(BB=0.001, B=0.1), draw=True)


def test_each_year_is_tested_at_the_regulatory_correlation(result):
    rows = result.tables["backtest"].dropna()
    assert len(rows) == 16
    cohort = rows.defaults, rows.obligors, rows.pd
    assert rows.binomial_p.tolist() == approx(backtest.binomial_p(*cohort))
    expected = backtest.correlated_p(*cohort, basel.asset_correlation(rows.pd))
    assert rows.correlated_p.tolist() == approx(expected)


def test_all_years_are_tested_together_with_a_factor_each(result):
    row = result.tables["backtest"].query("year.isna()").set_index("rating").loc["B"]
    assert (row.obligors, row.defaults, row.pd) == approx((8000, sum(STEADY), 0.1))
    expected = backtest.multi_year_p(STEADY, 1000, 0.1, basel.asset_correlation(0.1))
    assert row.correlated_p == approx(expected)
    assert result.tables["backtest_total"].obligors.tolist() == [16000]


def test_the_verdict_has_three_cases(result):
    assert "too low for class BB, even if bad years cluster" in result.findings[0]
    doubtful, sound = (run(cohorts=with_pds(B=pd)).findings[0] for pd in (0.055, 0.1))
    assert "too low for class B only if years are independent" in doubtful
    assert "does not show the assigned PDs to be too low" in sound


def test_a_pd_that_is_far_too_high_is_called_so_and_a_right_one_is_not():
    high, right = (run(cohorts=with_pds(B=pd)).findings for pd in (0.6, 0.1))
    assert "they are far too high for class B." in high[0]
    assert "Class B has a PD of 60.0% and a default rate of" in high[3]
    assert "far too high" not in right[0]


def test_the_exposures_pds_are_tested_on_their_own_curve():
    book = pl.DataFrame({"rating": "B", "ead": 1, "pd": [0.04, 0.08, 1], "asset_class": "mortgage"})
    rows = run(cohorts=HISTORY, exposures=book).tables["backtest"]
    assert set(rows.rating) == {"B"}
    np.testing.assert_allclose(rows[["pd", "rho"]], [[0.06, 0.15]] * 9)


def test_a_class_with_no_default_gets_a_prudent_pd(result):
    rows = result.tables["prudent_pds"]
    assert rows.pooled_obligors.tolist() == [8000] * 3 and rows.pooled_with.isna().all()
    assert rows.prudent_pd_independent[0] == approx(1 - 0.05 ** (1 / 8000))
    assert rows.eval("default_rate < prudent_pd_independent < prudent_pd").all()
    assert rows.rho.tolist() == approx(basel.asset_correlation([0.0003, *rows.default_rate[1:]]))
    assert "The prudent PD of class A is" in result.findings[4]
    assert result.tables["discrimination"].eval("0.7 < lower < auc < upper").all()


def test_the_study_meets_pdtoolkit(shared):
    table = pd.read_csv(shared / "reference" / "pdtoolkit_backtest.csv")[::-1]
    given = table[["obligors", "defaults", "pd"]].assign(year=2020, rating=list("123456"))
    found = run(cohorts=given).tables["backtest"].dropna()
    tests = ["binomial_p", "jeffreys_p"]
    np.testing.assert_allclose(found[tests], table[tests], atol=1e-6)


def test_a_fit_that_cannot_explain_the_worst_year_is_not_quoted():
    result = run(cohorts=cohorts(10_000, A=[100] * 15 + [900] + [100] * 14))
    assert result.findings[0].startswith("The one-factor model does not fit this history.")
    assert "as bad as 2016" in result.findings[0]
    assert "implied" not in result.findings[1]
    assert result.headline["rwa_ratio"]["status"] == "implausible_fit"


def test_autocorrelation_beyond_the_intervals_is_warned_of():
    wave = (100 + 60 * np.sin(np.arange(30) / 3)).astype(int).tolist()
    result = run(cohorts=cohorts(10_000, A=wave))
    assert warned(result, "beyond the 0.7 that the persistent intervals")
    assert "the truth may lie higher still" in result.findings[1]


def test_the_low_default_limit_decides_what_is_pooled():
    history = cohorts(A=[0, 0], B=[1, 2], C=[9, 9])
    for limit, pools in ((20, ["B", "", ""]), (21, ["B, C", "C", ""])):
        rows = run({"low_default_limit": limit}, cohorts=history).tables["prudent_pds"]
        assert rows.pooled_with.fillna("").tolist() == pools
