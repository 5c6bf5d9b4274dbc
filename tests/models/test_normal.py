import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtr, owens_t

from obligor_models.normal import bivariate_cdf

limits = st.floats(-8, 8)
correlations = st.floats(-1, 1)


def by_conditioning(h, k, rho):
    def integrand(x):
        return np.exp(log_ndtr((k - rho * x) / np.sqrt(1 - rho**2)) - x * x / 2)

    near_the_limit = h - np.geomspace(1e-4, 10, 12)
    area, _ = quad(integrand, h - 30, h, points=near_the_limit, epsabs=0, epsrel=1e-12, limit=200)
    return area / np.sqrt(2 * np.pi)


@pytest.mark.parametrize("rho", [-0.9, -0.3, -1e-6, 1e-6, 0.12, 0.6, 0.99])
def test_keeps_relative_accuracy_in_the_tails(rho):
    for h, k in [(-7, -7), (-12, -2), (-3.4, -3.4), (-5, 5), (-5, 4.99), (0.3, 2), (-20, 8)]:
        assert bivariate_cdf(h, k, rho) == pytest.approx(by_conditioning(h, k, rho), 1e-9, abs=0)


@given(correlations)
def test_meets_the_orthant_formula(rho):
    assert bivariate_cdf(0, 0, rho) == pytest.approx(np.arccos(-rho) / (2 * np.pi), abs=1e-13)


@given(limits, st.floats(0, 1))
def test_meets_owens_function_on_the_diagonal(h, rho):
    expected = ndtr(h) - 2 * owens_t(h, np.sqrt((1 - rho) / (1 + rho)))
    assert bivariate_cdf(h, h, rho) == pytest.approx(expected, abs=1e-13)


@given(limits, limits, correlations)
def test_two_quadrants_make_a_margin(h, k, rho):
    both = bivariate_cdf(h, k, rho) + bivariate_cdf(h, -k, -rho)
    assert both == pytest.approx(ndtr(h), rel=1e-9, abs=0)


def test_limits_and_gaps():
    h = [np.inf, -np.inf, 1, 1, np.nan, 0]
    rho = [0.3, -0.3, 1, -1, 0.3, np.nan]
    expected = [ndtr(0.5), 0, ndtr(0.5), ndtr(0.5) - ndtr(-1), np.nan, np.nan]
    np.testing.assert_allclose(bivariate_cdf(h, 0.5, rho), expected, rtol=1e-14)


def test_broadcasts_and_refuses_an_impossible_correlation():
    assert bivariate_cdf(np.zeros((3, 1)), np.zeros(4), 0.2).shape == (3, 4)
    with pytest.raises(ValueError, match=r"rho must lie in \[-1, 1\], and is 1.2"):
        bivariate_cdf(0, 0, [0.5, 1.2])
