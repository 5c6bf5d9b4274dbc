"""`distance-to-default` with `last_periods`, after a day's file joins a long or a short history."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import fmean

from benchmarks import panels, released
from benchmarks.measure import OBLIGOR, measure_command, show

SHORT_YEARS, LONG_YEARS, MORNINGS = 3, 24, 4
GROWTH = 1.3


@contextmanager
def held_back(panel: Path) -> Iterator[list[Path]]:
    """Hide a panel's last files under names that mark them as unfinished."""
    last = sorted((panel / "prices").iterdir())[-MORNINGS:]
    hidden = [file.rename(file.with_name(f"{file.name}.part")) for file in last]
    try:
        yield hidden
    finally:
        for file in filter(Path.exists, hidden):
            file.rename(file.with_suffix(""))


def seconds(panel: Path, folder: Path, environment: dict[str, str]) -> float:
    command = [*OBLIGOR, "run", panel / "job.toml", "--out", folder / "out"]
    return measure_command(command, environment | {"OBLIGOR_HOME": str(folder / "home")}).seconds


def main() -> None:
    releases = {"today": {}, "before": released.environment(released.SECOND)}
    histories = {years: panels.daily_files(years) for years in (SHORT_YEARS, LONG_YEARS)}
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        hidden = [stack.enter_context(held_back(panel)) for panel in histories.values()]

        def run_each() -> dict[tuple[str, int], float]:
            return {
                (name, years): seconds(panel, scratch / f"{name}-{years}", environment)
                for name, environment in releases.items()
                for years, panel in histories.items()
            }

        first, mornings = run_each(), []
        for files in zip(*hidden, strict=True):
            for file in files:
                file.rename(file.with_suffix(""))
            mornings.append(run_each())
        cold = seconds(histories[LONG_YEARS], scratch / "cold", {})
        for table in (scratch / "cold/out/tables").glob("*.csv"):
            warm = scratch / f"today-{LONG_YEARS}/out/tables" / table.name
            if table.read_bytes() != warm.read_bytes():
                raise RuntimeError(f"{table.name} differs from that of a run on an empty cache.")

    short, long, short_before, long_before = (
        fmean(each[key] for each in mornings) for key in first
    )
    show(
        f"The last 12 months of 1,500 firms after one more day's file: {LONG_YEARS} years of "
        f"history beside {SHORT_YEARS}",
        f"{long / short:.2f}×: {long:.1f} s against {short:.1f} s. Commit {released.SECOND}: "
        f"{long_before / short_before:.2f}×, {long_before:.1f} s against {short_before:.1f} s",
        f"at most {GROWTH}×",
        long / short <= GROWTH,
    )
    show(
        "The long history from an empty cache, with the same tables",
        f"{cold:.0f} s. Commit {released.SECOND}: {first['before', LONG_YEARS]:.0f} s",
    )


if __name__ == "__main__":
    main()
