"""The Basel IRB formula, on scalars or arrays."""

from obligor_models.basel import asset_correlation, risk_weight

__all__ = ["asset_correlation", "risk_weight"]
