"""Named secrets for signing in. They are random and long, so a fast hash protects them."""

import hashlib
import secrets

import sqlalchemy as sa

from obligor_scheduler.errors import Conflict, NotFound
from obligor_scheduler.records import Token
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.queries import as_record, count, has_text
from obligor_scheduler.store.schema import tokens
from obligor_scheduler.submission import check_name

_VALID = tokens.c.revoked_at.is_(None)


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(self, name: str) -> str:
        """Returns the secret, which cannot be had again."""
        check_name(name)
        secret = f"obligor_{secrets.token_urlsafe(32)}"
        with self._database.writing() as connection:
            if count(connection, tokens, tokens.c.name == name, _VALID):
                raise Conflict(f"There is a token '{name}' already. Revoke it or use another name.")
            row = {"name": name, "sha256": _hashed(secret), "created_at": now(connection)}
            connection.execute(sa.insert(tokens), row)
        return secret

    def verify(self, secret: str) -> Token | None:
        """The token with this secret, unless it is unknown or revoked."""
        query = sa.select(tokens).where(tokens.c.sha256 == _hashed(secret), _VALID)
        with self._database.reading() as connection:
            row = connection.execute(query).mappings().first()
        return as_record(Token, row) if row else None

    def all(self) -> list[Token]:
        """Oldest first, the revoked ones among them."""
        with self._database.reading() as connection:
            rows = connection.execute(sa.select(tokens).order_by(tokens.c.id)).mappings()
            return [as_record(Token, row) for row in rows]

    def revoke(self, name: str) -> None:
        named = sa.update(tokens).where(has_text(tokens.c.name, name), _VALID)
        with self._database.writing() as connection:
            if not connection.execute(named.values(revoked_at=now(connection))).rowcount:
                raise NotFound(f"There is no valid token '{name}'.")


def _hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
