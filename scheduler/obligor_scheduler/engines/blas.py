"""BLAS gets one thread: tasks fill the cores, and more would sum in an order of their own."""

import importlib
import os

from threadpoolctl import threadpool_limits


def limit_blas() -> threadpool_limits:
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        # SciPy brings its own BLAS, and a limit reaches only those that are loaded.
        importlib.import_module("scipy.linalg")
    return threadpool_limits(1)
