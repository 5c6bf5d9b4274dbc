"""Putting the converted pieces of an input together, and accounting for every row."""
