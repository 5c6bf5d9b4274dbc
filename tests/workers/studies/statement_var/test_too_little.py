"""What the study does with data that are too few, or do not fit a firm's past."""

import polars as pl

from tests.workers.studies.statement_var.cases import run, table
from tests.workers.studies.support import warned

firm, day = pl.col("firm"), pl.col("date")


def test_nothing_is_called_significant_on_11_firms(panel):
    few = firm.is_in(panel.statements["firm"].unique().sort()[:11].implode())
    result = run(panel.statements.filter(few), panel.ratings.filter(few))
    assert result.headline["prediction_gain"]["status"] == "few_firms"
    assert "p =" not in (said := " ".join(result.findings)) and "p <" not in said


def test_a_slip_marks_every_later_row_of_its_firm(panel):
    name, when = panel.statements["firm", "date"].row(10)
    factor = pl.when(firm == name, day == when).then(1000).otherwise(1)
    result = run(panel.statements.with_columns(pl.col("total_assets") / factor))
    marked = table(result).drop_nulls("suspect")["firm", "date"]
    assert marked.equals(table(result).filter(firm == name, day >= when)["firm", "date"])
    assert warned(result, f"'{name}' on {when} (total_assets ÷")
