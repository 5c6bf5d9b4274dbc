import numpy as np
import pytest
from pytest import approx

from obligor_models.merton.daily_returns import Quotes, moments, near_enough, trace
from obligor_models.merton.windows import BASE, NEW_SERIES, Windows, returns_a_year


def near(*gaps):
    return near_enough(np.array([NEW_SERIES, *gaps], float)).tolist()[1:]


def test_a_month_is_a_suspension_among_daily_prices_and_a_step_among_monthly_ones():
    assert near(1, 3, 30, 1, 14, 15) == [True, True, False, True, True, False]
    assert near(31, 28, 61, 30) == [True, True, False, True]
    assert near(1, 1, NEW_SERIES, 31) == [True, True, False, True]


def test_later_prices_never_change_which_returns_count():
    gaps = np.random.default_rng(0).choice([1, 14, 20, 30, 31, 31, 90, NEW_SERIES], 300)
    whole = near(*gaps)
    assert all(near(*gaps[:end]) == whole[:end] for end in range(300))


def test_a_windows_own_pace_counts_only_when_it_is_far_from_trading_days():
    found = returns_a_year(np.array([240, 126, 12, 60, 0]), np.array([365, 365, 365, 87, 0]), 252)
    assert found == approx([252, 126.09, 12.01, 252, 252], abs=0.01)


@pytest.mark.parametrize("days", [0, 1, 2, 50])
def test_moments_are_those_of_each_windows_counted_returns(days):
    random = np.random.default_rng(days)
    gaps, counted = random.integers(1, 9, days).astype(float), random.random(days) < 0.7
    own, market = np.where(counted, random.standard_normal((2, days)), np.nan)
    windows = Windows(*np.sort(random.integers(0, days + 1, (2, 200)), axis=0))
    found = moments(counted, gaps, own, market, windows, 252)
    for at, some in enumerate(map(slice, windows.start, windows.stop)):
        x, y, spans = (values[some][counted[some]] for values in (own, market, gaps))
        assert (found.count[at], found.spanned[at]) == (x.size, spans.sum())
        assert found.total_return[at] == approx(x.sum())
        (xx, xy), (_, yy) = np.cov(x, y) if x.size > 1 else np.full((2, 2), np.nan)
        expected = [*np.sqrt(np.array([xx, yy]) * found.yearly[at]), xy / yy]
        assert [found.vol[at], found.market_vol[at], found.beta[at]] == approx(
            expected, nan_ok=True
        )


def test_a_windows_moments_do_not_depend_on_where_it_lies():
    returns = np.random.default_rng(0).standard_normal((2, 251))

    def after(others):
        own, market = np.hstack([np.ones((2, others)), returns])
        windows = Windows(np.array([others]), np.array([own.size]))
        found = moments(np.ones(own.size, bool), np.ones(own.size), own, market, windows, 252)
        return found.vol.item(), found.beta.item()

    assert len(set(map(after, range(20)))) == 1


def quotes(*series, spell=()):
    """Each series is a list of days, and its level on each is the square of the day."""
    day, length = np.concatenate(series).astype(np.int32), np.array([*map(len, series)])
    return Quotes(day, day**2.0, np.array(spell, np.int64), np.cumsum(length) - length, length)


def test_no_return_spans_two_firms_a_suspension_or_two_spells():
    found = trace(quotes([1, 2, 30, 31], [32, 33, 34], spell=[0, 0, 0, 0, BASE, 0, 1]))
    assert found.own.tolist() == [0, 3, 0, 61, 0, 65, 0]
    assert found.counted.tolist() == (found.own > 0).tolist()


def test_a_return_runs_over_the_days_on_which_its_own_market_is_closed():
    found = trace(quotes([1, 2, 3, 4], [1, 2, 3], [5]), quotes([1, 3, 4], [0, 2, 3, 9], []))
    assert found.rows.tolist() == [0, 2, 3, 5, 6]
    assert found.own.tolist() == found.market.tolist() == [0, 8, 7, 0, 5]
    assert found.closed_days == 3


def test_a_first_return_counts_from_the_markets_last_open_day():
    found = trace(quotes([3, 4], [0, 4], spell=[BASE, 0] * 2), quotes([1, 4], [1, 4]))
    assert (found.own.tolist(), found.market.tolist()) == ([0, 7, 0], [0, 15, 0])
    assert found.closed_days == 0


def test_a_missing_return_of_the_market_is_missing_for_the_firm_too():
    found = trace(quotes([1, 2, 3]), quotes([1, 2, 3], spell=[0, 1, 1]))
    assert found.own.tolist() == found.market.tolist() == [0, 0, 5]
