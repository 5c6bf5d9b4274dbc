"""Which firms moved, entered or left between the latest dates of two results."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from obligor_workers.jobs.comparing.rows import RowChanges, compare_rows
from obligor_workers.jobs.results.stored import ResultSource, table_pieces
from obligor_workers.kit import OutputTable

MOVERS = "movers"


def compare_latest(
    results: Sequence[ResultSource],
    history: OutputTable,
    time: str,
    lists: Sequence[str],
    column: str | None,
) -> RowChanges:
    """Match firms alone, so that two runs that end on different days can be compared.

    `lists` are tables with a row for each of a few firms, such as a watchlist.
    """
    a, b = (_latest_rows(result, history.name, time) for result in results)
    listed = {name: [result.table(name)["firm"] for result in results] for name in lists}
    members = {name: firms for name, firms in listed.items() if set(firms[0]) != set(firms[1])}
    dating = (time, "date", "year")
    by_firm = replace(history, key=tuple(name for name in history.key if name not in dating))
    changes = compare_rows(by_firm, a, b, column=column, lists=members)
    then, now = (str(rows[time][0]) if rows.height else "no date" for rows in (a, b))
    when = f"at {now}" if then == now else f"at {then} in A and {now} in B"
    return replace(changes, noun="firm", scope=f" {when}")


def _latest_rows(result: ResultSource, table: str, time: str) -> pl.DataFrame:
    is_latest = pl.col(time) == pl.col(time).max()
    pieces = (piece.filter(is_latest) for piece in table_pieces(result, table))
    return pl.concat(pieces).filter(is_latest)
