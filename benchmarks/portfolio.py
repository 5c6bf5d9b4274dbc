"""The whole `portfolio` job on large books, beside plain sampling in NumPy to the same error.

Times are CPU seconds, so that neither side gains from more cores.
"""

import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from scipy.special import ndtri

from benchmarks.measure import MEGABYTE, OBLIGOR, show
from obligor import basel
from obligor_workers.kit import write_job

SECTORS, BETWEEN, LEVEL = 10, 0.6, 0.999
JOB = f"""\
study = "portfolio"
[inputs]
loans = "loans.csv"
[options]
sector_correlation = {BETWEEN}
"""


@dataclass(frozen=True)
class Priced:
    seconds: float
    megabytes: float
    risk: dict[str, float]
    distribution: pl.DataFrame

    def __str__(self) -> str:
        return (
            f"{self.seconds:.1f} s, {self.megabytes:,.0f} MB, {self.risk['scenarios']:,} scenarios"
        )


def book(rows: int, *, own_pds: bool = False, count: int = 1) -> pl.DataFrame:
    """PDs come from a scale of 20 grades, unless every borrower has its own."""
    random = np.random.default_rng(0)
    grade = random.normal(10, 3.5, rows).clip(0, 19)
    return pl.DataFrame(
        {
            "firm": np.arange(rows),
            "sector": random.integers(SECTORS, size=rows),
            "ead": (count * random.lognormal(10, 1.2, rows)).round(),
            "pd": 0.0003 * 1.41 ** (grade if own_pds else grade.round()),
            "count": count,
        }
    )


def run_job(loans: pl.DataFrame) -> Priced:
    """From a CSV file to the report, in one process with an empty cache."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_job(folder, JOB, {"loans": loans})
        command = [*OBLIGOR, "run", folder / "job.toml", "--out", folder / "out"]
        environment = os.environ | {"OBLIGOR_HOME": str(folder / "home")}
        job = subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL)
        _, job.returncode, usage = os.wait4(job.pid, 0)
        if job.returncode:
            raise RuntimeError(f"{command} failed")
        tables = folder / "out" / "tables"
        risk = pl.read_csv(tables / "risk.csv").filter(level=LEVEL).row(0, named=True)
        distribution = pl.read_csv(tables / "distribution.csv")
    megabytes = usage.ru_maxrss * 1024 / MEGABYTE
    return Priced(usage.ru_utime + usage.ru_stime, megabytes, risk, distribution)


def plain_scenarios(priced: Priced) -> float:
    """How many unweighted scenarios give the job's error. That follows from the loss's tail."""
    var, (losses, chances) = priced.risk["var"], priced.distribution["loss", "exceedance"]
    excess = np.linspace(0, losses[-1] - var, 2000)
    beyond = np.interp(var + excess, losses, chances)
    # The table ends short of the tail's end, so this errs in NumPy's favour.
    square = 2 * np.sum(excess * beyond) * excess[1]
    variance = square - ((priced.risk["expected_shortfall"] - var) * (1 - LEVEL)) ** 2
    return variance / ((1 - LEVEL) * priced.risk["shortfall_std_error"]) ** 2


def plain_seconds_per_scenario(loans: pl.DataFrame, batches: int = 20, size: int = 5) -> float:
    """In single precision, which is NumPy's fastest. It finds no contributions."""
    random, sector, pd = (
        np.random.default_rng(0),
        loans["sector"].to_numpy(),
        loans["pd"].to_numpy(),
    )
    rho = basel.asset_correlation(pd) / (BETWEEN + (1 - BETWEEN) / SECTORS)
    threshold, slope, loss = np.float32([ndtri(pd), np.sqrt(rho), 0.45 * loans["ead"]])
    own = np.float32(np.sqrt(1 - rho))
    started = time.process_time()
    for _ in range(batches):
        shocks = random.standard_normal((size, SECTORS + 1), np.float32)
        factors = BETWEEN**0.5 * shocks[:, :1] + (1 - BETWEEN) ** 0.5 * shocks[:, 1:]
        assets = slope * factors[:, sector] + own * random.standard_normal(
            (size, pd.size), np.float32
        )
        np.einsum("sb,b->s", assets < threshold, loss)
    return (time.process_time() - started) / (batches * size)


def against_numpy(work: str, loans: pl.DataFrame) -> Priced:
    ours = run_job(loans)
    scenarios = plain_scenarios(ours)
    theirs = scenarios * plain_seconds_per_scenario(loans)
    ratio = theirs / ours.seconds
    measured = f"{ours}; NumPy would take {theirs:,.0f} s for {scenarios:,.0f}: {ratio:,.0f} times"
    show(work, measured, "400 times as fast", ratio >= 400)
    return ours


def main() -> None:
    run_job(
        book(100, count=2)
    )  # This compiles the kernels, which happens once for an installation.
    graded = against_numpy("200,000 borrowers in 10 sectors", book(200_000))
    million = run_job(book(1_000_000))
    ratio = million.seconds / graded.seconds
    show(
        "1 million borrowers",
        f"{million}: {ratio:.1f} times",
        "7 times 200,000, under 2 GB",
        ratio <= 7 and million.megabytes < 2000,
    )
    pools, singles = run_job(book(1000, count=10_000)), run_job(book(20_000))
    ratio = pools.seconds / singles.seconds
    show(
        "10 million loans in 1,000 pools",
        f"{pools}: {ratio:.1f} times",
        "twice 20,000 borrowers",
        ratio <= 2,
    )
    against_numpy("200,000 borrowers, each with its own PD", book(200_000, own_pds=True))


if __name__ == "__main__":
    main()
