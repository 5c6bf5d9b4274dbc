"""The whole distance-to-default study: beside the first release's annual one, and at full size.

Give a number of firms, such as 80000, to run only the large panel at that size.
"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks import panels, released
from benchmarks.measure import OBLIGOR, Usage, measure_command, show, show_stages

REPEATS = 3


def run(job: Path, out: Path, env: dict[str, str] | None = None) -> tuple[Usage, dict]:
    usage = measure_command([*OBLIGOR, "run", job, "--out", out], env)
    return usage, json.loads((out / "manifest.json").read_text("utf-8"))


def beside_the_annual_study(out: Path) -> None:
    folder = panels.paper_size()
    rounds = [
        (run(folder / "job.toml", out, released.environment()), run(panels.monthly_job(), out))
        for _ in range(REPEATS)
    ]
    (theirs, _), (ours, manifest) = (
        min(side, key=lambda found: found[0].seconds) for side in zip(*rounds, strict=True)
    )
    ratio = ours.seconds / theirs.seconds
    show(
        f"{manifest['tables']['firm_dates']['rows']:,} firm-months, beside the annual study of "
        f"commit {released.FIRST} on the same files",
        f"{ratio:.2f}× the time: {ours}, against {theirs}",
        "at most 1.5×, under 1 GB",
        ratio <= 1.5 and ours.megabytes < 1000,
    )


def at_full_size(firms: int, out: Path) -> None:
    usage, manifest = run(panels.defaulting_firms(firms) / "job.toml", out)
    gigabytes = 2 if firms <= 20_000 else 4
    show(
        f"{firms:,} firms over 30 years with a back-test: {manifest['inputs']['prices']['rows']:,} "
        f"prices, {manifest['tables']['firm_dates']['rows']:,} firm-months",
        str(usage),
        f"under {gigabytes} GB",
        usage.megabytes < 1000 * gigabytes,
    )
    show_stages(manifest["timings"])


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        if len(sys.argv) < 2:
            beside_the_annual_study(Path(out))
        at_full_size(int(sys.argv[1]) if len(sys.argv) > 1 else 20_000, Path(out))


if __name__ == "__main__":
    main()
