import os
import time

import pytest

from obligor_workers.base.isolation import Crashed, isolated


def test_a_child_is_kept_for_later_calls_and_passes_errors_on():
    child = isolated(os.getpid, seconds=60)
    with pytest.raises(ValueError, match="invalid literal"):
        isolated(int, "x", seconds=60)
    assert isolated(os.getpid, seconds=60) == child != os.getpid()


@pytest.mark.parametrize(("call", "seconds"), [((os.abort,), 60), ((time.sleep, 60), 0.2)])
def test_a_child_that_dies_or_stalls_is_replaced(call, seconds):
    with pytest.raises(Crashed):
        isolated(*call, seconds=seconds)
    assert isolated(abs, -1, seconds=60) == 1
