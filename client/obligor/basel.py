"""The Basel IRB formula, on numbers, arrays or Series."""

from obligor._labels import labelled
from obligor_models import basel as _basel

__all__ = ["asset_correlation", "risk_weight"]

asset_correlation = labelled(_basel.asset_correlation)
risk_weight = labelled(_basel.risk_weight)
