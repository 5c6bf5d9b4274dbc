import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import ndtr

from obligor import merton
from obligor_models.merton.solution import asset_correlation


def residual(found):
    """The larger relative error in the two equations, from V and σ_V alone."""
    spread = found.asset_vol * np.sqrt(found.horizon)
    strike = found.debt * np.exp(-found.rate * found.horizon)
    d1 = np.log(found.asset_value / strike) / spread + spread / 2
    exposure = found.asset_value * ndtr(d1)
    price = (exposure - strike * ndtr(d1 - spread)) / found.equity
    vol = exposure * found.asset_vol / (found.equity * found.equity_vol)
    return np.maximum(abs(price - 1), abs(vol - 1))


def test_meets_hulls_worked_example():
    # Hull, Options, Futures, and Other Derivatives: V = 12.40, σ_V = 21.23%, PD = 12.7%.
    found = merton.solve(equity=3, equity_vol=0.8, debt=10, rate=0.05)
    assert (found.asset_value, found.asset_vol) == approx((12.40, 0.2123), rel=5e-4)
    assert found.pd_risk_neutral == approx(0.127, abs=5e-4)
    assert found.kmv_distance == approx((12.3954 - 10) / (12.3954 * 0.2123), rel=1e-3)
    assert isinstance(found.asset_value, float)
    assert found.status == "ok"


@pytest.mark.parametrize("horizon", [0.25, 1, 5, 10])
@pytest.mark.parametrize("rate", [-0.02, 0, 0.15])
def test_solves_the_whole_hard_grid(horizon, rate):
    ratio, vol, unit = np.meshgrid(
        np.logspace(-6, 6, 97), np.geomspace(0.009, 4.8, 80), np.logspace(0, 14, 5)
    )
    found = merton.solve(ratio * unit, vol, unit, rate, horizon)
    assert (found.status == "ok").all()
    assert residual(found).max() < 1e-8


@given(st.floats(-6, 6), st.floats(0.009, 4.8), st.floats(-0.03, 0.3), st.floats(0.25, 10))
def test_the_unit_of_money_changes_no_pd(log_ratio, vol, rate, horizon):
    units, millions = (
        merton.solve(10**log_ratio * unit, vol, unit, rate, horizon) for unit in (1, 1e6)
    )
    assert residual(millions) < 1e-8
    assert millions.pd == approx(units.pd, rel=1e-7, abs=1e-15)


def test_leverage_cancels_out_of_the_correlation():
    found = merton.solve(np.logspace(-3, 3, 25), 0.6, 1, 0.03)
    assert asset_correlation(found, 1.2, 0.2) == approx((1.2 * 0.2 / 0.6) ** 2, rel=1e-9)


def test_a_higher_drift_lowers_only_the_real_pd():
    neutral, real = (merton.solve(3, 0.8, 10, 0.05, drift=drift) for drift in (None, 0.1))
    assert neutral.pd == neutral.pd_risk_neutral == real.pd_risk_neutral
    assert real.distance_to_default - neutral.distance_to_default == approx(0.05 / real.asset_vol)


@pytest.mark.parametrize("method", [merton.solve, merton.naive])
def test_a_bad_row_gets_a_status_and_no_number(method):
    rows = {
        "ok": (3, 0.8, 10, 0.05),
        "non_positive_equity": (-3, 0.8, -10, 0.05),
        "no_debt": (3, 0.8, 0, 0.05),
        "non_positive_volatility": (3, 0, 10, 0.05),
        "missing_input": (3, 0.8, 10, np.nan),
    }
    found = method(*zip(*rows.values(), strict=True))
    assert found.status.tolist() == list(rows)
    assert np.isnan([found.asset_value[1:], found.asset_vol[1:], found.pd[1:]]).all()


def test_equity_lost_in_rounding_is_not_solved():
    assert merton.solve(1e-13, 0.5, 1, 0).status == "not_solved"


def test_naive_follows_bharath_and_shumway():
    found = merton.naive(equity=40, equity_vol=0.5, debt=60, rate=0.02)
    assert (found.asset_value, found.asset_vol) == approx((100, 0.4 * 0.5 + 0.6 * 0.175))


def test_percent_and_a_bad_horizon_do_not_pass_in_silence():
    with pytest.warns(UserWarning, match="rate is above 100%"):
        merton.solve(3, 0.8, 10, 5)
    with pytest.raises(ValueError, match="horizon"):
        merton.solve(3, 0.8, 10, 0.05, 0)
