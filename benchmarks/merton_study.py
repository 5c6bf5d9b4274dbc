"""The whole Merton study: beside a script and the first release, ten times as large, and again."""

import json
import sys
import tempfile
import tomllib
from operator import attrgetter
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import panels, released
from benchmarks.measure import OBLIGOR, Usage, measure_command, read_into_memory, show, show_stages

REPEATS, LARGE_REPEATS = 5, 2
OWN_MODEL = 'models = ["asset_correlation ~ ln_book_to_market + asset_vol | year + country"]'
LARGE_SPEED_UPS = {"CSV": 1.5, "Parquet": 2}


def run(job: Path, out: Path, env: dict[str, str] | None = None) -> Usage:
    read_into_memory(job.parent, *tomllib.loads(job.read_text("utf-8"))["inputs"].values())
    return measure_command([*OBLIGOR, "run", job, "--out", out], env)


def slopes(out: Path) -> pl.Series:
    return pl.read_csv(out / "tables" / "regressions.csv").filter(term="ln_book_to_market")[
        "estimate"
    ]


def at_the_papers_size(out: Path) -> None:
    folder = panels.paper_size()
    job, script = folder / "job.toml", Path(__file__).with_name("merton_script.py")
    rounds = [
        (run(job, out), run(job, out / "released", released.environment())) for _ in range(REPEATS)
    ]
    ours, before = (min(side, key=attrgetter("seconds")) for side in zip(*rounds, strict=True))
    scripted = measure_command([sys.executable, script, folder, out])
    np.testing.assert_allclose(slopes(out), pl.read_csv(out / "slopes.csv")["estimate"], rtol=1e-4)
    np.testing.assert_allclose(slopes(out), slopes(out / "released"), rtol=1e-9)
    for peer, theirs, wanted in (
        ("the script", scripted, 3),
        (f"commit {released.FIRST}", before, 1.4),
    ):
        ratio = theirs.seconds / ours.seconds
        show(
            f"Merton study at the paper's size, beside {peer}",
            f"{ratio:.2f}× as fast: {ours}, against {theirs}",
            f"{wanted}×, under 1 GB",
            ratio >= wanted and ours.megabytes < 1000,
        )


def first_and_again(prices: str, out: Path) -> tuple[Usage, Usage, dict]:
    """A run on an empty cache, one with another model added, and the stages of the first."""
    folder = panels.ten_times()
    with tempfile.TemporaryDirectory() as home:
        env = {"OBLIGOR_HOME": home}
        first = run(panels.write_job(folder / "first.toml", prices), out, env)
        timings = json.loads((out / "manifest.json").read_text("utf-8"))["timings"]
        again = run(panels.write_job(folder / "again.toml", prices, OWN_MODEL), out / "again", env)
    return first, again, timings


def at_ten_times(kind: str, out: Path) -> None:
    ours, theirs = [], []
    for _ in range(LARGE_REPEATS):
        ours.append(first_and_again(f"prices.{kind.lower()}", out))
        theirs.append(
            run(panels.ten_times() / "first.toml", out / "released", released.environment())
        )
    first, again, timings = min(ours, key=lambda found: found[0].seconds)
    before = min(theirs, key=attrgetter("seconds"))
    np.testing.assert_allclose(slopes(out), slopes(out / "released"), rtol=1e-9)
    ratio, wanted = before.seconds / first.seconds, LARGE_SPEED_UPS[kind]
    show(
        f"Ten times the size, in date order, from {kind}, beside commit {released.FIRST}",
        f"{ratio:.2f}× as fast: {first}, against {before}",
        f"{wanted}×, under 2 GB",
        ratio >= wanted and first.megabytes < 2000,
    )
    serial = sum(each["serial_seconds"] for each in timings.values())
    share = serial / sum(each["seconds"] for each in timings.values())
    show(
        "Its steps of one task, as a share of the task time",
        f"{share:.1%}",
        "under 8%",
        share < 0.08,
    )
    show_stages(timings)
    ratio = first.seconds / again.seconds
    show("The same with a model added", f"{ratio:.1f}× as fast: {again}", "5×", ratio >= 5)


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        at_the_papers_size(Path(out))
        for kind in LARGE_SPEED_UPS:
            at_ten_times(kind, Path(out))


if __name__ == "__main__":
    main()
