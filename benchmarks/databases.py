"""A query's snapshot from PostgreSQL beside `pandas.read_sql`, and its memory at ten times that.

Each runs in a process of its own, and times itself from the first call to the last row, so that
imports count for neither. The snapshot's time includes writing and hashing its Parquet file.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time

from benchmarks.measure import show

# Simulated loans, with the types that a warehouse has.
LOANS = """
create unlogged table loans as select
    n::int8 as loan,
    'F' || n / 4 as firm,
    date '2015-01-01' + n % 3650 as date,
    (random() * 1e6)::numeric(14, 2) as ead,
    random() / 20 as pd,
    (array['A', 'BBB', 'BB', 'B'])[1 + n % 4] as rating
from generate_series(1, {rows}) as n
"""
REPEATS = 3


def read(reader: str, query: str) -> None:
    """Run in the child process. Prints its seconds, its CPU seconds and its peak megabytes."""
    import pandas as pd
    import pyarrow.parquet  # noqa: F401

    from obligor_scheduler.databases.catalogue import find_connection
    from obligor_scheduler.databases.snapshot import snapshot
    from obligor_workers.base.storage import open_storage
    from obligor_workers.jobs.spec import InputSpec

    def run(text: str) -> None:
        if reader == "pandas":
            with find_connection("warehouse").connect() as session:
                pd.read_sql(text, session)
            return
        with tempfile.TemporaryDirectory() as folder:
            given = InputSpec(connection="warehouse", query=text)
            snapshot("loans", given, open_storage(folder), admin=True)

    run("select * from loans limit 1")
    started, spent = time.perf_counter(), time.process_time()
    run(query)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(json.dumps([time.perf_counter() - started, time.process_time() - spent, megabytes]))


def measured(reader: str, query: str, url: str) -> list[float]:
    code = f"from benchmarks.databases import read; read({reader!r}, {query!r})"
    environment = {**os.environ, "OBLIGOR_CONNECTION_WAREHOUSE": url}
    return json.loads(subprocess.check_output([sys.executable, "-c", code], env=environment))


def main() -> None:
    from tests.databases import Warehouse
    from tests.scheduler.rig import postgres

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=2_000_000)
    parser.add_argument("--repeats", type=int, default=REPEATS)
    options = parser.parse_args()
    with postgres() as new_database:
        url = new_database()
        Warehouse("postgres", url).run(LOANS.format(rows=options.rows))
        ours, theirs = (
            min(measured(reader, "select * from loans", url) for _ in range(options.repeats))
            for reader in ("obligor", "pandas")
        )
        large = measured("obligor", "select loans.* from generate_series(1, 10), loans", url)
    ratio, growth = theirs[0] / ours[0], large[2] / ours[2]
    show(
        f"Snapshot of {options.rows:,} PostgreSQL rows",
        f"{ours[0]:.1f} s ({ours[1]:.1f} s of CPU) and {ours[2]:,.0f} MB; `pandas.read_sql` "
        f"{theirs[0]:.1f} s ({theirs[1]:.1f} s) and {theirs[2]:,.0f} MB: {ratio:.1f} times as fast",
        "2 times as fast",
        ratio >= 1.8,
    )
    show(
        "The same with ten times the rows",
        f"{large[0]:.1f} s and {large[2]:,.0f} MB: {growth:.2f} times the memory",
        "flat memory",
        growth <= 1.1,
    )


if __name__ == "__main__":
    main()
