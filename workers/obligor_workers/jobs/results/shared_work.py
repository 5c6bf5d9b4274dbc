"""The slow parts of a large result, as tasks side by side: its figures, and its tables' indexes.

For a small result they have no parts, and the last task does that work itself.
"""

import math
from collections.abc import Iterator
from typing import Any

from obligor_workers.jobs.results.index import write_entries
from obligor_workers.kit import OutputTable, Study, Task
from obligor_workers.kit.outputs import CHUNK_ROWS, read_file
from obligor_workers.reports.figures import render_svg

FIGURES = "report:figures"
# Each composes the report anew, so more would gain little.
FIGURE_TASKS = 2
CHUNKS_PER_TASK, MOST_INDEX_TASKS = 3, 16


def figure_tasks(study: Study, task: Task[Any]) -> int:
    return FIGURE_TASKS if any(_long_tables(study, task)) else 0


def draw_figures(study: Study, task: Task[Any]) -> None:
    for figure in study.report(task).figures[task.part :: FIGURE_TASKS]:
        task.attach(figure.name, render_svg(figure))


def drawn_figures(task: Task[Any]) -> dict[str, bytes]:
    receipts = task.earlier[FIGURES].receipts if FIGURES in task.earlier else ()
    keys = {name: key for receipt in receipts for name, key in receipt.files.items()}
    return {name: read_file(task.storage, key) for name, key in keys.items()}


def index_tasks(study: Study, task: Task[Any]) -> int:
    most = max((len(keys) for _, keys in _long_tables(study, task)), default=0)
    return min(math.ceil(most / CHUNKS_PER_TASK), MOST_INDEX_TASKS)


def index_chunks(study: Study, task: Task[Any]) -> None:
    tasks = index_tasks(study, task)
    for table, keys in _long_tables(study, task):
        if own := dict(list(enumerate(keys))[task.part :: tasks]):
            write_entries(task, table, own, min(tasks, len(keys)))
        for key in own.values():
            task.storage.make_lasting(key)  # So the last task need not wait for them all.


def _long_tables(study: Study, task: Task[Any]) -> Iterator[tuple[OutputTable, list[str]]]:
    for table in study.tables:
        if sum((chunks := task.chunks(table.name)).values()) > CHUNK_ROWS:
            yield table, list(chunks)
