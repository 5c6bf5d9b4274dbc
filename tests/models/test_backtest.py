import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats
from scipy.special import ndtr, ndtri

from obligor import backtest, basel
from obligor_models.prudent import prudent_bounds


def conditional_pd(pd, rho, factor):
    return ndtr((ndtri(pd) + np.sqrt(rho) * factor) / np.sqrt(1 - rho))


def test_meets_pdtoolkit(shared):
    table = pl.read_csv(shared / "reference" / "pdtoolkit_backtest.csv")
    cohorts = table["defaults"], table["obligors"], table["pd"]
    assert backtest.binomial_p(*cohorts) == approx(table["binomial_p"].to_numpy(), abs=1e-6)
    assert backtest.jeffreys_p(*cohorts) == approx(table["jeffreys_p"].to_numpy(), abs=1e-6)


def test_meets_pluto_and_tasche(shared):
    table = pl.read_csv(shared / "reference" / "pluto_tasche.csv")
    for (_, rho, confidence), rows in table.group_by("table", "rho", "confidence"):
        found = backtest.prudent_pds(rows["defaults"], rows["obligors"], rho, confidence=confidence)
        assert 100 * found == approx(rows["recomputed_pct"].to_numpy(), abs=1e-4)
        misprinted = rows["published_pct"].replace(0.65, 0.638)
        assert 100 * found == approx(misprinted.to_numpy(), abs=0.01)


def test_only_the_best_classes_with_few_defaults_are_pooled():
    found = backtest.prudent_pds([1, 4, 300], [900, 700, 1000])
    pools = [(5, 1600), (4, 700), (300, 1000)]
    assert found == approx([stats.beta.ppf(0.95, d + 1, n - d) for d, n in pools])


def test_a_bound_is_at_most_the_next_classs_unless_the_rate_is_higher():
    small, large = backtest.prudent_pds([0, 50], [10, 5000])
    assert small == large
    small, large = backtest.prudent_pds([1, 50], [10, 5000])
    assert small == approx(stats.beta.ppf(0.95, 2, 9)) and small > large


@pytest.mark.parametrize("defaults", [0, 6, 400])
def test_a_prudent_pd_over_years_meets_simulation(defaults):
    random, years, rho = np.random.default_rng(3), np.arange(20), 0.2
    obligors = np.linspace(450, 1200, 20).round()
    [pd] = prudent_bounds(np.array([defaults]), obligors[None], years, np.array([rho]), 0.95, 20).pd
    memory = 0.3 ** np.abs(years[:, None] - years)
    factors = random.multivariate_normal(np.zeros(20), memory, 50_000)
    totals = random.binomial(obligors.astype(int), conditional_pd(pd, rho, factors)).sum(axis=1)
    assert np.mean(totals <= defaults) == approx(0.05, abs=0.004)


def test_the_correlated_tail_meets_brute_force_at_any_size():
    random, factor = np.random.default_rng(0), np.linspace(-9, 9, 40_001)
    density = stats.norm.pdf(factor) / stats.norm.pdf(factor).sum()
    for _ in range(30):
        obligors, pd = int(10 ** random.uniform(0, 6)), 10 ** random.uniform(-3.5, -0.3)
        rho = random.choice([0, 0.001, 0.04, 0.24, 0.6])
        defaults = min(1 + random.binomial(obligors, conditional_pd(pd, rho, 1.5)), obligors)
        tails = stats.binom.sf(defaults - 1, obligors, conditional_pd(pd, rho, factor))
        found = backtest.correlated_p(defaults, obligors, pd, rho)
        assert found == approx(tails @ density, abs=1e-8)
        assert backtest.multi_year_p([defaults], obligors, pd, rho) == approx(found, abs=1e-8)


def test_only_the_correlated_test_holds_its_level():
    random, rho = np.random.default_rng(1), basel.asset_correlation(0.02)
    draws = random.binomial(1000, conditional_pd(0.02, rho, random.standard_normal(50_000)))
    counts, times = np.unique(draws, return_counts=True)
    correlated = np.average(backtest.correlated_p(counts, 1000, 0.02, rho) < 0.05, weights=times)
    assert 0.04 < correlated < 0.055
    assert np.average(backtest.binomial_p(counts, 1000, 0.02) < 0.05, weights=times) > 0.2


@pytest.mark.parametrize("autocorrelation", [0, 0.7])
@pytest.mark.parametrize(("size", "pd", "rho"), [(80, 0.003, 0.23), (50_000, 0.2, 0.12)])
def test_the_tail_over_years_meets_simulation(size, pd, rho, autocorrelation):
    random, years = np.random.default_rng(2), np.array([0, 0, 1, 2, 2, 5, 6, 7])
    obligors, pds = size * np.array([1, 2, 1, 3, 1, 2, 4, 1]), pd * np.linspace(0.5, 1.5, 8)
    memory = autocorrelation ** np.abs(np.arange(8)[:, None] - np.arange(8))
    factors = random.multivariate_normal(np.zeros(8), memory, 100_000)[:, years]
    draws = random.binomial(obligors, conditional_pd(pds, rho, factors))
    totals = draws.sum(axis=1)
    for seen in totals.argsort()[[50_000, 95_000, 99_000]]:
        found = backtest.multi_year_p(
            draws[seen], obligors, pds, rho, years=years, autocorrelation=autocorrelation
        )
        assert found == approx(np.mean(totals >= totals[seen]), abs=0.002, rel=0.025)


def test_certain_and_impossible_outcomes():
    assert backtest.binomial_p([0, 1, 5], 5, [0, 0, 1]).tolist() == [1, 0, 1]
    assert backtest.correlated_p([0, 1, 5], 5, [0, 0, 1], 0.2) == approx([1, 0, 1])
    assert [backtest.multi_year_p(d, 5, 0, 0.2) for d in ([0, 0], [0, 1])] == [1, 0]
    assert backtest.multi_year_p([1, 2], 50, 0.02, 0) == approx(backtest.binomial_p(3, 100, 0.02))
    assert backtest.prudent_pds([0, 3], [10, 3])[1] == 1


@pytest.mark.parametrize(
    ("cohort", "message"),
    [((9, 5, 0.1), "swapped"), ((0.02, 50, 0.1), "Give counts"), ((1, 50, 2), "not in percent")],
)
def test_slips_are_refused(cohort, message):
    with pytest.raises(ValueError, match=message):
        backtest.correlated_p(*cohort, 0.1)
