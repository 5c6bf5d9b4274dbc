"""How the kernels are compiled. Importing this loads Numba."""

from collections.abc import Callable
from typing import Any

from numba import njit


def cached_kernel(signature: Any = None, **options: Any) -> Callable[[Any], Any]:
    """One that releases the GIL. Its code is kept on disk, if there is a folder to write to."""

    def compiled(function: Any) -> Any:
        try:
            return njit(signature, cache=True, nogil=True, **options)(function)
        except RuntimeError:
            return njit(signature, nogil=True, **options)(function)

    return compiled
