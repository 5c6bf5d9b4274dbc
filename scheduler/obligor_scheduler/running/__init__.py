"""This package finds what a job has left to do, and hands that to an engine."""
