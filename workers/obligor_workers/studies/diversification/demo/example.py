"""Two examples on public data, credited in data/README.md."""

from functools import partial
from importlib import resources
from pathlib import Path

import polars as pl

from obligor_workers.kit import Demo, write_job

FDIC_JOB = """\
# Quarterly net charge-offs and quarter-end loans of US banks, in USD million.
# Source: Federal Deposit Insurance Corporation, Quarterly Banking Profile.
study = "diversification"
name = "US bank loans by type, 1991–2025 (FDIC Quarterly Banking Profile)"

[inputs]
losses = "losses.csv"
"""

EURO_JOB = """\
# Non-performing loan ratios, with private credit as the stock.
# Source: World Bank, World Development Indicators, CC BY 4.0.
study = "diversification"
name = "Euro area non-performing loans (World Bank, World Development Indicators, CC BY 4.0)"

[inputs]
losses = "losses.csv"

[options]
lgd = 1.0  # The ratio stands in for a default rate.
caveat = "The non-performing loan ratio is a level, not a flow of losses."
"""


def _write(data: str, job: str, folder: Path) -> None:
    shipped = (resources.files(__package__) / "data" / data).read_bytes()
    write_job(folder, job, {"losses": pl.read_csv(shipped, infer_schema=False)})


DEMOS = (
    Demo(
        name="diversification",
        title="Pooling US bank loans across 11 loan types (FDIC)",
        write=partial(_write, "fdic_losses.csv", FDIC_JOB),
    ),
    Demo(
        name="diversification-euro",
        title="Pooling the euro area's non-performing loans: a level, not a flow of losses (World "
        "Bank)",
        write=partial(_write, "euro_npl.csv", EURO_JOB),
    ),
)
