"""The time of a large job that no number of workers can shorten, beside the second release.

That is all before its first task starts, and all from the start of its last: loading libraries,
hashing, the report and the output files. The receipts in the storage give those two moments.
"""

import json
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks import panels, released
from benchmarks.measure import OBLIGOR, measure_command, read_into_memory, show
from obligor_workers.cache.outputs import OUTPUTS

FIRMS, MOST = 20_000, 0.5


class Timed(NamedTuple):
    opening: float
    report: float
    output: float
    whole: float
    stages: dict[str, dict[str, float]]
    """These are the manifest's `timings`."""

    @property
    def unshared(self) -> float:
        return self.opening + self.report + self.output

    def projected(self, workers: int) -> float:
        """Each stage waits for the one before it, and is no shorter than its longest task."""
        return self.unshared + sum(
            max(
                each["serial_seconds"] + (each["seconds"] - each["serial_seconds"]) / workers,
                each["longest_seconds"],
            )
            for each in self.stages.values()
        )

    def __str__(self) -> str:
        return (
            f"{self.unshared:.1f} s of {self.whole:.0f}: {self.opening:.1f} s before the first "
            f"task, {self.report:.1f} s for the report and {self.output:.1f} s after it"
        )


def timed(job: Path, flags: Sequence[str] = (), environment: dict[str, str] | None = None) -> Timed:
    """The storage is a new one, unless `environment` names another, which must hold no output."""
    with tempfile.TemporaryDirectory() as name:
        own = {"OBLIGOR_STORAGE": f"{name}/storage", **(environment or {})}
        out, started = Path(name, "out"), time.time()
        whole = measure_command([*OBLIGOR, "run", job, "--out", out, *flags], own).seconds
        receipts = Path(own["OBLIGOR_STORAGE"], OUTPUTS).glob("*/*.json")
        ends = {path: path.stat().st_mtime - started for path in receipts}
        first = min(
            end - json.loads(p.read_bytes())["content"]["seconds"] for p, end in ends.items()
        )
        *_, before_report, after_report = sorted(ends.values())
        stages = json.loads((out / "manifest.json").read_bytes())["timings"]
    return Timed(first, after_report - before_report, whole - after_report, whole, stages)


def show_projection(found: Timed) -> None:
    stages = (
        f"{name} {each['seconds']:.1f} s in {each['tasks']} (up to {each['longest_seconds']:.1f})"
        for name, each in found.stages.items()
    )
    show("Its stages, with their tasks' summed time", ", ".join(stages))
    times = (f"{found.projected(workers):.0f} s on {workers}" for workers in (1, 10, 25, 100))
    share = found.unshared / found.projected(100)
    show("Projected for more workers", f"{', '.join(times)}, of which {share:.0%} is unshared")


def main() -> None:
    panel, before = panels.defaulting_firms(FIRMS), released.environment(released.SECOND)
    for environment in (before, None):
        timed(panels.defaulting_firms(50) / "job.toml", (), environment)  # It compiles the kernels.
    read_into_memory(panel / "prices", *(file.name for file in (panel / "prices").iterdir()))
    job = panel / "job.toml"
    theirs, parquet, csv = (
        timed(job, (), before),
        timed(job, ["--format", "parquet-only"]),
        timed(job),
    )
    ratio = parquet.unshared / theirs.unshared
    show(
        f"What workers cannot share of {FIRMS:,} firms over 30 years, in {released.SECOND}",
        str(theirs),
    )
    show("Today, with `parquet-only`", f"{ratio:.2f}×: {parquet}", f"{MOST}×", ratio <= MOST)
    show_projection(parquet)
    show("Today, with CSV", f"{csv.unshared / theirs.unshared:.2f}×: {csv}")


if __name__ == "__main__":
    main()
