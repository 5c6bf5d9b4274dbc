"""A result as it is delivered: with its identifier, and with any alerts about its data."""

import html
import json
from dataclasses import dataclass

from obligor_workers.cache.outputs import MANIFEST
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.reports.layout import LAYOUT_FILE

JOB_COLUMN, ALERT_COLUMN = "obligor_job", "obligor_alert"


@dataclass(frozen=True)
class Parcel(StoredResult):
    """Its manifest and its report carry the alerts, and so does whatever is made from them."""

    identifier: str
    """The same at each attempt, and like no other job's in any home."""
    alerts: tuple[str, ...] = ()
    """The sentences that say that its data are stale or incomplete."""
    link: str | None = None
    """The address of its job's page."""

    @property
    def alert(self) -> str | None:
        return " ".join(["This is not a good run.", *self.alerts]) if self.alerts else None

    def file(self, name: str) -> bytes:
        content = super().file(name)
        if name == MANIFEST:
            manifest = json.loads(content)
            manifest["warnings"][:0] = [self.alert] if self.alert else []
            manifest["delivery"] = {JOB_COLUMN: self.identifier, ALERT_COLUMN: self.alert}
            return json.dumps(manifest).encode()
        if self.alert and name == LAYOUT_FILE:
            layout = json.loads(content)
            layout["opening"]["caution"] = f"{self.alert} {layout['opening']['caution']}".strip()
            return json.dumps(layout).encode()
        if self.alert and name == "report.html":
            notice = f'<main>\n<p class="caution"><strong>{html.escape(self.alert)}</strong></p>'
            return content.replace(b"<main>", notice.encode(), 1)
        return content
