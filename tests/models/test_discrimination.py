import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

from obligor.backtest import auc_interval, auc_of_classes


def test_the_standard_error_is_delongs():
    random = np.random.default_rng(0)
    defaulted = np.arange(90) < 25
    risk = (random.standard_normal(90) + defaulted).round(1)
    wins = (1 + np.sign(risk[defaulted, None] - risk[~defaulted])) / 2
    variance = wins.mean(axis=1).var(ddof=1) / 25 + wins.mean(axis=0).var(ddof=1) / 65
    found = auc_interval(risk, defaulted)
    assert (found.value, found.standard_error) == approx((wins.mean(), np.sqrt(variance)))


def test_copies_of_a_firms_row_add_no_evidence():
    risk, defaulted = [1, 4, 2, 6, 3, 5, 7], [0, 0, 1, 1, 0, 0, 1]
    copied = auc_interval(5 * risk, 5 * defaulted, clusters=5 * list("abcdefg"))
    assert vars(copied) == approx(vars(auc_interval(risk, defaulted)))


def test_counts_by_class_stand_for_their_rows():
    defaults, obligors = np.array([1, 0, 4, 9]), np.array([60, 30, 40, 20])
    ranks = np.repeat([0, 1, 2, 3, 0, 1, 2, 3], [*defaults, *(obligors - defaults)])
    by_row = auc_interval(ranks, np.arange(150) < 14)
    assert vars(auc_of_classes(defaults, obligors)) == approx(vars(by_row))


def test_the_clustered_interval_covers_where_the_plain_one_does_not():
    random, truth = np.random.default_rng(1), ndtr(1.2 / np.sqrt(2))
    firm = np.repeat(np.arange(200), 6)
    covered = []
    for _ in range(400):
        persistent = 0.9 * random.standard_normal(200)[firm]
        risk = 1.2 * (firm < 30) + persistent + np.sqrt(0.19) * random.standard_normal(1200)
        both = auc_interval(risk, firm < 30, clusters=firm), auc_interval(risk, firm < 30)
        covered.append([found.lower < truth < found.upper for found in both])
    clustered, plain = np.mean(covered, axis=0)
    assert plain < 0.75 and 0.93 < clustered < 0.98


def test_what_has_no_interval_or_no_area():
    assert np.isnan(auc_interval([1, 2], [0, 0]).value)
    assert np.isnan(auc_interval([1, 2, 3], [0, 1, 0]).lower)
    perfect = auc_interval([1, 2, 3, 4], [0, 0, 1, 1])
    assert perfect.value == 1 and np.isnan(perfect.lower)
    with pytest.raises(ValueError, match="0 or 1 for defaulted"):
        auc_interval([1, 2], [0, 2])
