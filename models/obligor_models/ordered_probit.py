"""The ordered probit: P(y ≤ level j) = N(cut_j − x'β).

The log-likelihood is concave, so Newton's method with exact derivatives needs a handful of passes
over the rows, where numerical derivatives would need hundreds.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from obligor_models.arrays import Floats, Ints
from obligor_models.regression import Clustering, Inference, NotEstimableError, infer

MAX_STEPS = 60
TOLERANCE = 1e-8  # On a step, in standard deviations of the latent error.
# A direction with less information than this, per row, is one that the likelihood never stops
# rising in.
FLAT = 1e-12


@dataclass(frozen=True)
class OrderedProbit:
    levels: Floats
    """The distinct values of y, rising."""
    estimate: Floats
    """β, then the cut above each level but the last."""
    classical: Inference
    clustered: Inference
    log_likelihood: float
    pseudo_r2: float
    """McFadden's, against the model with cuts alone."""


def fit_ordered_probit(y: Floats, x: Floats, clustering: Clustering) -> OrderedProbit:
    """`y` has shape (rows,). `x` has shape (rows, terms), with no constant or collinear term."""
    levels, codes, counts = np.unique(y, return_inverse=True, return_counts=True)
    terms = x.shape[1]
    if levels.size < 2:
        raise NotEstimableError("constant_dependent")
    if y.size <= terms + levels.size:
        raise NotEstimableError("too_few_rows")

    # Standard units keep a term in billions and one in basis points equally accurate.
    centre, spread = x.mean(axis=0), x.std(axis=0)
    standard = x - centre
    standard /= spread
    cuts_alone = np.concatenate([np.zeros(terms), ndtri(np.cumsum(counts)[:-1] / y.size)])
    best = _maximise(standard, codes, cuts_alone)

    to_given_units = np.eye(cuts_alone.size)
    to_given_units[:terms, :terms] /= spread
    to_given_units[terms:, :terms] = centre / spread
    estimate = to_given_units @ best.parameters
    weights = to_given_units @ np.linalg.inv(best.information())
    clustered = np.array([clustering.variance(best.scores_along(row)) for row in weights])
    return OrderedProbit(
        levels=levels,
        estimate=estimate,
        classical=infer(estimate, np.diag(weights @ to_given_units.T), np.inf),
        clustered=infer(estimate, clustered, np.inf),
        log_likelihood=best.value,
        pseudo_r2=float(1 - best.value / (counts @ np.log(counts / y.size))),
    )


class _Likelihood:
    """At one set of parameters. A row contributes ln(N(upper) − N(lower))."""

    def __init__(self, x: Floats, codes: Ints, parameters: Floats) -> None:
        self.parameters, self._x, self._codes = parameters, x, codes
        slopes, cuts = np.split(parameters, [x.shape[1]])
        index = x @ slopes
        edges = np.concatenate([[-np.inf], cuts, [np.inf]])
        lower, upper = edges[codes] - index, edges[codes + 1] - index
        # Mirrored into the left tail, an outlier's probability does not round to zero.
        near, far = log_ndtr(np.minimum(upper, -lower)), log_ndtr(np.minimum(lower, -upper))
        log_p = near + np.log(-np.expm1(far - near))
        self.value = float(log_p.sum())

        log_scale = log_p + np.log(2 * np.pi) / 2
        self._at_lower, self._at_upper = (np.exp(-(z**2) / 2 - log_scale) for z in (lower, upper))
        self._lower, self._upper = (np.where(np.isinf(z), 0, z) for z in (lower, upper))

    def gradient(self) -> Floats:
        slopes = (self._at_lower - self._at_upper) @ self._x
        return np.concatenate([slopes, self._by_cut(-self._at_lower, self._at_upper)])

    def scores_along(self, direction: Floats) -> Floats:
        """Each row's gradient times `direction`."""
        slopes, cuts = np.split(direction, [self._x.shape[1]])
        index, edges = self._x @ slopes, np.pad(cuts, 1)
        below, above = edges[self._codes] - index, edges[self._codes + 1] - index
        return self._at_upper * above - self._at_lower * below

    def information(self) -> Floats:
        """Minus the Hessian, from each row's second derivatives in its two bounds."""
        lower = self._at_lower * (self._at_lower - self._lower)
        upper = self._at_upper * (self._at_upper + self._upper)
        both = -self._at_lower * self._at_upper
        by_lower, by_upper = lower + both, upper + both
        slopes = np.array([(term * (by_lower + by_upper)) @ self._x for term in self._x.T])
        mixed = -np.array([self._by_cut(by_lower * term, by_upper * term) for term in self._x.T])
        beside = np.bincount(self._codes, both)[1:-1]
        cuts = np.diag(self._by_cut(lower, upper)) + np.diag(beside, 1) + np.diag(beside, -1)
        return np.block([[slopes, mixed], [mixed.T, cuts]])

    def _by_cut(self, as_lower: Floats, as_upper: Floats) -> Floats:
        """Sums over the rows that each cut bounds from below and from above."""
        sums = np.bincount(self._codes, as_lower)[1:] + np.bincount(self._codes, as_upper)[:-1]
        return sums.astype(np.float64)


def _maximise(x: Floats, codes: Ints, start: Floats) -> _Likelihood:
    current = _Likelihood(x, codes, start)
    for _ in range(MAX_STEPS):
        information = current.information()
        if np.linalg.eigvalsh(information)[0] < FLAT * codes.size:
            raise NotEstimableError("separated")
        step = np.linalg.solve(information, current.gradient())
        if np.abs(step).max() < TOLERANCE:
            return current
        # Halve the step until the cuts stay in order and the fit is no worse, rounding aside.
        floor = current.value * (1 + 1e-12)
        for length in 0.5 ** np.arange(MAX_STEPS):
            parameters = current.parameters + length * step
            in_order = (np.diff(parameters[x.shape[1] :]) > 0).all()
            if in_order and (trial := _Likelihood(x, codes, parameters)).value >= floor:
                current = trial
                break
    raise NotEstimableError("no_convergence")
