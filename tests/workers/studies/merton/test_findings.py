import numpy as np
import polars as pl
import pytest

from obligor_workers.kit.regressions import Model
from obligor_workers.studies.merton.report.findings import _book_to_market, _cycle
from obligor_workers.studies.merton.stages.regress import Slope, _slope
from tests.workers.studies.support import without_figures

CHARGE = [0.2, 0.21, 0.4, 0.45, 0.25, 0.2, 0.3, 0.19]


def slope(estimate=-0.03, p=0.001, firms=100):
    return Slope(5, estimate, estimate - 0.01, estimate + 0.01, p, "firm", firms)


def test_few_firms_get_no_verdict():
    assert "significantly lower" in " ".join(_book_to_market(slope()))
    assert "−2.08 percentage points (95% interval −2.77 to −1.39" in " ".join(
        _book_to_market(slope())
    )
    assert "too small to say" in " ".join(_book_to_market(slope(firms=12)))


def test_the_wider_of_the_clustered_intervals_counts():
    errors = {"std_error_firm": 0.01, "p_firm": 0.003, "std_error_firm_year": 0.02}
    names = {"dependent": "asset_correlation", "term": "ln_book_to_market"}
    table = pl.DataFrame({"model": 5, "estimate": -0.03, "p_firm_year": 0.17, **errors, **names})
    models = [Model(5, "asset_correlation", ("ln_book_to_market",), ("year", "industry"))]

    def found(firms, years):
        rows = np.arange(firms * years)
        used = pl.DataFrame({"firm": rows // years, "year": rows % years})
        return _slope(table, models, used.with_columns(industry=pl.col("firm") % 10))

    assert found(100, 10).upper == pytest.approx(-0.03 + 2.262 * 0.02, abs=1e-5)
    assert not found(100, 10).is_significant
    assert found(100, 3).is_significant
    # Of 30 degrees of freedom, the slope and the industries leave 20.
    assert found(31, 3).upper == pytest.approx(-0.03 + 2.086 * 0.01 * 1.5**0.5, abs=1e-5)


@pytest.mark.parametrize(
    ("found", "book_to_market", "verdict"),
    [
        (slope(), CHARGE, "would lean against"),
        (slope(0.03), CHARGE, "would add to"),
        (slope(p=0.3), CHARGE, "There is no evidence that such a charge"),
        (slope(), [0.1, 0.3, 0.4, 0.2, 0.3, 0.5, 0.4, 0.3], "do not show"),
    ],
)
def test_the_cycle_is_judged_on_the_book_to_market_term_alone(found, book_to_market, verdict):
    years = pl.DataFrame({"ln_book_to_market": book_to_market, "basel_risk_weight": CHARGE})
    adjusted = pl.col("basel_risk_weight") * (1 + 10 * found.estimate * pl.col("ln_book_to_market"))
    years = years.with_columns(
        group=pl.int_range(8), share_at_floor=0.5, adjusted_risk_weight=adjusted
    )
    assert verdict in next(_cycle(found, years))


def test_sales_alone_are_not_promised_to_bring_regressions_without_a_market(panel, run):
    with without_figures():
        result = run(fundamentals=panel.fundamentals.drop("sales", "industry"), market=None)
    findings = " ".join(result.findings)
    assert "The regressions also need 'sales'" in findings
    assert "bring them in" not in findings
    assert "financial firms stay in the sample." in findings
