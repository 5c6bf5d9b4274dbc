"""A table as a Stata file. A column keeps its name wherever Stata allows that name."""

import re
from collections.abc import Sequence
from pathlib import Path

import polars as pl
import polars.selectors as cs

LONGEST_NAME, LONGEST_LABEL = 32, 80
_RESERVED = re.compile(
    r"_(all|b|coef|cons|n|N|pi|pred|rc|se|skip)|byte|double|float|if|in|int|long|str\d+|strL"
    "|using|with"
)


def write_stata(frame: pl.DataFrame, path: Path) -> None:
    """A column that has to be renamed gets its own name as its label."""
    from pandas.io.stata import StataWriterUTF8

    class Writer(StataWriterUTF8):  # type: ignore[misc]
        # pandas would also rename the keywords of Mata, such as `default`, which Stata accepts.
        RESERVED_WORDS = property(lambda _: (), lambda *_: None)

    names = dict(zip(frame.columns, _variable_names(frame.columns), strict=True))
    plain = frame.rename(names).with_columns(
        cs.string().fill_null(""),
        cs.boolean().cast(pl.Int8),
        cs.float().replace([float("inf"), float("-inf")], None),
        cs.by_dtype(pl.Null).cast(pl.Float64),
    )
    Writer(
        path,
        plain.to_pandas(),
        convert_dates=dict.fromkeys(plain.select(cs.date()).columns, "td"),
        write_index=False,
        variable_labels={new: old[:LONGEST_LABEL] for old, new in names.items() if new != old},
        version=118,
    ).write_file()


def _variable_names(columns: Sequence[str]) -> list[str]:
    names: list[str] = []
    for column in columns:
        stem = re.sub(r"[\W\x80-\xbf]", "_", column)
        if not stem or stem[0].isdigit() or _RESERVED.fullmatch(stem):
            stem = f"_{stem}"
        name, number = stem[:LONGEST_NAME], 1
        while name != column and (name in names or name in columns or _RESERVED.fullmatch(name)):
            number += 1
            name = f"{stem[: LONGEST_NAME - len(str(number)) - 1]}_{number}"
        names.append(name)
    return names
