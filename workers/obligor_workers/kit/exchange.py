"""One stage's tasks deal their rows to another's, so that no task has to hold them all."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any

import polars as pl

from obligor_workers.cache.segments import arrow_stream, read_frames, read_segment, write_segments
from obligor_workers.kit.task import Task


def send(task: Task[Any], name: str, rows: pl.DataFrame, by: str, cuts: Sequence[Any]) -> None:
    """Receiver i gets the rows whose `by` lies from cut i − 1 up to, but not at, cut i."""
    if cuts and not rows[by].is_sorted():
        rows = rows.sort(by, maintain_order=True)
    inner = rows[by].search_sorted(pl.Series(cuts).cast(rows[by].dtype), "left")
    # The first sender writes even an empty segment, which gives its receiver the columns.
    contents = (
        arrow_stream(rows[start:stop]) if stop > start or not task.part else []
        for start, stop in pairwise([0, *inner, rows.height])
    )
    segments = write_segments(task._storage, task._key, task.part, name, contents)
    task._receipt.files[name] = segments["key"]
    task.note(**{name: segments})


def receive(task: Task[Any], stage: str, name: str) -> pl.DataFrame:
    """Return the rows that were sent to this task, sender after sender."""
    contents = (read_segment(task._storage, facts[name], task.part) for facts in task.facts(stage))
    return pl.concat(chain.from_iterable(map(read_frames, contents)), rechunk=False)
