"""Named secrets for signing in. They are random and long, so a fast hash protects them."""

import hashlib
import secrets
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy import Connection

from obligor_scheduler.errors import Conflict, NotFound
from obligor_scheduler.intake.submission import check_name
from obligor_scheduler.records import ANONYMOUS, ROLES, Token
from obligor_scheduler.store import audit
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.queries import as_record, count, has_text
from obligor_scheduler.store.schema import tokens
from obligor_workers.base.errors import InputError, suggest


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database

    def create(
        self,
        name: str,
        role: str = "admin",
        expires_at: datetime | None = None,
        *,
        by: str | None = None,
    ) -> str:
        """Returns the secret, which cannot be had again."""
        check_name(name)
        if role not in ROLES:
            raise InputError(f"There is no role '{role}'. {suggest(role, ROLES)}", field="role")
        if name == ANONYMOUS and role == "analyst":
            raise InputError(
                f"'{name}' would own every job that was sent without a token. Use another name."
            )
        secret = f"obligor_{secrets.token_urlsafe(32)}"
        with self._database.writing() as connection:
            at = now(connection)
            if expires_at and expires_at <= at:
                raise InputError("This token would have expired already. Give a later time.")
            if count(connection, tokens, tokens.c.name == name, _is_valid(connection)):
                raise Conflict(f"There is a token '{name}' already. Revoke it or use another name.")
            insert = sa.insert(tokens).values(
                name=name, sha256=_hashed(secret), role=role, created_at=at, expires_at=expires_at
            )
            made = connection.execute(insert.returning(tokens.c.id, tokens.c.expires_at)).one()
            until = f", until {made.expires_at:%Y-%m-%d %H:%M} UTC" if expires_at else ""
            audit.write(connection, by, "created", "token", made.id, name, f"As {role}{until}.")
        return secret

    def verify(self, secret: str) -> Token | None:
        """The token with this secret, unless it is unknown, revoked or expired."""
        with self._database.reading() as connection:
            own = tokens.c.sha256 == _hashed(secret), _is_valid(connection)
            row = connection.execute(sa.select(tokens).where(*own)).mappings().first()
        return as_record(Token, row) if row else None

    def any_valid(self) -> bool:
        with self._database.reading() as connection:
            return bool(count(connection, tokens, _is_valid(connection)))

    def all(self) -> list[Token]:
        """Oldest first, the revoked and the expired among them."""
        with self._database.reading() as connection:
            rows = connection.execute(sa.select(tokens).order_by(tokens.c.id)).mappings()
            return [as_record(Token, row) for row in rows]

    def revoke(self, name: str, *, by: str | None = None) -> None:
        with self._database.writing() as connection:
            named = sa.update(tokens).where(has_text(tokens.c.name, name), _is_valid(connection))
            revoking = named.values(revoked_at=now(connection)).returning(tokens.c.id)
            if (token_id := connection.scalar(revoking)) is None:
                raise NotFound(f"There is no valid token '{name}'.")
            audit.write(connection, by, "revoked", "token", token_id, name)


def _is_valid(connection: Connection) -> sa.ColumnElement[bool]:
    in_date = tokens.c.expires_at.is_(None) | (tokens.c.expires_at > now(connection))
    return tokens.c.revoked_at.is_(None) & in_date


def _hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
