"""The deliveries of a job that runs on this machine."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.jobs.spec import JobSpec


def checked_deliveries(spec: JobSpec, base: Path) -> Callable[[StoredResult], list[str]]:
    """Check a job's deliveries before it runs, and return the function that makes them."""
    if not spec.deliver:
        return lambda result: []
    # Most jobs deliver nothing, and need not wait for SQLAlchemy to load.
    from obligor_scheduler.delivery.foreground import deliver_now, local_outlets

    deliveries = [each.located(base) for each in spec.deliver]
    outlets = local_outlets(deliveries)
    outlets.check(deliveries, spec.study, is_sweep=bool(spec.sweep))
    return partial(deliver_now, deliveries=deliveries, outlets=outlets)
