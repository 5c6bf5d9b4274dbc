"""Default hazards on plain arrays: the fit of one step, and the term structure of PDs.

Fit each step's hazard of default, and that of leaving, with `fit`. Give their predictions to
`curve`. The study `default-hazard` does both from a panel, and tests the result out of time.
"""

from obligor._labels import paired_by_label
from obligor_models.hazard import fitting as _fitting
from obligor_models.hazard import term_structure as _term_structure
from obligor_models.hazard.fitting import Fit
from obligor_models.hazard.term_structure import Curve

__all__ = ["Curve", "Fit", "curve", "fit"]

fit = paired_by_label(_fitting.fit)
curve = paired_by_label(_term_structure.curve)
