"""Each loan's asset correlation under every source that the job has."""

from collections.abc import Iterator

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.kit import Task
from obligor_workers.reports.formats import plural
from obligor_workers.studies.portfolio.inputs import SOURCE_INPUTS
from obligor_workers.studies.portfolio.options import PortfolioOptions
from obligor_workers.studies.portfolio.stages import lookup
from obligor_workers.studies.portfolio.stages.frames import size_of
from obligor_workers.tables.assemble.rows import Rows

FIXED = "fixed"
"""The source that is one number for all."""
# The other sources hold between any two firms, and so already allow for a spread over sectors.
WITHIN_SECTOR = ("given", "loss", FIXED)
ENDS = ("lower", "upper")
_MATCHED_BY = {"equity": "firm", "default": "rating", "loss": "sector"}


def chosen_source(task: Task[PortfolioOptions], loans: pl.DataFrame) -> str:
    chosen, has_column = task.options.correlation, "correlation" in task.columns("loans")
    if chosen == "given" and not has_column:
        raise InputError(
            "`correlation` is 'given', but the loans have no column 'correlation'. Add it, or "
            "choose another source.",
            field="options.correlation",
        )
    if chosen is None and not loans["correlation"].count():
        task.assume(
            "Asset correlations are those of Basel's formula.", setting="options.correlation"
        )
        return "basel"
    return FIXED if isinstance(chosen, int | float) else chosen or "given"


def source_columns(task: Task[PortfolioOptions], loans: pl.DataFrame, chosen: str) -> pl.DataFrame:
    """A column for each source, and for each end of its intervals, such as "default:lower".

    A cell is empty where the source does not cover the loan.
    """
    columns = [loans["basel_correlation"].alias("basel")]
    if chosen == "given" or loans["correlation"].count():
        columns.append(loans["correlation"].alias("given"))
    for source, name in SOURCE_INPUTS.items():
        if task.has_input(name):
            columns += _from_table(task, loans, source, task.input(name))
    if chosen == FIXED:
        columns.append(pl.Series(FIXED, [task.options.correlation] * loans.height, pl.Float64))
    for column in columns:
        if ":" not in column.name and column.has_nulls():
            task.warn(
                f"The '{column.name}' correlations do not cover "
                f"{size_of(loans, pl.lit(column).is_null())}, which keep Basel's."
            )
    return pl.DataFrame(columns)


def _from_table(
    task: Task[PortfolioOptions], loans: pl.DataFrame, source: str, table: Rows
) -> Iterator[pl.Series]:
    by = _MATCHED_BY[source]
    if loans.height:
        lookup.matched_by(table, loans, (by,))
    rows = lookup.latest(table, _relevant_rows(table), by, task.options.max_input_age)
    value = next(name for name in ("asset_correlation", "rho_annual", "rho") if name in rows)
    rho, usable = pl.col(value), pl.col("usable")
    if source != "equity" and "status" in rows:
        # A status may speak of another of the row's fits, and an estimate of 0 is on its bound.
        usable &= rho != 0
    possible = rho.is_between(0, 1, "left")
    if impossible := rows.filter(usable & ~possible).height:
        task.warn(
            f"'{table.declared.name}' has {plural(impossible, 'correlation')} below 0 or of 1 or "
            "more. Such a row covers nobody."
        )
    rows = lookup.one_each(
        table, rows.with_columns(pl.when(usable & possible).then(rho)), by, value
    )
    found = lookup.look_up(loans, rows, by)
    yield found[value].alias(source)

    ends = {}
    for end in ENDS:
        names = [name for name in (f"{end}_persistent", f"{end}_independent", end) if name in found]
        given = pl.when(rho.is_not_null()).then(pl.coalesce(*names, pl.lit(None, pl.Float64)))
        ends[end] = found.select(given.clip(0, 0.99).alias(f"{source}:{end}")).to_series()
    if any(column.count() for column in ends.values()):
        yield from (column.fill_null(found[value]) for column in ends.values())


def _relevant_rows(table: Rows) -> pl.DataFrame:
    rows = table.frame
    if "estimator" in rows and rows["estimator"].n_unique() > 1:
        rows = rows.filter(estimator="mle")
        if rows.is_empty():
            raise table.error(
                "it has several estimators, but not 'mle'. Choose one of them with `where`."
            )
    if "rho_annual" in rows:
        rows = rows.filter(pl.col("sector").str.to_lowercase() != "pooled")
    return rows
