"""Discrete-time hazards of default and of leaving, and the term structure of PDs that they give."""
