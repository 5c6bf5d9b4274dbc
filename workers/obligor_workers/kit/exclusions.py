"""The table `exclusions` accounts for every row: those read are either used or excluded."""

from collections import Counter
from collections.abc import Mapping

import polars as pl

from obligor_workers.kit.declaration import OutputTable, output_column
from obligor_workers.tables.assemble.reading import Reading


def count_exclusions(
    reading: Reading, reasons: pl.Series | Mapping[str | None, int]
) -> pl.DataFrame:
    """Make the table `exclusions`, given why each row was left out, or null where it was used.

    `reasons` covers each row that reached the study. It may also be their count by reason.
    """
    if isinstance(reasons, pl.Series):
        reasons = dict(reasons.value_counts().iter_rows())
    counts = Counter(reading.dropped)
    counts.update({reason: rows for reason, rows in reasons.items() if reason and rows})
    if counts.total() + reasons.get(None, 0) != reading.rows:
        raise RuntimeError(f"{reading.rows} rows were read, but not all are accounted for")
    return pl.DataFrame(
        sorted(counts.items(), key=lambda item: (-item[1], item[0])),
        schema={"reason": pl.String, "rows": pl.Int64},
        orient="row",
    )


def exclusions_output(help: str) -> OutputTable:
    columns = (
        output_column("reason", "Reason", "The first that applies to a row.", "text"),
        output_column("rows", "Rows", "How many were left out for it.", "count"),
    )
    return OutputTable(name="exclusions", help=help, key=("reason",), columns=columns)
