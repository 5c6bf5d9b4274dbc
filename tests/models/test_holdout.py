import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import OLS

from obligor_models.holdout import predict_held_out


@pytest.fixture
def data():
    random = np.random.default_rng(5)
    x = random.normal(size=(90, 3))
    return x @ [1, 2, 0.5] + random.normal(size=90), x, random.integers(0, 4, 90)


@pytest.mark.parametrize("earlier_only", [False, True])
def test_each_fold_is_predicted_by_a_fit_without_it(data, earlier_only):
    y, x, folds = data
    models = [[], [1], [0, 1, 2]]
    predictions = predict_held_out(y, x * [1e11, 1, 1e-6], folds, models, earlier_only=earlier_only)
    assert np.isnan(predictions[:, folds == 0]).all() == earlier_only
    for fold in (1, 2, 3):
        known = folds < fold if earlier_only else folds != fold
        for columns, predicted in zip(models, predictions, strict=True):
            design = np.column_stack([np.ones(90), x[:, columns]])
            direct = OLS(y[known], design[known]).fit().predict(design[folds == fold])
            assert_allclose(predicted[folds == fold], direct.clip(y[known].min(), y[known].max()))


def test_a_term_that_varies_only_in_the_held_out_fold_is_ignored_there(data):
    y, x, folds = data
    x[folds != 2, 2] = 0.3
    without, with_it = predict_held_out(y, x, folds, [[0, 1], [0, 1, 2]])
    assert_allclose(with_it[folds == 2], without[folds == 2])
