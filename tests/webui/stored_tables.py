"""A result that holds given tables, written as tasks write them."""

from obligor_workers.base.storage import open_storage
from obligor_workers.cache.outputs import write_receipt
from obligor_workers.jobs.results.index import attach_indexes
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.kit.declaration import OutputTable
from obligor_workers.kit.task import Task


def store_tables(folder, tables, indexed=True):
    """`tables` maps each name to its pieces. Their key is `firm` and `date`."""
    storage = open_storage(str(folder))
    task = Task({}, None, None, frozenset(), {}, storage, "result", 0, lambda *_: None)
    for name, pieces in tables.items():
        for piece in pieces:
            task.write(name, piece)
    delivered = task.deliver(tables)
    for name, rows in delivered.items() if indexed else ():
        attach_indexes(task, OutputTable(name, "", key=("firm", "date")), rows)
    write_receipt(storage, task.key, 0, task.receipt)
    return StoredResult(storage, task.key)
