import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from obligor.statement_var import value_at_risk, z_score

SETTINGS = st.fixed_dictionaries(
    {
        "method": st.sampled_from(["normal", "historical"]),
        "aggregation": st.sampled_from(["sum", "independent", "covariance"]),
        "min_quarters": st.integers(2, 8),
        "confidence": st.floats(0.55, 0.999),
    }
)
SEEDS = st.integers(0, 2**32)


def ragged_panel(seed):
    """Interleaved firms of unequal length, with gaps."""
    random = np.random.default_rng(seed)
    changes = random.normal(size=(60, 3)) + random.normal(size=(60, 1))
    changes[random.random(changes.shape) < 0.1] = np.nan
    return changes, random.choice(["a", "b", "c"], 60, p=[0.6, 0.3, 0.1])


def by_definition(past, method, aggregation, min_quarters, confidence):
    series = [item[~np.isnan(item)] for item in past.T]
    if min(map(len, series)) < min_quarters:
        return np.nan
    if method == "normal":
        items = np.array([1.65 * item.std(ddof=1) for item in series])
    else:
        items = np.array([max(-np.quantile(item, 1 - confidence), 0) for item in series])
    if aggregation != "covariance":
        return items.sum() if aggregation == "sum" else np.linalg.norm(items)
    whole = past[~np.isnan(past).any(axis=1)]
    if len(whole) < min_quarters:
        return np.nan
    return np.sqrt(max(items @ np.corrcoef(whole.T) @ items, 0))


@given(SEEDS, SETTINGS)
def test_every_method_and_aggregation_meets_its_definition(seed, settings):
    changes, firm = ragged_panel(seed)
    expected = [by_definition(changes[:n][firm[:n] == firm[n]], **settings) for n in range(60)]
    assert_allclose(value_at_risk(changes, firm, **settings).total, expected, 1e-9, 1e-7)


@given(SEEDS, SETTINGS, st.integers(0, 59))
def test_a_row_sees_neither_itself_nor_later_rows(seed, settings, row):
    changes, firm = ragged_panel(seed)
    altered = np.vstack([changes[:row], 1e6 * ragged_panel(seed + 1)[0][row:]])
    before, after = (value_at_risk(c, firm, **settings).total for c in (changes, altered))
    assert_array_equal(before[: row + 1], after[: row + 1])


@given(SEEDS, SETTINGS)
def test_other_firms_change_not_one_bit(seed, settings):
    changes, firm = ragged_panel(seed)
    changes[firm == "a"] *= 1e12
    together = value_at_risk(changes, firm, **settings).total[firm == "b"]
    assert_array_equal(together, value_at_risk(changes[firm == "b"], **settings).total)


def test_covariance_is_the_var_of_the_items_added_up():
    changes = np.random.default_rng(1).normal(size=(41, 3)).cumsum(axis=1)
    changes[:, 1] = 0
    var = value_at_risk(changes, aggregation="covariance", multiplier=2.33)
    assert var.total[40] == pytest.approx(2.33 * changes[:40].sum(axis=1).std(ddof=1), rel=1e-12)
    assert np.isnan(var.total[:40]).all()


def test_a_large_level_costs_no_precision():
    wobble = np.tile([0.0, 1.0], 30)
    assert_allclose(value_at_risk(1e9 + wobble).total, value_at_risk(wobble).total, rtol=1e-6)


def test_no_rows_give_no_values():
    assert value_at_risk(np.empty((0, 2)), [], aggregation="covariance").total.shape == (0,)


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("method", "monte_carlo"),
        ("aggregation", "mean"),
        ("min_quarters", 1),
        ("multiplier", 0),
        ("confidence", 95),
        ("firm", [1, 2]),
    ],
)
def test_a_bad_argument_is_named(argument, value):
    with pytest.raises(ValueError, match=argument):
        value_at_risk([0.1, 0.2, 0.3], **{argument: value})


def test_z_score_annualises_only_the_flows():
    assert z_score(0.1, 0.2, 0.12, 2, 1.2) == pytest.approx(0.12 + 0.28 + 0.396 + 1.2 + 1.2)
    assert z_score(0.1, 0.2, 0.03, 2, 0.3, periods_per_year=4) == pytest.approx(3.196)
