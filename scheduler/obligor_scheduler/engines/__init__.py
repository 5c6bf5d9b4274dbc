"""Engines submit, poll and cancel. Placement and transport belong to Dask and Celery."""
