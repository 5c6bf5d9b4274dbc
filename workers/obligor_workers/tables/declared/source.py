"""A source is the files behind one input, with what the user said about reading them."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, BinaryIO, Literal, Self
from zoneinfo import available_timezones

from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer

from obligor_workers.base.errors import InputError
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.remedies import Remedy
from obligor_workers.base.storage import Storage
from obligor_workers.base.user_files import open_dataset
from obligor_workers.tables.declared.origin import Origin
from obligor_workers.tables.declared.unit_words import read_unit


class ReadSettings(Frozen):
    columns: dict[str, str] = Field(
        default_factory=dict,
        description="Which header holds each of the study's columns. An empty one leaves it out.",
    )
    percent: list[str] = Field(
        default_factory=list, description="Columns written in percent, to be divided by 100."
    )
    scale: dict[str, float] = Field(
        default_factory=dict, description="A factor for a column, such as 1e6 for millions."
    )
    units: dict[str, str] = Field(
        default_factory=dict,
        description="A column's unit in words, such as 'percent a month' or 'USD thousands'.",
    )
    sheet: str | None = Field(None, description="The sheet of a workbook, or the file in a zip.")
    block: int | None = Field(
        None, ge=1, description="Which of several tables in one sheet or file to read, from 1."
    )
    encoding: str | None = Field(None, description="The text encoding, such as cp1252 or gb18030.")
    date_format: str | None = Field(None, description="A strftime pattern, such as %d/%m/%Y.")
    time_zone: str | None = Field(
        None, description="The zone in which a timestamp's day is taken, such as Asia/Tokyo."
    )
    decimal: Literal[".", ","] | None = Field(
        None, title="Decimal mark", description="The decimal mark."
    )
    values: str | None = Field(
        None, description="The column that the cells of a wide table stand for, such as return."
    )
    series: list[str] = Field(
        default_factory=list, description="The only columns of a wide table to read, by header."
    )
    periods: Literal["year", "half-year", "quarter", "month"] | None = Field(
        None, description="Which periods to read from a table that mixes them."
    )
    where: dict[str, str] = Field(
        default_factory=dict, description="Keep the rows with these values under these headers."
    )
    totals: dict[str, bool] = Field(
        default_factory=dict,
        description="Whether a firm, class or portfolio is a total of others, to be left out.",
    )
    missing: list[str] = Field(
        default_factory=list,
        title="Cells to leave empty",
        description="Further texts that stand for no number, date or flag, such as n.m. or -999.",
    )
    true_values: dict[str, list[str]] = Field(
        default_factory=dict,
        title="Labels that count as 1",
        description="For a column of 0 and 1, the labels that stand for 1. All others are 0.",
    )
    constants: dict[str, str] = Field(
        default_factory=dict,
        title="Same in every row",
        description="A value for a column that a file lacks, such as the date of all its rows.",
    )
    file_scale: dict[str, dict[str, float]] = Field(
        default_factory=dict,
        title="Factors for single files",
        description="By a file's name or a pattern, factors for the columns of that file alone.",
    )

    @model_serializer(mode="wrap")
    def _without_unset_additions(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Stored jobs are known by a digest of this form, which must stay as it was for them."""
        added = ("constants", "file_scale")
        return {name: held for name, held in serialize(self).items() if held or name not in added}

    @field_validator("constants", mode="before")
    @classmethod
    def _constants_as_text(cls, given: object) -> object:
        """A job file may give a date or a number without quotes."""
        if not isinstance(given, dict):
            return given
        return {k: str(v) if isinstance(v, date | int | float) else v for k, v in given.items()}

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: dict[str, str]) -> dict[str, str]:
        for words in units.values():
            unit, rest = read_unit(words)
            if rest or not unit:
                raise ValueError(
                    f"cannot read the unit '{words}'. Write one such as 'decimal', 'percent a "
                    "month', 'basis points', 'thousands', 'EUR millions' or 'months'."
                )
        return units

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        if zone and zone not in available_timezones():
            raise ValueError(f"there is no zone '{zone}'. Give one such as Asia/Tokyo or UTC.")
        return zone

    def states_unit(self, column: str) -> bool:
        """Tell whether the user said anything of this column's unit."""
        return column in self.percent or column in self.scale or column in self.units

    def file_factors(self, file_name: str) -> dict[str, float]:
        """Return what `file_scale` says of one file, by column."""
        return {
            column: factor
            for pattern, factors in self.file_scale.items()
            if pattern == file_name or fnmatchcase(file_name, pattern)
            for column, factor in factors.items()
        }

    def remedied(self, remedy: Remedy) -> Self:
        return self.model_validate(remedy.applied_to(self.model_dump()))


class SourceFile(Frozen):
    """A file is known by its content. It is a dataset in the storage unless it has a `path`."""

    name: str
    sha256: str
    size: int
    path: str | None = None
    modified_ns: int | None = None

    @property
    def key(self) -> str:
        return f"datasets/{self.sha256}"

    @contextmanager
    def opened(self, storage: Storage) -> Iterator[BinaryIO]:
        """Return a seekable reader, which fetches no more of a dataset than is read."""
        if self.path is None:
            with open_dataset(storage, self) as stream:
                yield stream
            return
        path = Path(self.path)
        self._check_unchanged(path)
        with path.open("rb") as stream:
            yield stream
        self._check_unchanged(path)

    def _check_unchanged(self, path: Path) -> None:
        status = path.stat() if path.exists() else None
        if not status or (status.st_size, status.st_mtime_ns) != (self.size, self.modified_ns):
            raise InputError(f"{self.name} changed while the job was reading it. Run it again.")


class Source(Frozen):
    files: tuple[SourceFile, ...]
    settings: ReadSettings = Field(default_factory=ReadSettings)
    origin: Origin | None = None
    """This tells where the file came from, unless it is the user's own."""

    @model_serializer(mode="wrap")
    def _without_absent_origin(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Stored jobs are known by a digest of this form, which must stay as it was for them."""
        return {name: value for name, value in serialize(self).items() if value is not None}

    @property
    def label(self) -> str:
        """Name the files in a message about all of them, which must not blame the first."""
        first, others = self.files[0].name, len(self.files) - 1
        return f"{first} and {others:,} other file{'s' if others > 1 else ''}" if others else first

    def remedied(self, remedy: Remedy) -> "Source":
        return self.model_copy(update={"settings": self.settings.remedied(remedy)})
