"""The whole Merton study: beside a script, at ten times the size, and run again."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import panels
from benchmarks.measure import OBLIGOR, Usage, measure_command, show

REPEATS, LARGE_REPEATS = 3, 2
OWN_MODEL = 'models = ["asset_correlation ~ ln_book_to_market + asset_vol | year + country"]'


def run(job: Path, out: Path, home: Path | None = None) -> Usage:
    env = {"OBLIGOR_HOME": str(home)} if home else None
    return measure_command([*OBLIGOR, "run", job, "--out", out], env)


def beside_the_script(out: Path) -> Usage:
    folder = panels.paper_size()
    script = [sys.executable, Path(__file__).with_name("merton_script.py"), folder, out]
    rounds = [(run(folder / "job.toml", out), measure_command(script)) for _ in range(REPEATS)]
    ours, theirs = (
        min(side, key=lambda usage: usage.seconds) for side in zip(*rounds, strict=True)
    )

    slopes = pl.read_csv(out / "tables" / "regressions.csv").filter(term="ln_book_to_market")
    expected = pl.read_csv(out / "slopes.csv")["estimate"]
    np.testing.assert_allclose(slopes["estimate"], expected, rtol=1e-4)
    ratio = theirs.seconds / ours.seconds
    show(
        "Merton study at the paper's size, beside the script",
        f"{ratio:.1f}× as fast: {ours}, against {theirs}",
        "3×, under 1 GB",
        ratio >= 3 and ours.megabytes < 1000,
    )
    return ours


def first_and_again(prices: str, out: Path) -> tuple[Usage, Usage, dict]:
    """A run on an empty cache, one with another model added, and the stages of the first."""
    folder = panels.ten_times()
    with tempfile.TemporaryDirectory() as home:
        first = run(panels.write_job(folder / "first.toml", prices), out, Path(home))
        timings = json.loads((out / "manifest.json").read_text("utf-8"))["timings"]
        again = run(panels.write_job(folder / "again.toml", prices, OWN_MODEL), out, Path(home))
    return first, again, timings


def at_ten_times(base: Usage, out: Path) -> None:
    for kind in ("Parquet", "CSV"):
        rounds = [first_and_again(f"prices.{kind.lower()}", out) for _ in range(LARGE_REPEATS)]
        first, again, timings = min(rounds, key=lambda found: found[0].seconds)
        ratio = first.seconds / base.seconds
        show(
            f"Ten times the size, in date order, from {kind}",
            f"{ratio:.1f}× the time: {first}",
            "at most 11×, under 2 GB",
            ratio <= 11 and first.megabytes < 2000,
        )
    ratio = first.seconds / again.seconds
    show(
        "The same with a regression option changed",
        f"{ratio:.1f}× as fast: {again}",
        "5×",
        ratio >= 5,
    )
    for stage, timing in timings.items():
        show(f"Stage {stage} of that first run", "{seconds:.1f} s in {tasks}".format(**timing))


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        at_ten_times(beside_the_script(Path(out)), Path(out))


if __name__ == "__main__":
    main()
