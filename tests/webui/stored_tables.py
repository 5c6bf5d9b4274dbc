"""A result that holds given tables, written as tasks write them."""

from obligor_workers.base.storage import open_storage
from obligor_workers.cache.outputs import write_receipt
from obligor_workers.jobs.results.index import attach_indexes
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.step_task import StepTask
from obligor_workers.kit.declaration import OutputTable


def store_tables(folder, tables, indexed=True):
    """`tables` maps each name to its pieces. Their key is `firm` and `date`."""
    storage = open_storage(str(folder))
    task = StepTask(
        job=None,
        options=None,
        part=0,
        partitions=1,
        _declared={},
        _sources={},
        _earlier={},
        _storage=storage,
        _key="result",
        _verify=lambda *_: None,
    )
    for name, pieces in tables.items():
        for piece in pieces:
            task.write(name, piece)
    delivered = task.deliver(tables)
    for name, rows in delivered.items() if indexed else ():
        attach_indexes(task, OutputTable(name=name, help="", key=("firm", "date")), rows)
    write_receipt(storage, task.key, 0, task.receipt)
    return StoredResult(storage, task.key)
