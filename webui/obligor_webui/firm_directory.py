"""A result's firms, with the names that its inputs give them."""

from dataclasses import dataclass
from functools import lru_cache

import polars as pl

from obligor_webui.heavy_files import MOST_BYTES
from obligor_webui.result_tables import TableView
from obligor_workers.base.errors import ObligorError
from obligor_workers.base.isolation import Crashed, isolated
from obligor_workers.cache.resolved_job import ResolvedJob
from obligor_workers.jobs.firm_names import firm_names
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.tables.cells.labels import identifier_keys

READING_SECONDS = 30


@dataclass(frozen=True)
class FirmDirectory:
    entries: pl.DataFrame
    """It has a row for each `firm` and `name`, which is null if the firm has none."""

    @classmethod
    def of(cls, job: ResolvedJob, result: StoredResult, table: str) -> "FirmDirectory":
        return cls(_entries(job.model_dump_json(), result, table))

    def name_of(self, firm: str) -> str | None:
        return self.entries.filter(firm=firm).select(pl.col("name").last()).item()

    def matching(self, search: str) -> pl.DataFrame:
        """Return the firms that are called so or else contain the text, with their last names."""
        search = search.lower()
        firm, name = (pl.col(each).str.to_lowercase() for each in ("firm", "name"))
        is_within = firm.str.contains(search, literal=True) | name.str.contains(
            search, literal=True
        )
        for condition in (firm == search, name == search, is_within):
            if (found := self.entries.filter(condition.any().over("firm"))).height:
                break
        return found.unique("firm", keep="last", maintain_order=True)


@lru_cache(maxsize=32)
def _entries(job: str, result: StoredResult, table: str) -> pl.DataFrame:
    firms = TableView(result, table).values("firm").cast(pl.String)
    entries = pl.DataFrame({"firm": firms, "firm_key": identifier_keys(firms)})
    try:
        # Users' files are parsed only in child processes.
        names = isolated(
            firm_names,
            ResolvedJob.model_validate_json(job),
            result.storage,
            seconds=READING_SECONDS,
            most_bytes=MOST_BYTES,
        )
    except (ObligorError, Crashed):
        return entries.select("firm", name=pl.lit(None, pl.String))
    return entries.join(names, "firm_key", "left", maintain_order="left_right").drop("firm_key")
