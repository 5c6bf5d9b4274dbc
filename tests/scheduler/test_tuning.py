import os
import subprocess
import sys

import pytest

from obligor_scheduler.tuning import KEPT_MILLISECONDS

TUNED = "from obligor_scheduler.tuning import tune_process; tune_process(); import polars"
PARENT = "import polars, subprocess, sys; subprocess.run([sys.executable, '-c', sys.argv[1]])"


@pytest.mark.skipif(sys.platform != "linux", reason="Polars sets jemalloc up only on Linux.")
@pytest.mark.parametrize(
    ("chosen", "expected"), [("", KEPT_MILLISECONDS), (",dirty_decay_ms:77", 77)]
)
def test_memory_is_kept_also_under_a_parent_that_loaded_polars(chosen, expected):
    environment = {**os.environ, "_RJEM_MALLOC_CONF": "stats_print:true" + chosen}
    command = [sys.executable, "-c", PARENT, TUNED]
    ran = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    child = ran.stderr.partition("opt.dirty_decay_ms: ")[2]
    assert int(child.split()[0]) == expected
