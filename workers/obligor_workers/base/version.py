"""Which code this is, for cache keys and for telling workers apart."""

import hashlib
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

import obligor_models

RELEASE = "0.3.0"
LIBRARIES = (
    *("numpy", "scipy", "polars", "statsmodels", "numba", "llvmlite", "pandas"),
    *("pyarrow", "fastexcel", "pyreadstat", "matplotlib"),
)
"""Those that read, compute or draw: another version of one can change a result."""


@cache
def libraries() -> dict[str, str]:
    # Python's own `sum` rounds differently from 3.12 on.
    python = "{}.{}".format(*sys.version_info)
    return {"python": python, **{name: metadata.version(name) for name in LIBRARIES}}


@cache
def code_version() -> str:
    """The release plus a digest of the code that tasks run, and of its libraries' versions.

    Two checkouts can share a release number and still compute different things.
    """
    digest = hashlib.sha256(repr(libraries()).encode())
    for package in (Path(obligor_models.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*"), key=Path.as_posix):
            if path.suffix in {".py", ".html", ".css"}:
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{RELEASE}+{digest.hexdigest()[:12]}"
