"""Importing a study's slow libraries while its inputs are read, when a core would stand idle."""

import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

# Each list is in steps, so that a job which ends early need not wait for all of it.
# PyArrow is entered as the reader of Parquet enters it, before pandas can do so in another way.
REGRESSIONS = (
    *("pyarrow.parquet", "pandas"),
    *("scipy.linalg", "scipy.stats", "statsmodels.regression.linear_model"),
)
REPORTS = ("jinja2", "matplotlib", "matplotlib.figure", "matplotlib.backends.backend_svg")
# An import holds the GIL, and at the usual 5 ms each short call into Polars would wait that long.
SWITCH_SECONDS = 0.0002
# Inspection needs the GIL as well, and the tasks that do not can only start when it has ended.
HEAD_START_SECONDS = 0.5

_importing, _awaited = threading.Lock(), threading.Event()


@contextmanager
def preloading(modules: Sequence[str]) -> Iterator[None]:
    stop = threading.Event()
    loader = threading.Thread(target=_load, args=(modules, stop), name="obligor-preloading")
    _importing.acquire()
    _awaited.clear()
    loader.start()
    try:
        yield
    finally:
        stop.set()
        _awaited.set()
        loader.join()


def await_preloading() -> None:
    """Call before an import in a task: two threads that enter one package can deadlock."""
    _awaited.set()
    with _importing:
        pass


def _load(modules: Sequence[str], stop: threading.Event) -> None:
    _awaited.wait(HEAD_START_SECONDS)
    usual = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_SECONDS)
    try:
        for name in modules:
            if not stop.is_set():
                import_module(name)
    finally:
        sys.setswitchinterval(usual)
        _importing.release()
