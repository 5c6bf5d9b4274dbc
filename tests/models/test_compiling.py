from numba import types
from numba.core.caching import CacheImpl

from obligor_models.compiling import cached_kernel


def test_a_kernel_compiles_where_nothing_can_be_cached(monkeypatch):
    monkeypatch.setattr(CacheImpl, "_locator_classes", [])

    @cached_kernel((types.float64,))
    def doubled(x):
        return 2 * x

    assert (doubled(1.5), doubled.stats.cache_path) == (3, None)
