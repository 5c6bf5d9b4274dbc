"""Two ways to run the study, and its tables as Polars frames."""

import polars as pl

import obligor
from tests.workers.studies.support import without_figures

MEASURES = ["var_balance_sheet", "var_income", "var_cash_flow"]
CONTROLS = ["x1", "x2", "x3", "x4", "x5", "size", "high_tech"]


def run_whole(statements, ratings=None, spreads=None, *, partitions=1, **options):
    given = {"statements": statements, "ratings": ratings, "spreads": spreads}
    inputs = {name: table for name, table in given.items() if table is not None}
    return obligor.run(
        "statement-var", inputs, {"min_quarters": 8, **options}, partitions=partitions
    )


def run(*tables, **options):
    with without_figures():
        return run_whole(*tables, **options)


def table(result, name="firm_quarters"):
    frame = pl.from_pandas(result.tables[name])
    return frame.with_columns(pl.selectors.datetime().cast(pl.Date))
