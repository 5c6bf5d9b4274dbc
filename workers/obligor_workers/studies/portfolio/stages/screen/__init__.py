"""Checking the loans, and giving each its PD, its sector and its correlations."""
