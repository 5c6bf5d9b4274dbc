"""What the study does with data that are too few, or do not fit a portfolio's past."""

from datetime import date

import polars as pl

from tests.workers.studies.diversification.cases import changed, run, simulated
from tests.workers.studies.support import warned


def test_two_shared_years_give_no_saving_and_no_interval():
    early, late = simulated(["Aland"], years=6), simulated(["Borduria"], first_year=2005, seed=1)
    result = run(pl.concat([early, late]))
    ratio = result.headline["capital_ratio_fixed_weights"]
    assert (ratio["lower"], ratio["upper"], ratio["status"]) == (None, None, "few_years")
    assert "2 years, where a claim needs 5" in result.findings[0]


def test_a_stock_in_another_unit_is_named():
    factor = pl.when(date=date(2004, 6, 30)).then(1000).otherwise(1)
    result = run(changed(simulated(), "Aland", stock=pl.col("stock") * factor))
    assert warned(result, "'Aland' on 2004-06-30 (stock ×")
