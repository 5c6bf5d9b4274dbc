"""Making the deliveries that the store holds, one attempt at a time."""

import logging
from functools import partial

from obligor_scheduler.delivery.parcel import Parcel
from obligor_scheduler.repeating import Chore, repeating
from obligor_scheduler.server.service import Service
from obligor_scheduler.store.deliveries import LEASE, Attempt
from obligor_workers.base.errors import ObligorError

AT_ONCE = 3
"""A place takes one delivery at a time, so one that hangs holds up only one of these."""
POLL_SECONDS = 1.0

log = logging.getLogger(__name__)


def delivering(service: Service) -> dict[str, Chore]:
    chore = partial(deliver_next, service), POLL_SECONDS
    return {f"deliveries {number}": chore for number in range(AT_ONCE)}


def deliver_next(service: Service) -> None:
    """Make an attempt at the oldest delivery that is due, if any is."""
    if not (attempt := service.deliveries.take()):
        return
    renew = partial(service.deliveries.renew, attempt), LEASE.total_seconds() / 5
    with repeating({"delivery lease": renew}):
        error = _send(service, attempt)
    service.deliveries.settle(attempt, error)
    outcome = f"failed: {error}" if error else "is made."
    log.info("job=%s The delivery to %s %s", attempt.job_id, attempt.target.place, outcome)


def _send(service: Service, attempt: Attempt) -> str | None:
    """Returns why it failed, if it did."""
    site = service.outlets.site
    link = f"{site.rstrip('/')}/jobs/{attempt.job_id}" if site else None
    try:
        key = service.jobs.result(attempt.job_id).key
        parcel = Parcel(service.storage, key, attempt.identifier, attempt.alerts, link)
        service.outlets.send(parcel, attempt.target, attempt.reached)
    except ObligorError as error:
        return str(error)
    except Exception as error:
        log.exception("job=%s A delivery met a defect.", attempt.job_id)
        return f"Obligor met an error of its own ({type(error).__name__}). The server's log has it."
    return None
