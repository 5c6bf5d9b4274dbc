"""A progress bar for each stage, on a terminal or in a notebook."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from obligor_scheduler.running.foreground import Watcher
from obligor_scheduler.running.remaining_work import StageProgress


@contextmanager
def progress_bars(wanted: bool | None) -> Iterator[Watcher]:
    """With `wanted` left open, bars appear only on a terminal."""
    if not (sys.stderr.isatty() if wanted is None else wanted):
        yield lambda stages: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn

    columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as display:
        bars: dict[str, TaskID] = {}

        def watch(stages: list[StageProgress]) -> None:
            for stage in stages:
                if stage.name not in bars:
                    bars[stage.name] = display.add_task(stage.name, total=None)
                display.update(bars[stage.name], completed=stage.done, total=stage.total)

        yield watch
