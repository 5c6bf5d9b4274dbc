"""A hidden folder in which files are written before they are moved to their places beside it."""

import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PREFIX = ".draft-"


@contextmanager
def drafting_in(folder: Path) -> Iterator[Path]:
    """Make such a folder for the length of the block, and remove any that a killed writer left."""
    with _swept(folder), tempfile.TemporaryDirectory(dir=folder, prefix=PREFIX) as draft:
        yield Path(draft)


@contextmanager
def _swept(folder: Path) -> Iterator[None]:
    """Each writer holds a shared lock on the folder, so one that can lock it alone is alone."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            for abandoned in folder.glob(f"{PREFIX}*"):
                shutil.rmtree(abandoned, ignore_errors=True)
        with suppress(OSError):  # A disk that has no locks is never swept.
            fcntl.flock(descriptor, fcntl.LOCK_SH)
        yield
    finally:
        os.close(descriptor)
