"""The ways in which every table is looked up, searched and paged."""

from typing import Any, TypeVar

import sqlalchemy as sa
from pydantic import BaseModel
from sqlalchemy import Connection

from obligor_scheduler.errors import NotFound
from obligor_scheduler.records import Page

Record = TypeVar("Record", bound=BaseModel)
LARGEST_ID = 2**31 - 1


def has_id(column: sa.ColumnElement[int], value: int) -> sa.ColumnElement[bool]:
    """A database refuses to compare with a number that its column cannot hold."""
    return column == value if 0 < value <= LARGEST_ID else sa.false()


def has_text(column: sa.ColumnElement[str], value: str) -> sa.ColumnElement[bool]:
    return column == storable(value)


def has_words(column: sa.ColumnElement[str], search: str) -> sa.ColumnElement[bool]:
    """Match rows that have every word, anywhere in a column of case-folded text."""
    words = search_words(search.casefold())
    return sa.and_(sa.true(), *(column.contains(word, autoescape=True) for word in words))


def search_words(search: str) -> list[str]:
    return [word[:200] for word in storable(search).split()[:20]]


def storable(text: str) -> str:
    """PostgreSQL holds no NUL, and neither database a lone surrogate."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()


def row_by_id(connection: Connection, table: sa.Table, row_id: int) -> sa.RowMapping:
    query = sa.select(table).where(has_id(table.c.id, row_id))
    if row := connection.execute(query).mappings().first():
        return row
    raise NotFound(f"There is no {table.name.removesuffix('s')} {row_id}.")


def as_record(kind: type[Record], row: sa.RowMapping, **others: Any) -> Record:
    return kind(**{name: row[name] for name in kind.model_fields if name in row} | others)


def count(connection: Connection, table: sa.Table, *conditions: sa.ColumnElement[bool]) -> int:
    query = sa.select(sa.func.count()).select_from(table).where(*conditions)
    return connection.execute(query).scalar_one()


def page(
    connection: Connection, kind: type[Record], query: Any, limit: int, offset: int
) -> Page[Record]:
    counting = query.order_by(None).with_only_columns(sa.func.count(), maintain_column_froms=True)
    total = connection.execute(counting).scalar_one()
    window = query.limit(min(max(limit, 0), total)).offset(min(max(offset, 0), total))
    rows = connection.execute(window).mappings()
    return Page(items=[as_record(kind, row) for row in rows], total=total)
