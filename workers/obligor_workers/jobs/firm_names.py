"""The names that a job's inputs give beside its firms' identifiers, by which people look."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.base.storage import Storage
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.studies import load_study
from obligor_workers.tables.assemble.survey import read_whole
from obligor_workers.tables.declared.schema import Column, Input, join_key
from obligor_workers.tables.declared.source import ReadSettings, Source
from obligor_workers.tables.layout.batches import one_batch
from obligor_workers.tables.layout.inspection import Inspector

LARGEST_INPUT_BYTES = 256 << 20
NAME = Column(
    name="firm_name",
    kind="text",
    help="What the firm is called.",
    required=True,
    aliases=(
        *("company_name", "conm", "comnam", "issuer_name", "issuernm", "borrower_name"),
        *("obligor_name", "customer_name", "security_name", "long_name", "name", "company"),
        *("short_name", "stknme", "证券简称", "公司名称"),
    ),
)


def firm_names(job: ResolvedJob, storage: Storage) -> pl.DataFrame:
    """Return each `firm_key` with each `name` that it has, from the smallest input that tells.

    A firm's last row has the name that stands last in the files.
    """
    for declared, source in sorted(_candidates(job), key=lambda each: _size(each[1])):
        with suppress(InputError):  # Most inputs have no names.
            rows = read_whole(Inspector(declared, one_batch(source)), storage).frame
            names = rows.select(firm_key=join_key("firm"), name=NAME.name).drop_nulls()
            return names.unique(keep="last", maintain_order=True)
    return pl.DataFrame(schema={"firm_key": pl.String, "name": pl.String})


def _candidates(job: ResolvedJob) -> Iterator[tuple[Input, Source]]:
    """Yield the inputs that go by the results' identifiers, cut down to those and the names."""
    for declared in load_study(job.study).inputs:
        source, columns = job.inputs.get(declared.name), {c.name: c for c in declared.columns}
        if not source or "firm" not in columns or declared.linked_by in job.inputs:
            continue
        if _size(source) > LARGEST_INPUT_BYTES:
            continue
        given = source.settings
        settings = ReadSettings(
            columns={name: header for name, header in given.columns.items() if name == "firm"},
            sheet=given.sheet,
            block=given.block,
            encoding=given.encoding,
        )
        wanted = replace(columns["firm"], required=True), NAME
        yield (
            Input(name=declared.name, help="", columns=wanted),
            Source(files=source.files, settings=settings),
        )


def _size(source: Source) -> int:
    return sum(file.size for file in source.files)
