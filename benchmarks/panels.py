"""Simulated Merton panels on disk, written once."""

from collections.abc import Callable
from pathlib import Path

import polars as pl
import pyarrow.parquet

from benchmarks.measure import DATA
from obligor_workers.studies.distance_to_default.demo.simulator import simulate_quarters
from obligor_workers.studies.merton.demo.simulator import simulate, simulate_years

# 58,682 firm-years and 15 million prices: the size of the paper's panel.
FIRMS, YEARS = 2257, 26


def paper_size() -> Path:
    """A folder whose prices are in order of firm, as vendors deliver them."""
    folder = DATA / "merton-paper"
    if not (folder / "job.toml").exists():
        folder.mkdir(parents=True, exist_ok=True)
        for name, table in vars(simulate(FIRMS, YEARS)).items():
            table.write_csv(folder / f"{name}.csv")
        write_job(folder / "job.toml")
    return folder


def ten_times() -> Path:
    """A folder whose prices are in date order, in prices.csv and in prices.parquet."""
    folder = DATA / "merton-ten-times"
    if (folder / "job.toml").exists():
        return folder
    folder.mkdir(parents=True, exist_ok=True)
    small: dict[str, list[pl.DataFrame]] = {"fundamentals": [], "market": [], "rates": []}
    schema = simulate(1, 1).prices.to_arrow().schema
    with (
        (folder / "prices.csv").open("wb") as text,
        pyarrow.parquet.ParquetWriter(folder / "prices.parquet", schema) as packed,
    ):
        for number, year in enumerate(simulate_years(10 * FIRMS, YEARS)):
            year.prices.write_csv(text, include_header=not number)
            packed.write_table(year.prices.to_arrow())
            for name, tables in small.items():
                tables.append(getattr(year, name))
    for name, tables in small.items():
        pl.concat(tables).write_csv(folder / f"{name}.csv")
    write_job(folder / "job.toml")
    return folder


def monthly_job(panel: Path | None = None) -> Path:
    """`distance-to-default` on one of those panels, by default that of the paper's size."""
    job = (panel or paper_size()) / "monthly.toml"
    inputs = {"statements": "fundamentals.csv", "prices": "prices.csv", "rates": "rates.csv"}
    _write_distance_job(job, inputs)
    return job


def defaulting_firms(firms: int) -> Path:
    """Thirty years of daily market values in a Parquet file a quarter, and the firms' defaults."""

    def write(prices: pl.DataFrame, folder: Path) -> None:
        prices.write_parquet(folder / f"{prices['date'].min()}.parquet")

    return _quarters(DATA / f"defaulting-{firms}", firms, 30, write, ("defaults",))


def daily_files(years: int) -> Path:
    """The same for 1,500 firms in a CSV file a day, as a schedule gets them."""

    def write(prices: pl.DataFrame, folder: Path) -> None:
        for (day,), rows in prices.group_by("date"):
            rows.write_csv(folder / f"{day}.csv")

    return _quarters(DATA / f"daily-{years}", 1500, years, write, options="last_periods = 12")


def _quarters(
    folder: Path,
    firms: int,
    years: int,
    write: Callable[[pl.DataFrame, Path], None],
    optional: tuple[str, ...] = (),
    options: str = "",
) -> Path:
    if (folder / "job.toml").exists():
        return folder
    (folder / "prices").mkdir(parents=True, exist_ok=True)
    small: dict[str, list[pl.DataFrame]] = {name: [] for name in ("statements", "rates", *optional)}
    for quarter in simulate_quarters(firms, years):
        write(quarter.prices, folder / "prices")
        for name, tables in small.items():
            tables.append(getattr(quarter, name))
    for name, tables in small.items():
        pl.concat(tables).write_csv(folder / f"{name}.csv")
    inputs = {name: f"{name}.csv" for name in small} | {"prices": "prices"}
    _write_distance_job(folder / "job.toml", inputs, options)
    return folder


def _write_distance_job(path: Path, inputs: dict[str, str], options: str = "") -> None:
    named = [f'{name} = "{file}"' for name, file in inputs.items()]
    lines = ['study = "distance-to-default"', "[inputs]", *named, "[options]", options]
    path.write_text("\n".join(lines))


def write_job(path: Path, prices: str = "prices.csv", options: str = "") -> Path:
    inputs = [f'{name} = "{name}.csv"' for name in ("fundamentals", "market", "rates")]
    lines = ['study = "merton"', "[inputs]", *inputs, f'prices = "{prices}"', "[options]", options]
    path.write_text("\n".join(lines))
    return path
