"""Each demo that the first release has too, beside that release on the same files."""

import tempfile
from pathlib import Path

from benchmarks import released
from benchmarks.measure import OBLIGOR, measure_command, show
from obligor_workers.studies import load_study

STUDIES = ("merton", "default-correlation", "statement-var", "diversification")
REPEATS, MOST = 3, 1.2


def main() -> None:
    for demo in (demo for name in STUDIES for demo in load_study(name).demos):
        with tempfile.TemporaryDirectory() as folder:
            demo.write(Path(folder))
            command = [*OBLIGOR, "run", Path(folder, "job.toml"), "--out", Path(folder, "out")]
            rounds = [
                [measure_command(command, env).seconds for env in (None, released.environment())]
                for _ in range(REPEATS)
            ]
        ours, theirs = map(min, zip(*rounds, strict=True))
        show(
            f"The demo {demo.name}, beside commit {released.FIRST}",
            f"{ours / theirs:.2f}× the time: {ours:.1f} s against {theirs:.1f} s",
            f"at most {MOST}×",
            ours <= MOST * theirs,
        )


if __name__ == "__main__":
    main()
