"""A loan book's loss distribution on arrays or Series, without running a study."""

from obligor._labels import paired_by_label
from obligor_models.portfolio import formulas as _formulas
from obligor_models.portfolio import simulation as _simulation
from obligor_models.portfolio.simulation import Simulation

__all__ = ["Simulation", "granularity_adjustment", "simulate"]

simulate = paired_by_label(_simulation.simulate)
granularity_adjustment = paired_by_label(_formulas.granularity_adjustment)
