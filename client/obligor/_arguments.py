"""A job from Python arguments: a job file, or a study with paths and DataFrames."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.base.passwords import is_url
from obligor_workers.jobs.chains import read_checked_file
from obligor_workers.jobs.spec import JobSpec, validated
from obligor_workers.studies import study_names
from obligor_workers.tables.declared.problems import DATAFRAME
from obligor_workers.tables.files.frames import from_pandas

PathLike = str | os.PathLike[str]
Deliveries = Sequence[Mapping[str, Any]] | Mapping[str, Any]
# How Dask, Spark, Arrow and DuckDB give a DataFrame.
_TO_DATAFRAME = ("compute", "toPandas", "to_pandas", "df")


def job_from_arguments(
    job: PathLike,
    inputs: Mapping[str, Any] | None,
    options: Mapping[str, Any] | None,
    name: str | None,
    scratch: Path,
    sweep: Mapping[str, Any] | None = None,
    deliver: Deliveries | None = None,
    *,
    for_server: bool = False,
) -> tuple[JobSpec, Path]:
    """The job and the folder that its paths start from. DataFrames are saved in `scratch`.

    Whatever is given beside a job file takes the place of its own.
    """
    is_file = Path(job).suffix == ".toml" or Path(job).is_file()
    if isinstance(job, str) and (job in study_names() or not (is_file or is_url(job))):
        spec, base = JobSpec(study=job), Path.cwd()
    else:
        spec, base = read_checked_file(Path(job), for_server=for_server), Path(job).parent
    given = {key: _input_spec(key, value, scratch) for key, value in (inputs or {}).items()}
    merged = {
        "study": spec.study,
        "name": name or spec.name,
        "inputs": {**spec.inputs, **given},
        "options": {**spec.options, **(options or {})},
        # An option given here opens that one variant of a job file's sweep.
        "sweep": {
            **{key: values for key, values in spec.sweep.items() if key not in (options or {})},
            **(sweep or {}),
        },
        "deliver": spec.deliver if deliver is None else _delivery_specs(deliver),
    }
    return validated(JobSpec, merged), base


def _delivery_specs(deliver: Deliveries) -> list[Any]:
    """A folder counts from the working folder, and one delivery needs no list around it."""
    return [
        {**each, "folder": _absolute(each["folder"])}
        if isinstance(each, Mapping) and isinstance(each.get("folder"), str | os.PathLike)
        else each
        for each in ([deliver] if isinstance(deliver, Mapping | str) else deliver)
    ]


def _input_spec(name: str, value: Any, scratch: Path) -> dict[str, Any]:
    settings = dict(value) if isinstance(value, Mapping) else {"path": value}
    if settings.keys().isdisjoint(("data", "path")):
        return settings | _referred_to(settings)
    table = settings.pop("data", settings.get("path"))
    if not isinstance(table, list | tuple):
        return {**settings, "path": _path(name, table, scratch, Path(name).name)}
    stems = (f"{Path(name).name}-{number}" for number in range(1, len(table) + 1))
    paths = [_path(name, each, scratch, stem) for each, stem in zip(table, stems, strict=True)]
    return {**settings, "path": paths}


def _referred_to(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A job file counts from the working folder, and a `Job` or a `Schedule` stands for its id."""
    found = {key: settings[key].id for key in settings if hasattr(settings[key], "id")}
    job = settings.get("job")
    if isinstance(job, str | os.PathLike) and not str(job).isdecimal():
        found["job"] = _absolute(job)
    return found


def _absolute(path: PathLike) -> str:
    """A URL is left as it is, for the job's checks to refuse."""
    return str(path if is_url(path) else Path(path).expanduser().absolute())


def _path(name: str, table: Any, scratch: Path, stem: str) -> str:
    if isinstance(table, str | os.PathLike):
        return _absolute(table)
    path = Path(scratch, f"{stem}{DATAFRAME}")
    try:
        _as_polars(table).write_parquet(path)
    except InputError as error:
        raise error.within(f"inputs.{name}", f"inputs.{name}") from None
    return str(path)


def _as_polars(table: Any) -> pl.DataFrame:
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return _without_objects(table.lazy().collect())
    import pandas as pd

    if isinstance(table, pd.Series):
        table = table.to_frame(table.name or "value")
    if not isinstance(table, pd.DataFrame):
        raise InputError(_no_table(table))
    table = table.set_axis([str(header) for header in table.columns], axis=1)
    return from_pandas(_with_index_as_columns(table))


def _without_objects(frame: pl.DataFrame) -> pl.DataFrame:
    """Parquet holds none."""
    return frame.with_columns(
        pl.Series(column.name, [None if cell is None else str(cell) for cell in column], pl.String)
        for column in frame
        if column.dtype == pl.Object
    )


def _no_table(value: Any) -> str:
    kind = f"{type(value).__module__.partition('.')[0]}.{type(value).__name__}"
    for method in _TO_DATAFRAME:
        if hasattr(type(value), method):
            return f"this is a {kind}. Call .{method}() on it, and give the result."
    return (
        "give a path, a pandas or Polars DataFrame, or a list of them, alone or as the 'data' of a "
        f"dict of settings, not {kind.removeprefix('builtins.')}."
    )


def _with_index_as_columns(table: Any) -> Any:
    """A nameless index goes first, as in a saved file, unless it only numbers the rows."""
    import pandas as pd

    index = table.index
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) and index.name is None:
        table = table.rename_axis("date")
    names = [
        f"level_{level}"
        if name is None and index.get_level_values(level).dtype.kind in "OM"
        else name
        for level, name in enumerate(table.index.names)
    ]
    levels = [name for name in names if name and name not in table.columns]
    table = table.rename_axis(names).reset_index(levels) if levels else table
    if not table.columns.is_unique:
        repeated = table.columns[table.columns.duplicated()][0]
        raise InputError(f"the DataFrame has two columns '{repeated}'. Drop or rename one.")
    return table
