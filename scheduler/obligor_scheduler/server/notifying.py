"""Sending the store's alerts through Apprise, to the destinations that the operator named."""

import hashlib
import logging
import re
from collections.abc import Sequence
from functools import partial
from urllib.parse import quote, unquote

import apprise

from obligor_scheduler.records import Alert
from obligor_scheduler.repeating import Chore
from obligor_scheduler.server.service import Service
from obligor_scheduler.store.outbox import FORGOTTEN, SENDING
from obligor_workers.base.errors import InputError

POLL_SECONDS = 0.5
SHORTEST_SECRET = 4
TONES = {
    "failed": apprise.NotifyType.FAILURE,
    "refused": apprise.NotifyType.FAILURE,
    "stalled": apprise.NotifyType.FAILURE,
    "skipped": apprise.NotifyType.WARNING,
    "limit_crossed": apprise.NotifyType.WARNING,
    "test": apprise.NotifyType.INFO,
}

log = logging.getLogger(__name__)


class Destination:
    """Any part of its URL may be the secret, even the host or the path. So none is ever shown."""

    def __init__(self, url: str, number: int, salt: str) -> None:
        plugin = apprise.Apprise.instantiate(url, apprise.AppriseAsset(app_id="Obligor"))
        if plugin is None:
            raise InputError(
                f"--notify: Apprise cannot use URL number {number}, which is not shown as it may "
                "hold a secret. Write one such as mailtos://user:password@example.org, "
                "slack://TokenA/TokenB/TokenC or jsons://example.org/hook."
            )
        self.label = f"{number} ({plugin.service_name})"
        self.key = hashlib.pbkdf2_hmac("sha256", url.encode(), salt.encode(), 100_000).hex()
        self._apprise = apprise.Apprise(plugin)
        parts = {part for part in re.split(r"[/:@?&=#]", url.partition("://")[2]) if part}
        forms = {form for part in parts for form in (part, unquote(part), quote(part, safe=""))}
        self._secrets = sorted((f for f in forms if len(f) >= SHORTEST_SECRET), key=len)[::-1]

    def send(self, alert: Alert, text: str) -> str | None:
        """Returns why it failed, if it did."""
        result = self._apprise.notify(
            text,
            f"Obligor: {alert.title}",
            TONES.get(alert.kind, apprise.NotifyType.SUCCESS),
            body_format=apprise.NotifyFormat.TEXT,
            timeout=SENDING.total_seconds() / 2,
        )
        if result:
            return None
        why = " ".join(dict.fromkeys(entry.message for entry in result.logs()))
        for secret in self._secrets:
            why = re.sub(re.escape(secret), "***", why, flags=re.IGNORECASE)
        return why[:500] or "It gave no reason."


def notifying(service: Service, urls: Sequence[str], site: str | None = None) -> dict[str, Chore]:
    """A chore for each destination, so that a dead one delays no other. Alerts link to `site`."""
    # Apprise's own lines can hold parts of a URL.
    logging.getLogger("apprise").propagate = False
    distinct = enumerate(dict.fromkeys(urls), 1)
    destinations = [Destination(url, number, service.marker()) for number, url in distinct]
    register = partial(service.alerts.register, {each.key: each.label for each in destinations})
    register()
    return {
        "destinations": (register, FORGOTTEN.total_seconds() / 4),
        **{
            f"alerts to {each.label}": (partial(_send_next, service, each, site), POLL_SECONDS)
            for each in destinations
        },
    }


def _send_next(service: Service, destination: Destination, site: str | None) -> None:
    if not (alert := service.alerts.take(destination.key)):
        return
    lines = [alert.text, f"Raised at {alert.at:%Y-%m-%d %H:%M} UTC, as alert {alert.id}."]
    if site:
        lines.append(f"{site.rstrip('/')}/{_page(alert)}")
    error = destination.send(alert, "\n\n".join(lines))
    service.alerts.settle(destination.key, alert, error)
    if error:
        log.warning("alert=%s did not reach destination %s: %s", alert.id, destination.label, error)
    else:
        log.info("alert=%s sent to destination %s", alert.id, destination.label)


def _page(alert: Alert) -> str:
    if alert.job_id:
        return f"jobs/{alert.job_id}"
    return f"schedules/{alert.schedule_id}" if alert.schedule_id else "workers"
