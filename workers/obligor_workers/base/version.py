"""The code's version is part of every key in the cache, and tells workers apart."""

import hashlib
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

import obligor_models

RELEASE = "0.4.0"
LIBRARIES = (
    *("numpy", "scipy", "polars", "statsmodels", "numba", "llvmlite", "pandas"),
    *("pyarrow", "fastexcel", "pyreadstat", "matplotlib"),
)
"""These read, compute or draw, so another version of one can change a result."""


@cache
def libraries() -> dict[str, str]:
    # Python's own `sum` rounds differently from 3.12 on.
    python = "{}.{}".format(*sys.version_info)
    return {"python": python, **{name: metadata.version(name) for name in LIBRARIES}}


@cache
def code_version() -> str:
    """Return the release and a digest of the code that tasks run and of its libraries' versions.

    Two checkouts can have one release number and still compute different things.
    """
    digest = hashlib.sha256(repr(libraries()).encode())
    for package in (Path(obligor_models.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*"), key=Path.as_posix):
            if path.suffix in {".py", ".html", ".css"}:
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{RELEASE}+{digest.hexdigest()[:12]}"
