"""A simulated bank book: about 2,000 firms a year for sixteen years, from ratios to RWA."""

from pathlib import Path

from obligor_workers.kit import Demo, write_job
from obligor_workers.studies.default_correlation.demo.simulator import (
    TRUE_CORRELATION,
    simulate_book,
)

JOB = f"""\
# Simulated firms, whose true asset correlation is {TRUE_CORRELATION} in every class.
# Exposure (ead) and turnover are in EUR million.
study = "default-correlation"
name = "A simulated bank book, 2009–2024"

[inputs]
obligors = "obligors.csv"

[options]
regime = "basel3"
"""


def _write(folder: Path) -> None:
    write_job(folder, JOB, {"obligors": simulate_book(2000, range(2009, 2025), seed=1)})


DEMO = Demo(
    name="default-correlation", title="From ratios to RWA (a simulated bank book)", write=_write
)
