"""Print the tables of docs/explanation/verdicts.md, from seeded simulations with a known truth.

    python -m benchmarks.verdicts [NAME ...] [--runs N]

Every module here but `frame` is one part, and has a function `main(runs=...)`.
"""

import argparse
import importlib
import pkgutil

from benchmarks import verdicts

PARTS = [
    module.name
    for module in pkgutil.iter_modules(verdicts.__path__)
    if module.name not in ("__main__", "frame")
]

parser = argparse.ArgumentParser(prog="python -m benchmarks.verdicts")
parser.add_argument("parts", nargs="*", metavar="NAME", help=f"any of {', '.join(PARTS)}")
parser.add_argument("--runs", type=int, help="simulated data sets for each case")
arguments = parser.parse_args()
if unknown := set(arguments.parts) - set(PARTS):
    parser.error(f"there is no part {', '.join(sorted(unknown))}")
for name in arguments.parts or PARTS:
    part = importlib.import_module(f"benchmarks.verdicts.{name}")
    print(f"\n## {name}\n", flush=True)
    part.main(**({"runs": arguments.runs} if arguments.runs else {}))
