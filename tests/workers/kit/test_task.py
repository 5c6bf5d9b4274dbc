import subprocess
import sys

# Both threads are held inside Polars' import of NumPy, if they get there, until the first has left.
TWO_FIRST_USES = """
import polars as pl
import obligor_workers.kit.task
import itertools, time, numpy as np, polars._dependencies as lazy
from concurrent.futures import ThreadPoolExecutor

pauses, usual = itertools.count(0.1, 0.1), lazy.import_module
lazy.import_module = lambda name: time.sleep(next(pauses)) or usual(name)
with ThreadPoolExecutor(2) as pool:
    print(sum(map(len, pool.map(pl.Series, [np.ones(2), np.ones(3)]))))
"""


def test_two_tasks_may_be_the_first_to_hand_polars_an_array():
    ran = subprocess.run([sys.executable, "-c", TWO_FIRST_USES], capture_output=True, text=True)
    assert (ran.stderr, ran.stdout) == ("", "5\n")
