"""The kernels are compiled here. Importing this module loads Numba."""

import ast
import hashlib
import inspect
import linecache
from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from numba import njit


def cached_kernel(signature: Any = None, **options: Any) -> Callable[[Any], Any]:
    """Compile a function to release the GIL, and keep its code on disk if a folder allows it."""

    def compiled(function: Any) -> Any:
        # Numba watches only the function's own file, though it compiles in what that imports. It
        # names the cache after the function, so a digest in that name keeps old code from use.
        function.__qualname__ += f"_{_imports_digest(function.__module__)}"
        try:
            return njit(signature, cache=True, nogil=True, **options)(function)
        except RuntimeError:
            return njit(signature, nogil=True, **options)(function)

    return compiled


@cache
def _imports_digest(name: str) -> str:
    """Cover the modules of this package that a module imports, directly or through others."""
    digest = hashlib.sha256()
    for module in _imported(name):
        digest.update((_source(module) + _imports_digest(module.__name__)).encode())
    return digest.hexdigest()[:12]


def _imported(name: str) -> list[ModuleType]:
    modules = []
    for statement in ast.parse(_source(import_module(name))).body:
        if isinstance(statement, ast.Import):
            modules += [import_module(each.name) for each in statement.names if _is_ours(each.name)]
        elif isinstance(statement, ast.ImportFrom) and _is_ours(statement.module or ""):
            parent = import_module(str(statement.module))
            members = (getattr(parent, each.name) for each in statement.names)
            modules += [member if inspect.ismodule(member) else parent for member in members]
    return modules


def _is_ours(name: str) -> bool:
    return name.partition(".")[0] == __package__


def _source(module: ModuleType) -> str:
    return "".join(linecache.getlines(module.__file__ or ""))
