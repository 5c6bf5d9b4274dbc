"""A bundled example is written out as files that a user can copy from."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl


def write_job(folder: Path, job: str, tables: Mapping[str, pl.DataFrame]) -> None:
    """Write the text `job` as job.toml, and beside it each table as a CSV file of its name."""
    (folder / "job.toml").write_text(job, "utf-8")
    for name, table in tables.items():
        table.write_csv(folder / f"{name}.csv")
