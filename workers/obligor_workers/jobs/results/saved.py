"""A result that was saved to a folder, opened again."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.cache.outputs import MANIFEST
from obligor_workers.jobs.results.table_formats import read_csv


@dataclass(frozen=True)
class SavedResult:
    folder: Path

    @cached_property
    def manifest(self) -> dict[str, Any]:
        try:
            manifest = json.loads(self.file(MANIFEST))
            manifest["versions"]["obligor"]
        except (ValueError, KeyError, TypeError):
            raise self._error(f"its {MANIFEST} is missing, or not one of Obligor's") from None
        return manifest

    def table(self, name: str) -> pl.DataFrame:
        try:
            frame = read_csv(self.file(f"tables/{name}.csv"))
        except pl.exceptions.PolarsError:
            raise self._error(f"tables/{name}.csv is no longer a table") from None
        if frame.height != (rows := self.manifest["tables"][name]["rows"]):
            raise self._error(f"tables/{name}.csv has {frame.height:,} of its {rows:,} rows")
        return frame

    def file(self, name: str) -> bytes:
        try:
            return (self.folder / name).read_bytes()
        except OSError as error:
            raise self._error(f"{name} cannot be read ({error.strerror})") from None

    def _error(self, cause: str) -> InputError:
        return InputError(
            f"{self.folder} holds no whole result: {cause}. Name a folder as `--out` wrote it."
        )
