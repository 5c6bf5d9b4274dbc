"""Uploaded files, kept until they are removed, for any number of jobs to use."""

from collections.abc import Iterable
from typing import NamedTuple

import sqlalchemy as sa

from obligor_scheduler.errors import Conflict
from obligor_scheduler.intake.submission import check_name
from obligor_scheduler.records import Dataset, Page
from obligor_scheduler.store import audit
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.queries import as_record, has_text, has_words, page, row_by_id
from obligor_scheduler.store.removals import keeping
from obligor_scheduler.store.schema import datasets, holdings, jobs, schedules
from obligor_workers.base.storage import Storage
from obligor_workers.base.user_files import is_intact, store_dataset
from obligor_workers.tables.declared.source import SourceFile


class Uses(NamedTuple):
    """The names of what reads a file's content, by their numbers, the newest first."""

    jobs: dict[int, str]
    schedules: dict[int, str]


class Datasets:
    def __init__(self, database: Database, storage: Storage) -> None:
        self._database = database
        self._storage = storage

    def add(self, name: str, chunks: Iterable[bytes], *, uploaded_by: str | None = None) -> Dataset:
        """Stream a file into the storage. The same name and content give the same dataset.

        It stays its first uploader's. If `chunks` raises, nothing is kept.
        """
        check_name(name)
        sha256, size = store_dataset(self._storage, chunks)
        file = SourceFile(name=name, sha256=sha256, size=size)

        def check() -> None:
            if not self._storage.exists(file.key):
                raise Conflict(f"The storage was cleaned while {name} arrived. Upload it again.")

        same = datasets.c.sha256 == file.sha256, datasets.c.name == name
        with keeping(self._database, [file.key], check) as connection:
            at = now(connection)
            if not connection.execute(
                sa.update(datasets).where(*same), {"uploaded_at": at}
            ).rowcount:
                described = file.model_dump(include={"name", "sha256", "size"})
                upload = {"uploaded_by": uploaded_by, "uploaded_at": at}
                connection.execute(
                    sa.insert(datasets), {**described, **upload, "search_text": name.casefold()}
                )
            row = connection.execute(sa.select(datasets).where(*same)).mappings().one()
            detail = f"SHA-256 {file.sha256}."
            audit.write(connection, uploaded_by, "uploaded", "dataset", row["id"], name, detail)
        return as_record(Dataset, row)

    def get(self, dataset_id: int) -> Dataset:
        with self._database.reading() as connection:
            return as_record(Dataset, row_by_id(connection, datasets, dataset_id))

    def find(
        self, *, search: str = "", sha256: str | None = None, limit: int = 50, offset: int = 0
    ) -> Page[Dataset]:
        """Last uploaded first.

        Clients ask by `sha256` whether they need send a file, so that finds only whole content.
        """
        query = sa.select(datasets).where(has_words(datasets.c.search_text, search))
        if sha256:
            query = query.where(has_text(datasets.c.sha256, sha256))
        query = query.order_by(datasets.c.uploaded_at.desc(), datasets.c.id.desc())
        with self._database.reading() as connection:
            found = page(connection, Dataset, query, limit, offset)
        if sha256 and found.items and not is_intact(self._storage, found.items[0].file):
            return Page(items=[], total=0)
        return found

    def uses(self, dataset: Dataset) -> Uses:
        holding = sa.select(holdings.c.job_id).where(holdings.c.key == dataset.file.key)
        conditions = {
            jobs: jobs.c.id.in_(holding),
            schedules: schedules.c.request.contains(dataset.sha256),
        }
        queries = (
            sa.select(table.c.id, table.c.name).where(condition).order_by(table.c.id.desc())
            for table, condition in conditions.items()
        )
        with self._database.reading() as connection:
            return Uses(*({row.id: row.name for row in connection.execute(q)} for q in queries))

    def replaced(self, among: Iterable[Dataset]) -> set[int]:
        """Return the ids of those for which a file of the same name was uploaded later."""
        later = datasets.alias()
        is_later = later.c.name == datasets.c.name, later.c.uploaded_at > datasets.c.uploaded_at
        query = sa.select(datasets.c.id).where(
            datasets.c.id.in_([each.id for each in among]), sa.exists().where(*is_later)
        )
        with self._database.reading() as connection:
            return set(connection.scalars(query))

    def remove(self, dataset_id: int, *, by: str | None = None) -> None:
        """Take it off the list. Jobs and schedules that use it keep its content."""
        with self._database.writing() as connection:
            name = row_by_id(connection, datasets, dataset_id)["name"]
            connection.execute(sa.delete(datasets).where(datasets.c.id == dataset_id))
            audit.write(connection, by, "deleted", "dataset", dataset_id, name)
