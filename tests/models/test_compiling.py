import os
import shutil
import subprocess
import sys

from numba import types
from numba.core.caching import CacheImpl

from obligor_models import compiling
from obligor_models.compiling import cached_kernel


def test_a_kernel_compiles_where_nothing_can_be_cached(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])

    @cached_kernel((types.float64,))
    def doubled(x):
        return 2 * x

    assert (doubled(1.5), doubled.stats.cache_path) == (3, None)


KERNEL = """
from obligor_models.compiling import cached_kernel
from obligor_models.vector_math import scaled

@cached_kernel()
def kernel(x):
    return scaled(x)
"""
HELPER = """
from numba import njit
from obligor_models import constants

@njit
def scaled(x):
    return constants.FACTOR {} x
"""


def test_an_edit_to_what_a_kernel_imports_compiles_it_again(tmp_path):
    package = tmp_path / "obligor_models"
    package.mkdir()
    shutil.copy(compiling.__file__, package)
    (package / "__init__.py").touch()
    (package / "kernel.py").write_text(KERNEL)

    def answer_and_cache_hits(operator, factor):
        (package / "vector_math.py").write_text(HELPER.format(operator))
        (package / "constants.py").write_text(f"FACTOR = {factor}")
        script = (
            "from obligor_models.kernel import kernel as k; print(k(5), len(k.stats.cache_hits))"
        )
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        command = [sys.executable, "-B", "-c", script]
        return subprocess.check_output(command, env=environment, text=True).split()

    assert answer_and_cache_hits("*", 2) == ["10", "0"]
    assert answer_and_cache_hits("*", 2) == ["10", "1"]
    assert answer_and_cache_hits("+", 2) == ["7", "0"]
    assert answer_and_cache_hits("+", 3) == ["8", "0"]
