"""The bundled example: a simulated panel with a book-to-market effect planted in it."""

from pathlib import Path

from obligor_workers.kit import Demo, write_job
from obligor_workers.studies.merton.demo.simulator import simulate

INPUTS = """\
[inputs]
fundamentals = "fundamentals.csv"
prices = "prices.csv"
market = "market.csv"
rates = "rates.csv"
"""
JOB = f"""\
study = "merton"
name = "Simulated firms in six countries, 2004–2013"

{INPUTS}
[options]
method = "two_equation"  # or "iterative", "mle" or "naive"
"""
SWEEP = f"""\
study = "merton"
name = "The usual choices, on simulated firms"

{INPUTS}
[sweep]
method = ["two_equation", "iterative", "naive"]
horizon = [1, 5]
winsorise = [0, 0.01]
min_consecutive_years = [1, 3, 5]
"""


def _write(folder: Path) -> None:
    write_job(folder, JOB, vars(simulate(firms=180, years=10)))
    (folder / "sweep.toml").write_text(SWEEP, "utf-8")


DEMO = Demo(
    name="merton", title="Asset correlation from share prices (simulated firms)", write=_write
)
