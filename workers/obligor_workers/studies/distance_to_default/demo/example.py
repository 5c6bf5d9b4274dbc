"""The bundled example: simulated firms that default when their assets run out."""

from pathlib import Path

from obligor_workers.kit import Demo, write_job
from obligor_workers.studies.distance_to_default.demo.simulator import simulate

JOB = """\
study = "distance-to-default"
name = "Simulated firms, 2012–2023"

[inputs]
statements = "statements.csv"
prices = "prices.csv"
rates = "rates.csv"
defaults = "defaults.csv"

[options]
frequency = "month"   # or "day", "week", "quarter" or "year"
method = "iterative"  # or "mle", "two_equation" or "naive"
"""


def _write(folder: Path) -> None:
    write_job(folder, JOB, vars(simulate(firms=200, years=12)))


DEMO = Demo(
    name="distance-to-default",
    title="Distance to default, month by month (simulated firms)",
    write=_write,
)
