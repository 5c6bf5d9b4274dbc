"""The study on real statements, against a separate implementation and direct library calls."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.stats.multitest import multipletests

import obligor
from obligor_workers.studies.statement_var.stages.regress.fitting import holm
from tests.workers.studies.statement_var.cases import CONTROLS, MEASURES
from tests.workers.studies.support import warned

MODELS = {1: MEASURES[:1], 2: MEASURES[1:2], 3: MEASURES[2:], 4: MEASURES}


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "us_statements"


@pytest.fixture(scope="module")
def result(folder):
    return obligor.run(folder / "job.toml")


@pytest.fixture(scope="module")
def sample(result):
    rows = result.tables["firm_quarters"].query("in_sample").astype({"date": "datetime64[s]"})
    # Standard errors do not survive a column in dollars in statsmodels' pseudo-inverse.
    return rows.assign(size=rows["size"] / 1e9, investment=rows.rating_score <= 4.25)


def read(path):
    return pd.read_csv(path, parse_dates=["date"]).astype({"date": "datetime64[s]"})


def clustered(model, groups):
    return model.fit(cov_type="cluster", cov_kwds={"groups": pd.factorize(groups)[0]}, use_t=True)


def test_the_measures_meet_the_expected_values(folder, result):
    expected = read(folder / "expected_firm_quarters.csv").set_index(["firm", "date"]).sort_index()
    ours = result.tables["firm_quarters"].astype({"date": "datetime64[s]"})
    assert len(ours) == 5232 == ours.in_sample.sum() + result.tables["exclusions"].rows.sum()
    ours = ours.query("status == 'ok'").set_index(["firm", "date"]).sort_index()
    assert ours.index.equals(expected.index)
    assert_allclose(ours[MEASURES], expected[MEASURES], rtol=1e-8)
    assert (ours.short_items.notna() == ours[MEASURES].isna().any(axis=1)).all()


def test_the_report_names_the_absent_items_and_a_wrong_figure(result):
    assert "The data lack ‘non_operating_income’ and ‘special_items’" in result.report
    assert warned(result, "debt_long of AMZN on 2010-12-31")
    assert not warned(result, "cumulative")


def test_the_findings_follow_the_tables(result):
    assert "does not improve on Altman's ratios" in result.findings[0]
    assert "would call balance-sheet and cash-flow VaR significant" in result.report
    assert "balance-sheet and income VaR the medians point the other way" in result.findings[3]


def test_ratings_are_the_last_on_or_before_the_quarter_end(folder, sample):
    ratings = read(folder / "ratings.csv").sort_values("date")
    both = pd.merge_asof(sample.sort_values("date"), ratings, on="date", by="firm")
    assert both.rating_x.tolist() == both.rating_y.tolist()


@pytest.mark.parametrize("year", [None, 2015])
def test_grade_comparisons_agree_with_scipy(result, sample, year):
    table = result.tables["grade_comparison"]
    if year:
        table = result.tables["by_year"].query("year == @year")
        sample = sample[sample.date.dt.year == year]
    assert len(table) == 11
    for row in table.itertuples():
        rows = sample.dropna(subset=row.variable)
        values = rows[row.variable].astype(float) * (1e9 if row.variable == "size" else 1)
        high, low = values[rows.investment], values[~rows.investment]
        ranks = stats.mannwhitneyu(high, low, use_continuity=False, method="asymptotic")
        dummy = clustered(sm.OLS(values, sm.add_constant(1.0 * rows.investment)), rows.firm)
        assert_allclose(
            [row.n_investment, row.mean_investment, row.median_speculative, row.p_rank_sum],
            [len(high), high.mean(), low.median(), ranks.pvalue],
        )
        assert_allclose([row.t, row.p], stats.ttest_ind(high, low))
        assert_allclose([row.t_welch, row.p_welch], stats.ttest_ind(high, low, equal_var=False))
        assert_allclose([row.t_firm, row.p_firm], [dummy.tvalues.iloc[1], dummy.pvalues.iloc[1]])


def test_letter_grades_take_in_their_notches(result, sample):
    row = result.tables["by_rating"].set_index(["variable", "rating"]).loc["var_income", "BBB"]
    values = sample[sample.rating.isin(["BBB+", "BBB", "BBB-"])].var_income
    assert_allclose([row.n, row.upper_quartile], [values.count(), values.quantile(0.75)])


def test_correlations_agree_with_scipy(result, sample):
    table = result.tables["correlations"]
    assert len(table) == 12 * 12
    for row in table.query("variable < other").itertuples():
        pair = sample[[row.variable, row.other]].dropna().to_numpy(float)
        assert_allclose([row.correlation, row.p, row.n], [*stats.pearsonr(*pair.T), len(pair)])


@pytest.mark.parametrize("number", MODELS)
def test_rating_regressions_agree_with_statsmodels(result, sample, number):
    terms = MODELS[number] + CONTROLS
    rows = sample.dropna(subset=terms)
    model = sm.OLS(rows.rating_score, sm.add_constant(rows[terms].astype(float)))
    ours, classical = result.tables["regressions"].query("model == @number"), model.fit()
    assert ours.term.tolist() == ["intercept", *terms]
    assert_allclose(ours.estimate * np.where(ours.term == "size", 1e9, 1), classical.params)
    assert_allclose(ours.p, classical.pvalues, rtol=1e-6)
    assert_allclose(ours.t_firm, clustered(model, rows.firm).tvalues)
    assert_allclose(ours.adj_r2, classical.rsquared_adj)


def test_the_ordered_probit_is_the_maximum_of_statsmodels_likelihood(result, sample):
    terms = MEASURES + CONTROLS
    rows = sample.dropna(subset=terms)
    ours = result.tables["ordered_probit"].query("model == 4")
    slopes, cuts = np.split(
        (ours.estimate * np.where(ours.term == "size", 1e9, 1)).to_numpy(), [10]
    )
    # Mirrored, as statsmodels takes an outlier's probability from the right tail and loses digits.
    model, cuts = OrderedModel(-rows.rating_score, -rows[terms].astype(float)), -cuts[::-1]
    parameters = np.concatenate([slopes, cuts[:1], np.log(np.diff(cuts))])
    covariance = np.linalg.inv(-model.hessian(parameters))
    assert_allclose(covariance @ model.score(parameters), 0, atol=1e-6)
    assert_allclose(ours.t[:10], slopes / np.sqrt(np.diag(covariance))[:10], rtol=1e-3)
    assert_allclose(ours.log_likelihood, model.loglike(parameters))
    assert "cut_BBB-/BB+" in ours.term.tolist()


@pytest.mark.parametrize("measure", MEASURES)
def test_macro_regressions_agree_with_statsmodels(folder, result, sample, measure):
    rows = sample.assign(date=sample.date + pd.Timedelta(days=7)).dropna(subset=measure)
    rows = pd.merge_asof(
        rows.astype({"date": "datetime64[s]"}).sort_values("date"),
        read(folder / "spreads.csv").assign(quarter=lambda spreads: spreads.date),
        on="date",
    )
    model = sm.OLS(rows[measure], sm.add_constant(rows[["term", "default"]]))
    ours = result.tables["macro_regressions"].query("dependent == @measure")
    assert_allclose(ours[["estimate", "std_error"]].T, [model.fit().params, model.fit().bse])
    assert_allclose(ours.p_quarter, clustered(model, rows.quarter).pvalues)


def test_the_gain_on_held_out_firms_agrees_with_direct_refits(result, sample):
    rows = sample.dropna(subset=MEASURES + CONTROLS)
    folds, y = pd.factorize(rows.firm)[0] % 10, rows.rating_score.to_numpy()
    predicted = np.empty((2, len(rows)))
    for at, terms in enumerate([CONTROLS, MEASURES + CONTROLS]):
        x = sm.add_constant(rows[terms].to_numpy(float))
        for out in (folds == fold for fold in range(10)):
            fit = sm.OLS(y[~out], x[~out]).fit()
            predicted[at, out] = fit.predict(x[out]).clip(y[~out].min(), y[~out].max())
    base, full = (y - predicted) ** 2
    test = clustered(sm.OLS(base - full, np.ones(len(rows))), rows.firm)
    auc = (predicted[1, y > 4.25, None] > predicted[1, y <= 4.25]).mean()

    ours = result.tables["out_of_sample"].set_index(["held_out", "model"]).loc["firms", 4]
    assert_allclose(
        [ours.rmse, ours.gain, ours.p_firm, ours.auc],
        [np.sqrt(full.mean()), 1 - full.mean() / base.mean(), test.pvalues[0], auc],
    )


def test_holms_correction_agrees_with_statsmodels():
    p = [0.04, None, 0.011, 0.7, 0.01, 0.6]
    expected = multipletests([each for each in p if each], method="holm")[1]
    assert holm(pl.Series(p))[1] is None
    assert_allclose(holm(pl.Series(p)).drop_nulls(), expected)
