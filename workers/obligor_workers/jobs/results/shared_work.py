"""The slow parts of a large result, as tasks side by side: its figures, and its tables' indexes.

In a small job they have no parts, and the last task does that work itself. Size is judged by the
partitions, since the coordinator would have to read every receipt to count the rows.
"""

import math

from obligor_workers.cache.outputs import read_file
from obligor_workers.jobs.results.index import is_counted_ahead, write_entries
from obligor_workers.jobs.step_task import StepTask
from obligor_workers.kit import Study
from obligor_workers.reports.figures import render_svg

FIGURES = "report:figures"
# Each composes the report anew, so more would gain little.
FIGURE_TASKS = 2
FEW_PARTITIONS, PARTITIONS_PER_INDEX_TASK, MOST_INDEX_TASKS = 8, 12, 16


def figure_tasks(task: StepTask) -> int:
    return FIGURE_TASKS if task.partitions > FEW_PARTITIONS else 0


def draw_figures(study: Study, task: StepTask) -> None:
    for figure in study.report(task.for_study()).figures[task.part :: FIGURE_TASKS]:
        task.attach(figure.name, render_svg(figure))


def drawn_figures(task: StepTask) -> dict[str, bytes]:
    receipts = task.earlier[FIGURES].receipts if FIGURES in task.earlier else ()
    keys = {name: key for receipt in receipts for name, key in receipt.files.items()}
    return {name: read_file(task.storage, key) for name, key in keys.items()}


def index_tasks(task: StepTask) -> int:
    wanted = math.ceil(task.partitions / PARTITIONS_PER_INDEX_TASK)
    return min(wanted, MOST_INDEX_TASKS) if task.partitions > FEW_PARTITIONS else 0


def index_chunks(study: Study, task: StepTask) -> None:
    tasks = index_tasks(task)
    for table in study.tables:
        chunks = task.chunks(table.name)
        own = dict(list(enumerate(chunks))[task.part :: tasks])
        if own and is_counted_ahead(sum(chunks.values())):
            write_entries(task, table, own, min(tasks, len(chunks)))
            for key in own.values():
                task.storage.make_durable(key)  # So the last task need not wait for them all.
