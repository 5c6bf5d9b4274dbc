import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.discrete.discrete_model import Probit
from statsmodels.miscmodels.ordinal_model import OrderedModel

from obligor_models.ordered_probit import fit_ordered_probit
from obligor_models.regression import Clustering, NotEstimableError

FIRMS = np.arange(400) // 8


def simulate(cuts):
    random = np.random.default_rng(3)
    x = random.normal(1, 2, (400, 2))
    latent = x @ [0.5, -0.3] + 0.6 * random.normal(size=50)[FIRMS] + 0.8 * random.normal(size=400)
    return np.searchsorted(cuts, latent).astype(float), x


def test_it_agrees_with_statsmodels():
    y, x = simulate([-1, 0, 0.4, 1.5])
    fit = fit_ordered_probit(y, x, Clustering(FIRMS))
    model = OrderedModel(y, x)
    theirs = model.fit(method="newton", disp=False)
    bread = theirs.cov_params()
    totals = model.score_obs(theirs.params).reshape(50, 8, -1).sum(axis=1)
    sandwich = 50 / 49 * bread @ totals.T @ totals @ bread

    cuts = model.transform_threshold_params(theirs.params)[1:-1]
    assert_allclose(fit.estimate, [*theirs.params[:2], *cuts], atol=1e-5)
    # Past the first cut, statsmodels' parameters are the logarithms of the steps between cuts.
    assert_allclose(fit.classical.std_error[:3], theirs.bse[:3], rtol=1e-4)
    assert_allclose(fit.classical.p[:3], theirs.pvalues[:3], atol=1e-6)
    assert_allclose(fit.clustered.std_error[:3], np.sqrt(np.diag(sandwich))[:3], rtol=1e-4)
    assert fit.log_likelihood == pytest.approx(theirs.llf, abs=1e-6)
    assert fit.pseudo_r2 == pytest.approx(theirs.prsquared, abs=1e-6)


def test_two_levels_are_a_probit():
    y, x = simulate([0.2])
    fit = fit_ordered_probit(y, x, Clustering(FIRMS))
    theirs = Probit(y, np.column_stack([x, -np.ones(400)])).fit(disp=False)
    assert_allclose(fit.estimate, theirs.params, rtol=1e-7)
    assert_allclose(fit.classical.std_error, theirs.bse, rtol=1e-7)


def test_units_change_no_t_statistic():
    y, x = simulate([-1, 0, 1])
    plain, scaled = (fit_ordered_probit(y, x * u, Clustering(FIRMS)) for u in (1, [1e12, 1e-9]))
    assert_allclose(scaled.clustered.t, plain.clustered.t, rtol=1e-8)


@pytest.mark.parametrize("size", [1e2, 1e4, 1e6])
def test_a_wild_row_that_the_model_explains_changes_nothing(size):
    y, x = simulate([-1, 0, 1])
    plain = fit_ordered_probit(y, x, Clustering(FIRMS))
    wild = fit_ordered_probit(
        np.append(y, 3), np.vstack([x, [size, 0]]), Clustering(np.append(FIRMS, 0))
    )
    assert_allclose(wild.estimate, plain.estimate, rtol=1e-5)


def test_a_wild_row_against_the_model_still_has_a_maximum():
    y, x = simulate([-1, 0, 1])
    x[np.argmin(y), 0] = 1e4
    fit = fit_ordered_probit(y, x, Clustering(FIRMS))
    theirs = OrderedModel(y, x / x.std(axis=0)).fit(method="bfgs", disp=False)
    assert theirs.llf - 1e-9 <= fit.log_likelihood < theirs.llf + 0.1


def test_a_likelihood_without_a_maximum_gives_no_estimate():
    y, x = simulate([-1, 0, 1])
    only_in_the_best = (y == 0) & (np.arange(400) < 100)
    for regressors in (y[:, None] + x[:, :1] / 100, np.column_stack([x, only_in_the_best])):
        with pytest.raises(NotEstimableError, match="separated"):
            fit_ordered_probit(y, regressors, Clustering(FIRMS))
