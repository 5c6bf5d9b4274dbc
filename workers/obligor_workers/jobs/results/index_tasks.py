"""In a large job, several tasks index the long tables. In a small one the last task does.

Size is judged by the partitions, since the coordinator would have to read every receipt to count
the rows.
"""

import math

from obligor_workers.jobs.results.index import is_counted_ahead, write_entries
from obligor_workers.jobs.step_task import StepTask
from obligor_workers.kit import Study

FEW_PARTITIONS, PARTITIONS_PER_INDEX_TASK, MOST_INDEX_TASKS = 8, 12, 16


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
