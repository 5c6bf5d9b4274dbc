"""The deliveries of a job that runs in the foreground, where no store keeps them for later."""

import socket
import time
from collections.abc import Sequence
from datetime import datetime

from obligor_scheduler import settings
from obligor_scheduler.delivery.destinations import read_destinations
from obligor_scheduler.delivery.outlets import Outlets
from obligor_scheduler.delivery.parcel import Parcel
from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.base.frozen import digest
from obligor_workers.jobs.deliveries import Delivery
from obligor_workers.jobs.results.stored import StoredResult

RETRY_SECONDS = (1, 2, 4)


def local_outlets(deliveries: Sequence[Delivery]) -> Outlets:
    """What the environment names. With no list of folders there, any may be written."""
    urls = settings.notify_urls() if any(each.notify for each in deliveries) else []
    return Outlets(settings.writable_folders() or None, read_destinations(urls))


def deliver_now(
    result: StoredResult, deliveries: Sequence[Delivery], outlets: Outlets
) -> list[str]:
    """Make every delivery that can be made, and return a sentence on each that cannot."""
    # The same job run again finds the same stored result, and so replaces its own rows.
    created = datetime.fromisoformat(result.manifest["created"])
    mark = digest([socket.gethostname(), result.storage.url, result.key])[:16]
    parcel = Parcel(result.storage, result.key, f"{created:%Y%m%dT%H%M%SZ}-{mark}")
    failures = []
    for delivery in deliveries:
        try:
            _send_patiently(parcel, delivery, outlets)
        except ObligorError as error:
            failures.append(f"The delivery to {delivery.place} failed. {error}")
    return failures


def _send_patiently(parcel: Parcel, delivery: Delivery, outlets: Outlets) -> None:
    reached: set[str] = set()
    for pause in RETRY_SECONDS:
        try:
            return outlets.send(parcel, delivery, reached)
        except InputError:
            raise
        except ObligorError:
            time.sleep(pause)
    return outlets.send(parcel, delivery, reached)
