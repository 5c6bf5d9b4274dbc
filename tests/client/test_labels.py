"""The model functions take pandas objects as pandas' users mean them."""

import inspect
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal, assert_equal

import obligor
from obligor import backtest, basel, default_correlation, merton, statement_var, vasicek

pytestmark = pytest.mark.filterwarnings("error")
COUNTS = [2, 11, 5, 30], [900, 1000, 1100, 1200]
SHARES = [0.01, 0.02, 0.05, 0.1], [0.1, 0.15, 0.2, 0.25]
FIRMS = [3, 40, 7, 9], [0.8, 0.5, 0.4, 0.3], [10, 25, 5, 30], [0.05, 0.01, 0.02, 0.03]
CALLS = [
    (merton.solve, FIRMS),
    (merton.naive, FIRMS),
    (basel.risk_weight, SHARES),
    (basel.asset_correlation, (SHARES[0], ["sme", "bank", "mortgage", "revolving"])),
    *((test, (*COUNTS, SHARES[0])) for test in (backtest.binomial_p, backtest.jeffreys_p)),
    *((test, (*COUNTS, *SHARES)) for test in (backtest.correlated_p, backtest.multi_year_p)),
    *((each, COUNTS) for each in (backtest.prudent_pds, backtest.auc_of_classes)),
    (backtest.auc_interval, ([1, 2, 3, 4], [0, 1, 0, 1])),
    *((each, COUNTS) for each in (default_correlation.mle, default_correlation.jdp)),
    (default_correlation.between_classes, (*COUNTS, [1, 9, 2, 4], COUNTS[1])),
    (default_correlation.fisher_interval, (SHARES[1], COUNTS[1])),
    *((each, (SHARES[0], *SHARES)) for each in (vasicek.cdf, vasicek.pdf, vasicek.quantile)),
    (statement_var.z_score, (*SHARES, *SHARES, FIRMS[0])),
]


def plain(result):
    return vars(result) if hasattr(result, "__dict__") else result


@pytest.mark.parametrize(("function", "arguments"), CALLS)
def test_series_in_another_order_are_paired_by_label(function, arguments):
    first, *others = (pd.Series(values, list("dbca")) for values in arguments)
    shuffled = function(first, *(each.sort_index() for each in others))
    assert_equal(plain(shuffled), plain(function(*arguments)))


@pytest.mark.parametrize("labels", [["x", "y"], ["a", "a"], [0, 1]])
def test_other_labels_are_paired_by_position_with_a_warning(labels):
    pds, lgds = pd.Series([0.01, 0.02], ["b", "a"]), pd.Series([0.3, 0.6], labels)
    with pytest.warns(UserWarning, match="pd and lgd have different labels") as caught:
        weights = basel.risk_weight(pds, lgds)
    assert caught[0].filename == __file__
    assert_array_equal(weights, basel.risk_weight([0.01, 0.02], [0.3, 0.6]))


def test_repeated_labels_in_one_order_need_no_warning():
    pds = pd.Series([0.01, 0.02], ["a", "a"])
    assert basel.risk_weight(pds, pds * 10, keep_index=True).index.equals(pds.index)


def test_a_result_can_keep_the_index():
    equity, debt = pd.Series({"b": 3.0, "a": 40.0}), pd.Series({"a": 25.0, "b": 10.0})
    frame = merton.solve(equity, 0.8, debt, 0.05, keep_index=True)
    assert list(frame.index) == ["b", "a"]
    assert frame.loc["b", "pd"] == merton.solve(3, 0.8, 10, 0.05).pd
    assert len(merton.solve(3, 0.8, 10, 0.05, keep_index=True)) == 1


def test_two_frames_are_paired_on_both_axes():
    equity = pd.DataFrame([[3.0, 4.0], [5.0, 6.0]], ["y1", "y2"], ["a", "b"])
    frame = merton.solve(equity, 0.8, (equity**2).iloc[::-1, ::-1], 0.05, keep_index=True)
    assert frame.loc[("y2", "a"), "pd"] == merton.solve(5, 0.8, 25, 0.05).pd


@pytest.fixture(scope="module")
def wide():
    steps = np.random.default_rng(0).normal(0, [0.01, 0.02, 0.04], (60, 3))
    days = pd.bdate_range("2024-01-01", periods=60)
    return pd.DataFrame(50 * np.exp(steps.cumsum(axis=0)), days, ["c", "a", "b"])


@pytest.mark.parametrize("method", [merton.iterative, merton.mle])
@pytest.mark.parametrize(
    "arrange",
    [
        lambda wide: wide,
        lambda wide: wide.T,
        lambda wide: wide[::-1],
        lambda wide: wide.reset_index(),
        lambda wide: wide.reset_index(drop=True),
        lambda wide: wide.set_axis(wide.index.astype(str)),
        lambda wide: wide.set_axis(wide.index.date),
        lambda wide: pl.from_pandas(wide.reset_index()),
    ],
)
def test_daily_values_may_run_down_or_across(method, arrange, wide):
    for debt, in_order in ((80, 80), (pd.Series({"a": 70, "b": 90, "c": 80}), [80, 70, 90])):
        found = method(arrange(wide), debt, 0.02, keep_index=True)
        assert list(found.index) == ["c", "a", "b"]
        assert_array_equal(found["pd"], method(wide.to_numpy().T, in_order, 0.02).pd)


def test_a_frame_with_no_labels_keeps_a_row_for_each_firm(wide):
    assert merton.iterative(pd.DataFrame(wide.to_numpy().T), 80, 0.02).pd.shape == (3,)
    with pytest.warns(UserWarning, match="which way round"):
        merton.iterative(pd.DataFrame(wide.to_numpy()), 80, 0.02)


def test_rolling_windows_keep_their_dates(wide):
    debt = pd.Series(np.arange(60.0) + 50, wide.index)
    found = merton.rolling(wide.a[::-1], debt, 0.02, window=20, step=10, keep_index=True)
    assert found.index.equals(wide.index[9::10])
    expected = merton.rolling(wide.a.to_numpy(), debt.to_numpy(), 0.02, window=20, step=10)
    assert_array_equal(found["pd"], expected.pd)


def test_loss_rates_may_have_years_down():
    rates = vasicek.sample((2, 30), 0.02, [[0.05], [0.3]], seed=1)
    frame = pd.DataFrame(rates.T, range(1990, 2020), ["calm", "wild"])
    assert vasicek.fit(frame, keep_index=True).rho["wild"] == vasicek.fit(rates[1]).rho
    pool = vasicek.fit_pool(frame, pd.Series({"wild": 1, "calm": 3}))
    assert pool.rho == vasicek.fit_pool(rates, [3, 1]).rho


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_each_loan_may_have_its_own_asset_class(dtype):
    classes = ["sovereign", "sme", "mortgage", "financial", "revolving"]
    found = basel.risk_weight(1e-4, asset_class=pd.Series(classes, dtype=dtype), regime="basel3")
    each = [basel.risk_weight(1e-4, asset_class=name, regime="basel3") for name in classes]
    assert found.tolist() == each
    with pytest.raises(ValueError, match="asset_class is 'retail'"):
        basel.risk_weight(0.01, asset_class=pd.Series(["sme", "retail"], dtype=dtype))


def test_the_functions_can_be_sent_to_other_processes():
    modules = [getattr(obligor, name) for name in obligor.__all__]
    exported = [getattr(m, name) for m in modules if inspect.ismodule(m) for name in m.__all__]
    for function in filter(inspect.isfunction, exported):
        assert pickle.loads(pickle.dumps(function)) is function
