import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.special import erfcx

from obligor import merton
from obligor_models.merton import daily
from tests.models.merton.rolling_support import assets_by_bisection, call

METHODS = ["iterative", "mle", "two_equation", "naive"]


def firm(days=600, seed=3):
    random = np.random.default_rng(seed)
    assets = 100 * np.exp(np.cumsum(random.normal(0, 0.02, days)))
    debt = np.repeat(random.uniform(70, 90, days // 60), 60)
    rate = 0.03 + np.cumsum(random.normal(0, 2e-4, days))
    return call(assets, debt * np.exp(-rate), 0.3), debt, rate


@pytest.mark.parametrize("method", ["iterative", "mle"])
def test_each_window_is_what_it_would_be_alone(method):
    equity, debt, rate = firm()
    found = merton.rolling(equity, debt, rate, step=21, method=method)
    assert found.day[-1] == 599
    for at, day in enumerate(found.day):
        if day < 50:
            assert found.status[at] == "too_few_returns" and np.isnan(found.pd[at])
            continue
        alone = getattr(merton, method)(equity[max(day - 252, 0) : day + 1], debt[day], rate[day])
        assert found.distance_to_default[at] == approx(alone.distance_to_default, abs=1e-8)
        assert found.equity_vol[at] == approx(alone.equity_vol)


@pytest.mark.parametrize("debt_path", ["fixed", "as_known"])
@pytest.mark.parametrize("method", METHODS)
def test_the_drift_of_assets_is_their_mean_counted_return(method, debt_path):
    equity, debt, rate = firm()
    equity[[400, 470, 471]], debt[500] = np.nan, np.nan
    found = merton.rolling(
        equity, debt, rate, step=300, method=method, drift="assets", debt_path=debt_path
    )
    vol, strike = found.asset_vol[-1], debt * np.exp(-rate)
    if debt_path == "fixed":
        strike = strike[-1]
    if method == "naive":
        assets = equity + (debt if debt_path == "as_known" else debt[-1])
    else:
        assets = assets_by_bisection(equity, strike, vol) + 0 * strike
    returns = np.diff(np.log(assets))[-252:]
    assert found.n_returns[-1] == np.isfinite(returns).sum()
    assert found.drift[-1] == approx(np.nanmean(returns) * 252 + vol**2 / 2, abs=1e-8)
    if method == "iterative":
        assert vol == approx(np.nanstd(returns, ddof=1) * 252**0.5, rel=1e-8)


def test_the_return_on_equity_is_simple_and_unscaled():
    equity, debt, rate = firm()
    found = merton.rolling(equity, debt, rate, window=100, drift="equity_return", method="naive")
    assert found.drift[-1] == approx(equity[-1] / equity[-101] - 1)


@pytest.mark.parametrize("method", ["iterative", "mle"])
def test_meets_the_estimates_that_dtd_prints(method, shared):
    paths = pl.read_csv(shared / "reference/dtd_paths.csv")
    for row in pl.read_csv(shared / "reference/dtd_expected.csv").iter_rows(named=True):
        path = paths.filter(firm=row["firm"])
        n = path.height - 1
        # DtD's iterative method divides the variance by n, which is a year of fewer steps.
        steps = 20 * (n - 1) / n if method == "iterative" else 20
        found = merton.rolling(
            *path["equity", "debt", "rate"],
            window=n,
            method=method,
            drift="assets",
            debt_path="as_known",
            trading_days=steps,
        )
        vol = found.asset_vol[-1]
        drift = (found.drift[-1] - vol**2 / 2) * 20 / steps + vol**2 / 2
        assert [vol, drift] == approx([row[f"vol_{method}"], row[f"mu_{method}"]], abs=2e-7)


@pytest.mark.parametrize("method", ["iterative", "mle"])
def test_the_quick_solver_agrees_with_the_sure_one_on_the_hard_grid(method, monkeypatch):
    random = np.random.default_rng(8)
    grid = [(r, v) for r in np.logspace(-6, 6, 13) for v in np.geomspace(0.009, 4.8, 8)]
    paths = [np.exp(np.cumsum(random.standard_t(4, 300)) * vol / 22) for _, vol in grid]

    def solve():
        return [
            merton.rolling(path * 1e9, np.median(path) * 1e9 / ratio, 0.03, step=30, method=method)
            for path, (ratio, _) in zip(paths, grid, strict=True)
        ]

    quick = solve()
    monkeypatch.setattr(daily, "fit_windows", lambda *_: None)
    for ours, sure in zip(quick, solve(), strict=True):
        assert ours.status.tolist() == sure.status.tolist()
        assert ours.asset_vol == approx(sure.asset_vol, rel=1e-7, abs=0, nan_ok=True)
        ok = ours.status == "ok"
        priced = call(ours.asset_value, ours.debt * np.exp(-0.03), ours.asset_vol)
        assert priced[ok] == approx(ours.equity[ok], rel=1e-7)
    assert np.mean([(each.status[1:] == "ok").mean() for each in quick]) > 0.98


def test_the_polynomials_match_the_library():
    from numba import njit

    from obligor_models.vector_math import exp, log, scaled_tail

    @njit
    def evaluate(z):
        return exp(z), log(exp(z)), scaled_tail(z)

    z = np.r_[np.linspace(-10, 10, 2001), np.linspace(-690, 690, 501)]
    exps, logs, tails = np.array([evaluate(each) for each in z]).T
    assert exps == approx(np.exp(z), rel=1e-15, abs=0)
    assert logs == approx(z, rel=1e-15, abs=1e-13)
    assert tails == approx(erfcx(np.abs(z) / 2**0.5) / 2, rel=1e-13, abs=0)


@pytest.mark.parametrize("method", METHODS)
def test_a_window_with_no_solution_says_why(method):
    equity, debt, rate = firm()
    equity[100], equity[110], debt[120], rate[130], equity[300:] = np.nan, 0, 0, np.nan, 7
    found = merton.rolling(equity, debt, rate, method=method)
    assert found.status[[10, 100, 110, 120, 130, 140, 599]].tolist() == [
        *("too_few_returns", "missing_input", "non_positive_equity", "no_debt", "missing_input"),
        *("ok", "non_positive_volatility"),
    ]
    assert (np.isfinite(found.pd) == (found.status == "ok")).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"debt": [1, 2]}, "debt has 2 values"),
        ({"rate": 3.5}, "not in percent"),
        ({"method": "kmv"}, "Choose from"),
        ({"window": 20, "min_returns": 30}, "min_returns"),
        ({"step": 0}, "step"),
        ({"equity": np.ones((2, 99))}, "one firm"),
    ],
)
def test_refuses_arguments_that_cannot_be_meant(change, message):
    with pytest.raises(ValueError, match=message):
        merton.rolling(**{"equity": firm()[0], "debt": 80, "rate": 0.03, **change})
