import numpy as np
import pytest
from scipy import stats

from obligor_models.regression import NotEstimableError
from obligor_models.two_samples import compare, compare_paired

FIRST = np.arange(12) < 5


def test_the_rank_sum_allows_for_ties_and_has_the_sign_of_the_difference():
    values = np.array([1, 1, 0, 1, 1, 0, 0, 1, 0, 0, 0, 0.0])
    ours = compare(values, FIRST, np.arange(12)).rank_sum
    theirs = stats.mannwhitneyu(values[:5], values[5:], use_continuity=False, method="asymptotic")
    assert ours.p == pytest.approx(theirs.pvalue)
    assert ours.value == pytest.approx(stats.norm.isf(theirs.pvalue / 2))


def test_a_group_of_one_firm_has_no_clustered_test():
    tests = compare(np.arange(12.0), FIRST, np.arange(12) // 5)
    assert np.isnan(tests.clustered.p)
    assert tests.pooled.p < 0.001


@pytest.mark.parametrize(
    ("values", "first", "status"),
    [(np.arange(12.0), np.arange(12) < 1, "too_few_rows"), (FIRST * 0.1, FIRST, "no_variation")],
)
def test_thin_groups_have_a_status(values, first, status):
    with pytest.raises(NotEstimableError, match=status):
        compare(values, first, np.arange(12))


def test_copies_of_a_row_add_no_evidence():
    differences = np.random.default_rng(0).normal(0.5, 1, 12)
    ours = compare_paired(differences.repeat(9), np.arange(12).repeat(9))
    assert (ours.value, ours.p) == pytest.approx(tuple(stats.ttest_1samp(differences, 0)))
