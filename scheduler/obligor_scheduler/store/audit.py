"""Who did what, and when. An entry is part of its deed's transaction, and outlives its subject.

Triggers in the database refuse to change or delete one.
"""

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.records import AuditEntry, Page, Subject
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.queries import has_id, has_text, page, search_words, storable
from obligor_scheduler.store.schema import audit_log


def write(
    connection: Connection,
    actor: str | None,
    action: str,
    subject: Subject,
    subject_id: int,
    name: str,
    detail: str | None = None,
) -> None:
    entry = {"actor": actor, "action": action, "subject": subject, "subject_id": subject_id}
    texts = {"name": storable(name), "detail": detail and storable(detail)}
    connection.execute(sa.insert(audit_log), {"at": now(connection), **entry, **texts})


class AuditLog:
    def __init__(self, database: Database) -> None:
        self._database = database

    def find(
        self,
        *,
        search: str = "",
        actor: str | None = None,
        action: str | None = None,
        subject: Subject | None = None,
        subject_id: int | None = None,
        limit: int = 50,
        offset: int = 0,
    ) -> Page[AuditEntry]:
        """List entries, the newest first. Each word of `search` may be in any of their texts."""
        query = sa.select(audit_log).order_by(audit_log.c.id.desc())
        for name, value in {"actor": actor, "action": action, "subject": subject}.items():
            if value:
                query = query.where(has_text(audit_log.c[name], value))
        texts = audit_log.c["actor", "action", "subject", "name", "detail"]
        for word in search_words(search):
            query = query.where(sa.or_(*(text.icontains(word, autoescape=True) for text in texts)))
        if subject_id is not None:
            query = query.where(has_id(audit_log.c.subject_id, subject_id))
        with self._database.reading() as connection:
            return page(connection, AuditEntry, query, limit, offset)
