"""Where the soak's jobs deliver to, and a reader who looks there for half a delivery or for two."""

import json
import os
from pathlib import Path

import polars as pl
import sqlalchemy as sa

from benchmarks.soak_examples import Example
from obligor_scheduler.databases.catalogue import find_connection
from obligor_scheduler.intake.submission import JobRequest, Submission
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import ledger
from obligor_workers.base.frozen import digest
from obligor_workers.cache.resolved_job import ResolvedJob

CONNECTION = "delivered"


class Places:
    """Each job appends its longest table to a database, and replaces its example's folder."""

    def __init__(self, database: str, folder: Path) -> None:
        self._folder = folder
        folder.mkdir()
        # The servers inherit these.
        os.environ[f"OBLIGOR_CONNECTION_{CONNECTION.upper()}"] = database
        os.environ |= {"OBLIGOR_WRITABLE": CONNECTION, "OBLIGOR_WRITABLE_FOLDERS": str(folder)}

    def submit(self, service: Service, job: ResolvedJob, example: Example) -> int:
        """Accept a job with its deliveries. A request would not take its salt."""
        table, place = _longest(example), _place(example)
        deliver = [{"table": table, "connection": CONNECTION, "into": place}, {"folder": place}]
        submission = Submission(
            job, request=JobRequest(study=job.study, inputs={}, deliver=deliver)
        )
        with ledger.accepting(service.database, submission, service.storage) as connection:
            return ledger.accept(connection, submission, None, None, priority=0)

    def is_whole(self, example: Example, identifier: str, *, is_made: bool) -> bool:
        """Whether the folder is whole, and the table has the job's rows once or not yet."""
        expected, found = example.tables[_longest(example)], self._rows(example, identifier)
        if not found and not is_made:
            return self._has_whole_folder(example)
        rows = pl.DataFrame(found, expected.schema, orient="row").sort(pl.all())
        return rows.equals(expected.sort(pl.all())) and self._has_whole_folder(example)

    def _rows(self, example: Example, identifier: str) -> list[tuple[object, ...]]:
        names = example.tables[_longest(example)].columns
        query = sa.select(sa.table(_place(example), *map(sa.column, names)))
        with find_connection(CONNECTION).connect() as connection:
            if not sa.inspect(connection).has_table(_place(example)):
                return []
            own = query.where(sa.column("obligor_job") == identifier)
            return list(map(tuple, connection.execute(own)))

    def _has_whole_folder(self, example: Example) -> bool:
        if not (folder := self._folder / _place(example)).exists():
            return True
        manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
        return all((folder / name).stat().st_size for name in manifest["files"])


def _longest(example: Example) -> str:
    return max(example.tables, key=lambda name: example.tables[name].height)


def _place(example: Example) -> str:
    """A name for the example's table and folder, which examples with equal results share."""
    shapes = {name: (table.height, table.columns) for name, table in example.tables.items()}
    return f"t{digest(shapes)}"
