"""Back-tests of assigned PDs, prudent PDs for classes with few defaults, and the AUC.

A test's p-value is the chance of at least as many defaults as were seen if the PD is right, so a
small one says that the PD is too low. Numbers, lists, arrays and Series will do.
"""

from obligor._labels import labelled, paired_by_label
from obligor_models import backtest as _backtest
from obligor_models import discrimination as _discrimination
from obligor_models import prudent as _prudent
from obligor_models.discrimination import Auc

__all__ = [
    "Auc",
    "auc_interval",
    "auc_of_classes",
    "binomial_p",
    "correlated_p",
    "jeffreys_p",
    "multi_year_p",
    "prudent_pds",
]

binomial_p = labelled(_backtest.binomial_p)
jeffreys_p = labelled(_backtest.jeffreys_p)
correlated_p = labelled(_backtest.correlated_p)
multi_year_p = paired_by_label(_backtest.multi_year_p)
prudent_pds = labelled(_prudent.prudent_pds)
auc_interval = paired_by_label(_discrimination.auc_interval)
auc_of_classes = paired_by_label(_discrimination.auc_of_classes)
