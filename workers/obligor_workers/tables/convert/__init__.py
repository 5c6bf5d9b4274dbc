"""Turning a file's cells into the typed columns that a study asks for."""
