"""The Vasicek distribution of a large portfolio's loss rate, and its fits to observed rates.

Every function works on loss rates, at an `lgd` of 0.45 unless you give it. For default rates,
give `lgd=1`.
"""

from obligor._labels import labelled, paired_by_label
from obligor_models.vasicek import distribution as _distribution
from obligor_models.vasicek import fits as _fits
from obligor_models.vasicek.fits import Fit

__all__ = ["Fit", "cdf", "fit", "fit_pool", "pdf", "quantile", "sample"]

cdf = labelled(_distribution.cdf)
pdf = labelled(_distribution.pdf)
quantile = labelled(_distribution.quantile)
sample = paired_by_label(_distribution.sample)
fit = labelled(_fits.fit, series="rates")
fit_pool = paired_by_label(_fits.fit_pool, series="rates")
