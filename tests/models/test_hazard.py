import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from obligor import hazard
from obligor_models.discrimination import auc_interval
from obligor_models.hazard.newton import Block, solve
from obligor_models.hazard.validation import Outcomes, Ranking, predicted_over_actual

LINKS = {"cloglog": sm.families.links.CLogLog(), "logit": sm.families.links.Logit()}


def sample(rows=20_000, seed=0):
    random = np.random.default_rng(seed)
    firm, year = random.integers(300, size=rows), random.integers(12, size=rows)
    x = random.normal(size=(rows, 3))
    index = -3 + x @ [0.8, -0.5, 0] + random.normal(0, 0.4, 12)[year] * (1 + x[:, 0])
    return x, random.random(rows) < -np.expm1(-np.exp(index)), firm, year


@pytest.mark.parametrize("link", LINKS)
def test_estimates_and_errors_are_those_of_statsmodels(link):
    x, event, firm, year = sample()
    ours = hazard.fit(x, event, link=link, firms=firm, years=year)
    model = sm.GLM(event, sm.add_constant(x), sm.families.Binomial(LINKS[link]))
    theirs = model.fit(tol=1e-13)
    np.testing.assert_allclose(ours.estimate, theirs.params, atol=1e-7)
    np.testing.assert_allclose(ours.std_error, theirs.bse, rtol=1e-6)
    np.testing.assert_allclose(ours.predict(x), theirs.mu, rtol=1e-6)
    for errors, groups in ((ours.std_error_firm, firm), (ours.std_error_firm_year, (firm, year))):
        settings = {"groups": np.transpose(groups)}
        clustered = model.fit(theirs.params, cov_type="cluster", cov_kwds=settings)
        np.testing.assert_allclose(errors, clustered.bse, rtol=1e-6)


def test_a_predictors_unit_and_origin_change_no_prediction():
    x, event, *_ = sample()
    moved = x * [1e9, 1e-9, 1] + [0, 0, 1e6]
    np.testing.assert_allclose(
        hazard.fit(moved, event).predict(moved), hazard.fit(x, event).predict(x), rtol=1e-7
    )


def test_a_constant_or_repeated_predictor_has_no_estimate_and_harms_no_other():
    x, event, *_ = sample()
    wider = np.column_stack([np.full(len(x), 0.1), x, 1 - x[:, 0] / 3 + x[:, 1]])
    found = hazard.fit(wider, event)
    assert np.isnan(found.estimate).tolist() == [False, True, False, False, False, True]
    np.testing.assert_allclose(found.predict(wider), hazard.fit(x, event).predict(x))


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("kind", ["whole", "continuous", "one safe row", "some defaults"])
def test_separation_is_a_status_that_names_its_cause(link, kind):
    x, event, *_ = sample(5000)
    row = np.arange(len(x))
    leak = {
        "whole": event,
        "continuous": event + row / 6000,
        "one safe row": row == np.argmin(event),
        "some defaults": event & (row < 500),
    }[kind]
    found = hazard.fit(np.column_stack([x, leak]), event, link=link)
    assert found.status == "separation"
    assert np.isnan(found.estimate).all() and np.isnan(found.predict(np.ones((1, 4)))).all()
    assert found.separating.tolist() == [False, False, False, False, True]


@pytest.mark.parametrize("seed", range(20))
def test_small_samples_with_heavy_tails_reach_the_maximum(seed):
    random = np.random.default_rng(seed)
    x = random.standard_t(1.5, (300, 2))
    event = random.random(300) < 0.03 + 0.3 * (x[:, 0] > 1)
    found = hazard.fit(x, event, link="logit")
    assert found.status == "ok"
    np.testing.assert_allclose(sm.add_constant(x).T @ (event - found.predict(x)), 0, atol=1e-6)


