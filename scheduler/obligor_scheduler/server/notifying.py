"""Sending the store's alerts to the destinations that the operator gave without a name."""

import hashlib
import logging
from functools import partial

from obligor_scheduler.delivery.destinations import Message, Recipient, Tone
from obligor_scheduler.delivery.outlets import Outlets
from obligor_scheduler.records import AlertKind
from obligor_scheduler.repeating import Chore
from obligor_scheduler.server.service import Service
from obligor_scheduler.store.outbox import FORGOTTEN

POLL_SECONDS = 0.5
TONES: dict[AlertKind, Tone] = {
    **dict.fromkeys(("failed", "refused", "stalled", "undelivered"), "failure"),
    **dict.fromkeys(("recovered", "limit_cleared", "resumed", "delivered"), "success"),
    "test": "info",
}
"""Every other kind is a warning."""

log = logging.getLogger(__name__)


def notifying(service: Service, outlets: Outlets) -> dict[str, Chore]:
    """A chore for each recipient, so that one who is dead or refused delays no other."""
    recipients = {}
    for destination in (each for each in outlets.destinations if not each.name):
        url, salt = destination.url.encode(), service.marker().encode()
        key = hashlib.pbkdf2_hmac("sha256", url, salt, 100_000).hex()
        for number, recipient in enumerate(destination.recipients):
            recipients[f"{key}/{number}" if number else key] = recipient
    labels = {key: recipient.label for key, recipient in recipients.items()}
    service.alerts.register(labels, alone=True)
    chores: dict[str, Chore] = {
        f"alerts to {each.label}": (partial(_send_next, service, key, each, outlets), POLL_SECONDS)
        for key, each in recipients.items()
    }
    if labels:
        renew = partial(service.alerts.register, labels)
        chores["destinations"] = renew, FORGOTTEN.total_seconds() / 10
    return chores


def _send_next(service: Service, key: str, recipient: Recipient, outlets: Outlets) -> None:
    if not (alert := service.alerts.take(key)):
        return
    footer = [f"Raised at {alert.at:%Y-%m-%d %H:%M} UTC, as alert {alert.id}."]
    if outlets.site:
        footer.append(f"{outlets.site.rstrip('/')}/{alert.page or 'alerts'}?alert={alert.id}")
    tone = TONES.get(alert.kind, "warning")
    error = recipient.send(Message(f"Obligor: {alert.title}", alert.text, tone, footer))
    service.alerts.settle(key, alert, error)
    if error:
        log.warning("alert=%s did not reach destination %s: %s", alert.id, recipient.label, error)
    else:
        log.info("alert=%s sent to destination %s", alert.id, recipient.label)
