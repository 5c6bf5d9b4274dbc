"""The one function that engines call: JSON text in, JSON text out."""

import time
import traceback
from functools import lru_cache
from typing import Literal

from obligor_workers.errors import InputError, StorageError
from obligor_workers.frozen import Frozen
from obligor_workers.jobs.resolved import ResolvedJob
from obligor_workers.storage import open_storage
from obligor_workers.tasks.outputs import receipt_key
from obligor_workers.tasks.plan import Plan
from obligor_workers.version import code_version


class Message(Frozen):
    version: str
    storage: str
    job: str
    """The key of the resolved job in the storage."""
    step: str
    part: int
    parts: dict[str, int]
    """How many parts each earlier step has."""


class Outcome(Frozen):
    fault: Literal["input", "machinery", "defect"] | None = None
    """Only a fault of the machinery is worth another attempt."""
    error: str | None = None
    field: str | None = None


def execute(message: str) -> str:
    """Run a task. Faults come back as text too, so no engine has an exception to pickle."""
    try:
        _run(Message.model_validate_json(message))
        outcome = Outcome()
    except InputError as error:
        outcome = Outcome(fault="input", error=str(error), field=error.field)
    except (StorageError, OSError, MemoryError) as error:
        outcome = Outcome(fault="machinery", error=str(error) or type(error).__name__)
    except KeyboardInterrupt:
        raise
    except BaseException:  # A panic in Polars is not an Exception.
        outcome = Outcome(fault="defect", error=traceback.format_exc())
    return outcome.model_dump_json()


def _run(message: Message) -> None:
    if message.version != code_version():
        raise StorageError(f"This worker runs {code_version()}, and the job {message.version}.")
    started = time.perf_counter()
    storage = open_storage(message.storage)
    plan = _plan(message.storage, message.job)
    task = plan.task(message.step, message.part, message.parts, storage)
    plan.steps[message.step].stage.run(task)
    receipt = task.receipt.model_copy(update={"seconds": time.perf_counter() - started})
    storage.write(receipt_key(task.key, task.part), receipt.model_dump_json().encode())


@lru_cache(maxsize=16)
def _plan(storage_url: str, job_key: str) -> Plan:
    return Plan(ResolvedJob.model_validate_json(open_storage(storage_url).read(job_key)))