@pytest.mark.parametrize("stretch", [1, 0.01, -1])
def test_a_good_or_a_bad_start_leads_to_the_same_estimate(stretch):
    x, event, *_ = sample(4000)
    start = solve(lambda: [Block(stretch * x[:2000].T, event[:2000])], 3, "cloglog")
    cold, warm = (solve(lambda: [Block(x.T, event)], 3, "cloglog", each) for each in (None, start))
    assert warm.status == "ok"
    np.testing.assert_allclose(warm.centred, cold.centred, atol=1e-9)


def test_fewer_events_than_terms_give_no_fit():
    x = sample(100)[0]
    assert hazard.fit(x, np.arange(100) < 3).status == "few_events"
    assert hazard.fit(x, np.arange(100) < 4).status == "ok"
    assert hazard.fit(x[:0], []).status == "few_events"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"x": [1, np.nan]}, "NaN or infinite"),
        ({"event": [0, 2]}, "a 0 or a 1"),
        ({"event": [0]}, "2 rows"),
        ({"link": "probit"}, "Choose from"),
        ({"years": [1, 2]}, "Give firms too"),
        ({"firms": [1]}, "firms has the shape"),
    ],
)
def test_wrong_arguments_are_explained(arguments, words):
    with pytest.raises(ValueError, match=words):
        hazard.fit(**{"x": [1, 2], "event": [0, 1], **arguments})


def test_the_curve_counts_only_defaults_that_come_before_an_exit():
    found = hazard.curve([[0.1, 0.2, 0.5]], [0.5, 0.25, 0])
    np.testing.assert_allclose(found.survival, [[0.45, 0.27, 0.135]])
    np.testing.assert_allclose(found.marginal_pd, [[0.1, 0.09, 0.135]])
    np.testing.assert_allclose(found.pd, [[0.1, 0.19, 0.325]])
    np.testing.assert_allclose(found.pd_no_exit, [[0.1, 0.28, 0.64]])
    with pytest.raises(ValueError, match="not in percent"):
        hazard.curve([2, 3])


def test_a_ranking_agrees_with_the_auc_and_tells_a_lead_from_none():
    x, event, firm, year = sample()
    outcomes, tied = Outcomes(event, firm, year), x[:, 0].round()
    good, blind = Ranking(tied, outcomes), Ranking(x[:, 2], outcomes)
    ours, theirs = good.auc(0.95), auc_interval(tied, event, clusters=firm)
    assert (ours.value, ours.standard_error) == pytest.approx((theirs.value, theirs.standard_error))
    assert good.lead_over(blind, 0.95).lower > 0
    level = blind.lead_over(Ranking(x[::-1, 2], outcomes), 0.95)
    assert level.lower < 0 < level.upper


def test_one_bad_year_is_no_proof_that_pds_are_low_but_every_year_is():
    row = np.arange(100_000)
    year, pd = row % 10, np.full(row.size, 0.01)
    crisis = Outcomes(row < np.where(year == 4, 6000, 1000), row, year)
    one_bad = predicted_over_actual(pd, crisis, 0.95)
    assert one_bad.value == pytest.approx(2 / 3) and one_bad.upper > 1
    all_bad = predicted_over_actual(pd, Outcomes(row < 1500, row, year), 0.95)
    assert all_bad.lower < 2 / 3 < all_bad.upper < 0.75


def test_a_right_model_is_seldom_said_to_run_low_or_high_though_bad_years_come_in_runs():
    random, firms, years, runs = np.random.default_rng(0), 300, 16, 2000
    tested = np.arange(5, years)
    year, low, high = np.repeat(tested, firms), 0, 0
    for factor in lfilter([0.75**0.5], [1, -0.5], random.normal(size=(runs, 2 * years)))[:, years:]:
        defaulted = random.random((years, firms)) < 0.04 * np.exp(0.7 * factor[:, None])
        pd = np.repeat(defaulted.mean(axis=1).cumsum()[tested - 1] / tested, firms)
        outcomes = Outcomes(defaulted[tested].ravel(), np.arange(year.size), year)
        ratio = predicted_over_actual(pd, outcomes, 0.95)
        low, high = low + (ratio.upper < 1), high + (ratio.lower > 1)
    assert 0.01 < high / runs < 0.04
    assert 0.01 < low / runs < 0.04
