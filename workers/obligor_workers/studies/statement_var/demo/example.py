"""The bundled example: ten years of history and eight of tests, on the paper's defaults."""

from pathlib import Path

from obligor_workers.kit import Demo, write_job
from obligor_workers.studies.statement_var.demo.simulator import simulate_panel

JOB = """\
# The firms are simulated, and their ratings depend on the swings in their statements by design.
study = "statement-var"
name = "Simulated firms, 2007–2024"

[inputs]
statements = "statements.csv"
ratings = "ratings.csv"
spreads = "spreads.csv"  # monthly returns on bonds and bills
"""


def _write(folder: Path) -> None:
    write_job(folder, JOB, vars(simulate_panel(firms=150, years=18)))


DEMO = Demo(
    name="statement-var", title="Statement VaR and credit ratings (simulated firms)", write=_write
)
