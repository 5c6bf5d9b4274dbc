from datetime import date

import polars as pl
import pytest

from tests.workers.studies.support import warned, without_figures

firm, day = pl.col("firm"), pl.col("date")


def test_faults_of_single_firms_are_named_and_their_years_marked(panel, run):
    glitch = (firm == "F000002") & (day == date(2010, 6, 1))
    slip = (firm == "F000003") & day.dt.year().is_in([2010, 2011])
    accounts = panel.fundamentals.with_columns(
        pl.col("liabilities") / pl.when(slip | (firm == "F000004")).then(1e4).otherwise(1)
    )
    prices = panel.prices.with_columns(pl.col("price") * pl.when(glitch).then(100).otherwise(1))
    with without_figures():
        result = run(fundamentals=accounts, prices=prices)
    rows = result.tables["firm_years"].dropna(subset="suspect")
    assert (rows[rows.firm == "F000004"].suspect == "other_unit").sum() == 6
    others = rows[rows.firm != "F000004"][["firm", "year", "suspect"]].to_numpy().tolist()
    assert others == [
        ["F000002", 2010, "jump"],
        ["F000003", 2010, "slip"],
        ["F000003", 2011, "slip"],
    ]
    assert warned(result, "'F000002' on 2010-06-01 (price ×")


@pytest.mark.parametrize("method", ["two_equation", "iterative"])
def test_prices_that_cover_no_firm_year_say_so(panel, run, method):
    later = day.dt.offset_by("28y")
    result = run({"method": method}, prices=panel.prices.with_columns(later))
    assert set(result.tables["firm_years"].status) == {"too_few_returns"}
    assert warned(result, "cover the year before each fiscal year end")


def test_one_year_gets_no_figure_by_year(panel, run):
    with without_figures():
        one = panel.fundamentals.filter(day.dt.year() == 2011)
        result = run({"min_consecutive_years": 1}, fundamentals=one)
    assert "correlation_against_pd" in result.figures
    assert "correlation_by_year" not in result.figures
