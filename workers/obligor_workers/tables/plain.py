"""Clean CSV and Parquet files, read whole."""

from pathlib import Path

import polars as pl

from obligor_workers.errors import InputError
from obligor_workers.tables.reading import Reading
from obligor_workers.tables.rows import DTYPES
from obligor_workers.tables.schema import FILE, LINE, Input, Kind, join_key
from obligor_workers.tables.source import Source


def read_file(
    path: Path, index: int, declared: Input, source: Source
) -> tuple[pl.DataFrame, Reading]:
    name = source.files[index].name
    parquet = name.endswith(".parquet")
    raw = pl.read_parquet(path) if parquet else pl.read_csv(path, infer_schema=False)
    raw = raw.rename({header: ours for ours, header in source.settings.columns.items()})
    kinds: dict[str, Kind] = {c.name: c.kind for c in declared.columns if c.name in raw.columns}
    for group in [(c.name,) for c in declared.columns if c.required] + list(declared.one_of):
        if not kinds.keys() & group:
            raise InputError(f"{name}: no column '{group[0]}'. Name its header under `columns`.")
    if declared.other_columns != "ignore":
        for column in raw.drop(kinds):
            numeric = column.cast(pl.Float64, strict=False).null_count() == column.null_count()
            typed = numeric and declared.other_columns == "numbers"
            kinds[column.name] = "number" if typed else "text"
    frame = raw.select(
        *(_typed(raw[column], kind, source) for column, kind in kinds.items()),
        *(
            pl.col(column).cast(pl.String).alias(join_key(column))
            for column, kind in kinds.items()
            if kind == "identifier"
        ),
        pl.lit(index, pl.UInt32).alias(FILE),
        (pl.int_range(pl.len(), dtype=pl.UInt32) + 2).alias(LINE),
    )
    return frame, Reading(kinds=kinds, headers={name: name for name in kinds}, rows=frame.height)


def _typed(column: pl.Series, kind: Kind, source: Source) -> pl.Series:
    if kind == "date" and not column.dtype.is_temporal():
        return column.cast(pl.String).str.replace(r"^(\d{4})$", "$1-12-31").str.to_date()
    if kind in ("flag", "integer", "year"):
        column = column.cast(pl.Float64)
    column = column.cast(DTYPES[kind])
    if kind != "number":
        return column
    divisor = 100 if column.name in source.settings.percent else 1
    return column.fill_nan(None) * source.settings.scale.get(column.name, 1) / divisor
