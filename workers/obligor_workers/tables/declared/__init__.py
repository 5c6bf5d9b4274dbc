"""This package holds what a study asks of a table, and the user's settings for reading it."""
