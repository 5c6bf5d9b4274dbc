"""Financial-statement VaR, Altman's Z-score and the agencies' rating scale, without a job."""

from obligor_models.altman import z_score
from obligor_models.rating_scale import rating_score
from obligor_models.statement_var import ValueAtRisk, value_at_risk

__all__ = ["ValueAtRisk", "rating_score", "value_at_risk", "z_score"]
