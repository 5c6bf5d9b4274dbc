"""Financial-statement VaR, Altman's Z-score and the agencies' rating scale, without a job."""

from obligor._labels import labelled, paired_by_label
from obligor_models import altman as _altman
from obligor_models import statement_var as _statement_var
from obligor_models.rating_scale import rating_score
from obligor_models.statement_var import ValueAtRisk

__all__ = ["ValueAtRisk", "rating_score", "value_at_risk", "z_score"]

value_at_risk = paired_by_label(_statement_var.value_at_risk)
z_score = labelled(_altman.z_score)
