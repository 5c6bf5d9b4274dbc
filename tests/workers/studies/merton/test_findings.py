import polars as pl

from obligor_workers.studies.merton.findings import _book_to_market
from tests.workers.studies.support import without_figures


def test_models_of_the_opposite_sign_are_not_counted_as_support():
    regressions = pl.DataFrame(
        {"model": [1, 2, 5], "estimate": [0.02, -0.01, -0.03], "p_firm": [0.001, 0.4, 0.01]}
    ).with_columns(
        term=pl.lit("ln_book_to_market"), dependent=pl.lit("asset_correlation"), p_firm_year=None
    )
    assert "5% level in 1 of the 3 regressions" in " ".join(_book_to_market(regressions))


def test_sales_alone_are_not_promised_to_bring_regressions_without_a_market(panel, run):
    with without_figures():
        result = run(fundamentals=panel.fundamentals.drop("sales", "industry"), market=None)
    findings = " ".join(result.findings)
    assert "The regressions also need 'sales'" in findings
    assert "bring them in" not in findings
    assert "financial firms stay in the sample." in findings
