"""The simulation on plain arrays, against exact distributions and Vasicek's formula."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from obligor import vasicek
from obligor.portfolio import granularity_adjustment, simulate
from obligor_models.portfolio import tally
from obligor_models.portfolio.book import Book
from obligor_models.portfolio.kernels import Years, total_losses
from obligor_models.portfolio.rows import kernel_rows
from tests.models.portfolio.exact import ExactBook

MODELS = [
    {},
    {"sector_correlation": 0},
    {"sector_correlation": 0.5},
    {"copula": "t", "degrees_of_freedom": 4},
    {"lgd": 0.4, "lgd_variance": 0.25},
]


@pytest.mark.parametrize(("seed", "model"), list(enumerate(MODELS)))
def test_random_small_books_meet_their_exact_distribution(seed, model):
    random, size = np.random.default_rng(seed), 7
    count = random.choice([1, 1, 1, 4], size)
    book = ExactBook(
        ead=count * random.integers(1, 12, size) * (40 if "lgd" in model else 1),
        pd=random.choice([0.0005, 0.005, 0.03, 0.2], size),
        correlation=random.uniform(0, 0.5, size),
        count=count,
        sector=np.arange(size) % 2,
        **model,
    )
    found, (var, shortfall) = simulate(**book.arguments), book.risk()
    assert abs(found.var - var) <= 4 * found.var_std_error + 0.5 * ("lgd" in model) + 1e-9
    assert abs(found.expected_shortfall - shortfall) < 4 * found.shortfall_std_error
    assert found.shortfall_std_error < 0.005 * found.expected_shortfall
    assert (
        abs(found.contributions - book.contributions()) < 4 * found.contribution_std_errors
    ).all()
    assert found.contributions.sum() == pytest.approx(found.expected_shortfall)


def test_the_smaller_borrowers_contributions_are_right_too():
    grades = ExactBook(
        np.array([100, 200, 150]),
        np.array([0.01, 0.03, 0.002]),
        0.2,
        count=np.array([100, 100, 10]),
    )
    of_row = np.repeat(np.arange(3), grades.count)
    found = simulate((grades.ead / grades.count)[of_row], grades.pd[of_row], 1, 0.2)
    exact = (grades.contributions() / grades.count)[of_row]
    scores = (found.contributions - exact) / found.contribution_std_errors
    assert np.abs(scores).max() < 4.5
    assert np.median(found.contribution_std_errors / exact) < 0.03


@pytest.mark.parametrize("count", [10**8, np.inf])
def test_a_fine_book_meets_vasiceks_formula(count):
    found = simulate(1, 0.01, 0.45, 0.2, count=count)
    levels = 0.999 + 0.001 * (np.arange(100_000) + 0.5) / 100_000
    assert abs(found.var - vasicek.quantile(0.999, 0.01, 0.2)) < 4 * found.var_std_error
    shortfall = vasicek.quantile(levels, 0.01, 0.2).mean()
    assert abs(found.expected_shortfall - shortfall) < 4 * found.shortfall_std_error
    assert found.scenarios <= 10_000


def losses_of_one_row(count, pd, ead, lgd, lgd_variance=0.0, draws=100_000):
    one, ead = np.ones(1), np.array(ead, float)
    rows = (pd * one, 0 * one, np.zeros(1, int), count * one, np.zeros(ead.size, int))
    book = Book(*rows, ead, np.array(lgd, float), np.ones((1, 1)), lgd_variance=lgd_variance)
    years = Years(np.arange(draws), np.zeros((1, draws)), np.ones(draws))
    return total_losses(kernel_rows(book, np.uint64(5)), np.arange(1), years)


@pytest.mark.parametrize(
    ("count", "pd"), [(5, 0.3), (2000, 0.01), (300, 0.1), (40, 0.95), (10**7, 0.02)]
)
def test_a_pools_defaults_are_binomial(count, pd):
    defaults = np.sort(losses_of_one_row(count, pd, [count], [1]).round())
    points = np.unique(defaults)
    seen = np.searchsorted(defaults, points, "right") / defaults.size
    assert np.abs(seen - stats.binom.cdf(points, count, pd)).max() < 0.006


def test_a_borrowers_loans_draw_their_lgds_at_one_quantile():
    levels = np.array([0.1, 0.5, 0.9, 0.99])
    expected = 30 * stats.beta(0.3, 2.7).ppf(levels) + 70 * stats.beta(1.8, 1.2).ppf(levels)
    losses = losses_of_one_row(1, 1, [30, 70], [0.1, 0.6], 0.25)
    assert np.quantile(losses, levels) == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize("count", [10, 500])
def test_a_pools_members_draw_their_own_lgds(count):
    losses = losses_of_one_row(count, 1, [count], [0.4], 0.25, draws=20_000)
    assert (losses.mean(), losses.var()) == pytest.approx((0.4 * count, 0.06 * count), rel=0.03)


def test_a_tally_stays_small_and_keeps_its_figures(monkeypatch):
    losses = np.random.default_rng(0).lognormal(size=40_000)
    whole = tally.Tally.of(losses, np.ones(losses.size)).risk(0.99)
    monkeypatch.setattr(tally, "MOST_BINS", 2000)
    parts = [tally.Tally.of(part, np.ones(part.size)) for part in np.split(losses, 8)]
    merged = sum(parts[1:], parts[0])
    assert merged.bins.size <= 2000
    assert whole.expected_shortfall == pytest.approx(np.sort(losses)[-400:].mean())
    assert merged.risk(0.99).expected_shortfall == pytest.approx(whole.expected_shortfall, rel=1e-3)


def test_losses_that_differ_by_rounding_are_tied():
    losses = np.array([0, 0.1 + 0.2, 0.3, 1])
    tail = tally.Tally.of(losses, np.ones(4)).tail(0.5)
    assert tail.weight(losses).tolist() == [0, 0.5, 0.5, 1]


def test_the_granularity_adjustment_meets_the_published_figures(shared):
    folder = shared / "development_banks"
    loans = pl.read_csv(folder / "loans.csv").filter(pl.col("pd") < 1)
    for bank in pl.read_csv(folder / "expected.csv").iter_rows(named=True):
        own = loans.filter(lender=bank["book"])
        found = granularity_adjustment(own["ead"], own["pd"], 0.1, lgd_variance=0.25)
        assert found == pytest.approx(bank["granularity_adjustment_random_lgd"], abs=0.006)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pd": 2}, "not in percent"),
        ({"ead": [1, np.nan]}, "ead has a missing value"),
        ({"count": 1.5}, "whole numbers"),
        ({"sector": ["Oil", "Food"]}, "sector must"),
        ({"sector": [0, 2], "sector_correlation": -0.9}, "not a correlation matrix"),
        ({"sector": [0, 2], "sector_correlation": np.eye(2)}, "at least 3 rows"),
    ],
)
def test_arguments_that_describe_no_book_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        simulate(**{"ead": [1, 2], "pd": 0.01} | arguments)
