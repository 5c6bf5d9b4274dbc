"""A result that was saved to a folder, opened again."""

import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.cache.outputs import MANIFEST
from obligor_workers.jobs.results.table_formats import read_csv

_TYPES: dict[str, pl.DataType] = {
    str(dtype): dtype
    for dtype in (
        *(pl.Boolean(), pl.Int64(), pl.Float64(), pl.Date(), pl.Datetime("us"), pl.Float32()),
        *(pl.Int8(), pl.Int16(), pl.Int32(), pl.UInt8(), pl.UInt16(), pl.UInt32(), pl.UInt64()),
    )
}
# These hold names, even where every name is a number.
_LABELS = ("firm", "portfolio", "rating", "industry", "country")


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
            frame = self._read(name)
        except pl.exceptions.PolarsError:
            raise self._error(f"the table {name} is no longer as it was saved") from None
        if frame.height != (rows := self.manifest["tables"][name]["rows"]):
            raise self._error(f"tables/{name}.csv has {frame.height:,} of its {rows:,} rows")
        return frame

    def file(self, name: str) -> bytes:
        try:
            return (self.folder / name).read_bytes()
        except OSError as error:
            raise self._error(f"{name} cannot be read ({error.strerror})") from None

    def _read(self, table: str) -> pl.DataFrame:
        if parts := [
            name for name in self.manifest["files"] if name.startswith(f"tables/{table}/")
        ]:
            return pl.concat(pl.read_parquet(self.file(name)) for name in parts)
        return self._typed(table, read_csv(self.file(f"tables/{table}.csv")))

    def _typed(self, table: str, texts: pl.DataFrame) -> pl.DataFrame:
        recorded = self.manifest.get("column_types", {}).get(table, {})
        return pl.DataFrame(
            _parsed(column, recorded[column.name]) if column.name in recorded else _guessed(column)
            for column in texts
        )

    def _error(self, cause: str) -> InputError:
        return InputError(
            f"{self.folder} holds no whole result: {cause}. Name a folder as `--out` wrote it."
        )


def _parsed(texts: pl.Series, type_name: str) -> pl.Series:
    dtype = _TYPES.get(type_name, pl.String())
    if dtype == pl.Boolean:
        return texts.str.to_lowercase().replace_strict(
            {"true": True, "false": False}, return_dtype=dtype
        )
    if dtype == pl.Date:
        return texts.str.to_date("%Y-%m-%d")
    return texts.str.to_datetime(time_unit="us") if dtype == pl.Datetime else texts.cast(dtype)


def _guessed(texts: pl.Series) -> pl.Series:
    """Find the type of a column that an earlier release saved without recording it."""
    if texts.name not in _LABELS and not texts.str.contains(r"^0\d").any():
        for type_name in ("Boolean", "Int64", "Float64", "Date") if texts.count() else ("Float64",):
            with suppress(pl.exceptions.PolarsError):
                return _parsed(texts, type_name)
    return texts
