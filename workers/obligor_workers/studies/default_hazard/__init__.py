"""Calibrated PDs for one to five years, from a panel and its defaults."""
