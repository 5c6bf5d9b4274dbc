"""This package puts the converted pieces of an input together, and accounts for every row."""
