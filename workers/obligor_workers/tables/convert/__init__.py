"""This package converts a file's cells into the typed columns that a study asks for."""
