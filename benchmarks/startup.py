"""How long the command line takes to answer."""

import subprocess
import sys
from functools import partial

from benchmarks.measure import OBLIGOR, best_seconds, show


def main() -> None:
    ours, pandas = (
        best_seconds(partial(subprocess.run, command, capture_output=True, check=True), 7)
        for command in ([*OBLIGOR, "--help"], [sys.executable, "-c", "import pandas"])
    )
    measured = f"{ours:.2f} s, against {pandas:.2f} s"
    show("`obligor --help`, beside `import pandas`", measured, "no slower", ours <= pandas)


if __name__ == "__main__":
    main()
