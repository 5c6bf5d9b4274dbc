"""A link table says to which firm a security belongs on each day."""

from collections.abc import Iterable
from datetime import date

import polars as pl

from obligor_workers.tables.cells.distinct import recode
from obligor_workers.tables.cells.labels import identifier_keys
from obligor_workers.tables.declared.problems import Problem, quoted
from obligor_workers.tables.declared.schema import LINE, Input, join_key

SECURITY = "share_class"
"""This is the column that keeps a security's own identifier, in an input that declares it."""
SECONDARY = "_is_secondary"
"""This column marks the links that count only where a security has no other."""


def sums_securities(declared: Input, columns: Iterable[str]) -> bool:
    """Tell whether all of a firm's securities are wanted, as their market values add up."""
    can_sum = any(column.name == SECURITY for column in declared.columns)
    return can_sum and bool({"market_cap", "shares"} & {*columns})


def with_secondary(primary: pl.DataFrame, every: pl.DataFrame) -> pl.DataFrame:
    marked = ((primary, False), (every, True))
    return pl.concat(links.with_columns(pl.lit(mark).alias(SECONDARY)) for links, mark in marked)


def linked(rows: pl.DataFrame, subject: str, period: str, links: pl.DataFrame) -> pl.DataFrame:
    """Return the rows that have a link on their date, under the firm's identifier."""
    bounds = {"start": date.min, "end": date.max}
    spells = links.select(
        _security=join_key("security"),
        _firm="firm",
        _secondary=pl.col(SECONDARY) if SECONDARY in links else False,
        **{
            f"_{name}": pl.col(name).fill_null(widest) if name in links else pl.lit(widest)
            for name, widest in bounds.items()
        },
    ).drop_nulls()
    keyed = rows.with_columns(_security=recode(rows[subject], identifier_keys))
    joined = (
        keyed.with_row_index("_row")
        .join(spells, on="_security", maintain_order="left_right")
        .filter(pl.col(period).is_between("_start", "_end"))
    )
    if SECONDARY in links:
        joined = joined.filter(pl.col("_secondary") == pl.col("_secondary").min().over("_row"))
    again = pl.col("_row") == pl.col("_row").shift()
    twice = joined.with_columns(_other=pl.col("_firm").shift()).filter(
        again, pl.col("_firm") != pl.col("_other")
    )
    if twice.height:
        row = twice.row(0, named=True)
        raise Problem(
            f"on {row[period]} the link table gives {quoted(row[subject])} to both "
            f"{quoted(row['_other'])} and {quoted(row['_firm'])}. End one link before the other "
            "starts.",
            row[LINE],
        )
    return joined.remove(again).with_columns(pl.col("_firm").alias(subject)).select(rows.columns)
