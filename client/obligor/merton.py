"""Merton's model on numbers, arrays, Series or DataFrames, without running a study."""

from obligor._labels import labelled
from obligor_models.merton import estimators as _estimators
from obligor_models.merton import rolling as _rolling
from obligor_models.merton.rolling import RollingSolution
from obligor_models.merton.solution import Solution

__all__ = ["RollingSolution", "Solution", "iterative", "mle", "naive", "rolling", "solve"]

solve = labelled(_estimators.solve)
naive = labelled(_estimators.naive)
iterative = labelled(_estimators.iterative, series="equity")
mle = labelled(_estimators.mle, series="equity")
rolling = labelled(_rolling.rolling, series="equity")
