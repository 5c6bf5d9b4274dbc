"""Settings for a process that is Obligor's own. A library must not make them in its caller's."""

import gc
import os
import re
import sys

# The parameters of glibc's `mallopt`.
TRIM_THRESHOLD, TOP_PAD, MMAP_THRESHOLD = -1, -2, -3
MEGABYTE = 1 << 20
KEPT_MILLISECONDS = 10_000
"""To keep it for a minute makes a job no faster, and its peak a tenth higher."""
POLARS_DEFAULTS = re.compile(r"dirty_decay_ms:500,muzzy_decay_ms:-?\d+,?")
"""A process that loads Polars passes these on to its children, where they look like a choice."""


def tune_process() -> None:
    """Call it before NumPy and Polars load."""
    # Tasks fill the cores already.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Imports make many objects and little garbage.
    gc.set_threshold(100_000)
    # A thread that comes back from Polars or a hash leaves a core idle while it waits for the GIL.
    sys.setswitchinterval(0.0005)
    _keep_freed_memory()


def _keep_freed_memory() -> None:
    """Polars, PyArrow and NumPy would each hand it back, only to fault it in for the next task."""
    # What one of jemalloc's arenas holds is of no use to the threads of another.
    arenas = max((os.cpu_count() or 1) // 2, 1)
    jemalloc = f"dirty_decay_ms:{KEPT_MILLISECONDS},oversize_threshold:0,narenas:{arenas}"
    chosen = POLARS_DEFAULTS.sub("", os.environ.get("_RJEM_MALLOC_CONF", ""))
    os.environ["_RJEM_MALLOC_CONF"] = f"{jemalloc},{chosen}".rstrip(",")  # The last one holds.
    os.environ.setdefault("MIMALLOC_PURGE_DELAY", str(KEPT_MILLISECONDS))
    if _has_glibc():
        import ctypes

        mallopt = ctypes.CDLL(None).mallopt
        mallopt(MMAP_THRESHOLD, 32 * MEGABYTE)
        mallopt(TRIM_THRESHOLD, 256 * MEGABYTE)
        mallopt(TOP_PAD, 64 * MEGABYTE)


def _has_glibc() -> bool:
    try:
        return bool(os.confstr("CS_GNU_LIBC_VERSION"))
    except (AttributeError, ValueError, OSError):  # On Windows, on macOS and with musl.
        return False
