"""Run the named benchmarks, or all that `make bench` covers, and print one table."""

import subprocess
import sys

SUITE = (
    "merton_study",
    "solvers",
    "regression",
    "startup",
    "cluster",
    "default_correlation",
    "backtest",
    "statement_var",
    "diversification",
    "rolling_kernel",
    "distance_to_default",
    "morning",
    "unshared",
    "default_hazard",
    "portfolio",
    "scaling",
    "per_firm",
    "demos",
    "checks",
    "databases",
    "sweeps",
    "result_pages",
    "web",
)

print("| Work | Measured | Target | |\n|---|---|---|---|", flush=True)
# A process each, so that none inherits another's imports, caches or memory.
statuses = [
    subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]) for name in sys.argv[1:] or SUITE
]
sys.exit(any(statuses))
