import pandas as pd
import pytest

import obligor
from obligor_workers.studies.diversification.demo.example import DEMOS
from tests.workers.studies.diversification.cases import metric, run, table
from tests.workers.studies.support import warned

LEVEL = "a level, not a flow of losses"


@pytest.mark.parametrize(
    ("data", "ratio", "fixed", "autocorrelation", "too_short"),
    [("fdic_losses", 0.871, 0.888, 0.80, []), ("euro_npl", 0.831, 0.813, 0.92, ["Germany"])],
)
def test_meets_the_independent_implementation(
    shared, data, ratio, fixed, autocorrelation, too_short
):
    result = obligor.run(shared / data / "job.toml")
    expected = pd.read_csv(shared / data / "expected_portfolios.csv", index_col="portfolio")
    found = table(result, "portfolios")
    fitted = found[found["status"] == "ok"][expected.columns]
    pd.testing.assert_frame_equal(fitted, expected, check_like=True, rtol=1e-6, atol=0)
    assert found.index[found["status"] == "too_short"].tolist() == too_short
    assert all(f"too short: {name}" in result.report for name in too_short)

    saving = table(result, "summary").loc["capital_ratio"]
    assert round(saving["value"], 3) == ratio
    assert saving["lower"] < saving["value"] < saving["upper"]
    assert result.manifest["headline"]["capital_ratio"]["value"] == saving["value"]
    assert round(metric(result, "capital_ratio_fixed_weights"), 3) == fixed
    assert f"saves {1 - fixed:.1%}" in result.findings[0]
    assert f"or {float(ratio):.1%} as much ({saving['lower']:.1%} to" in result.findings[1]
    assert "too high only if years are independent" in result.findings[2]
    assert f"autocorrelation of losses is {autocorrelation:.2f}, more than" in result.findings[2]
    assert warned(result, "autocorrelation of 'pooled'")


def test_the_us_demo_is_credited_and_does_not_quote_a_fit_that_rules_out_2009(tmp_path):
    DEMOS[0].write(tmp_path)
    assert "Federal Deposit Insurance Corporation" in (tmp_path / "job.toml").read_text("utf-8")
    result = run(tmp_path / "losses.csv")
    assert round(metric(result, "capital_ratio"), 3) == 0.871
    capital = table(result, "summary").loc["irb_capital_pooled"]
    assert (round(capital["value"], 4), capital["status"]) == (0.0209, "worst_year_implausible")
    assert "2.09%" not in result.report
    assert "4.4%" not in " ".join(result.findings)
    assert result.manifest["headline"]["pooled_rho_annual"]["value"] is None


def test_the_euro_demo_says_everywhere_that_its_ratio_is_a_level(tmp_path):
    DEMOS[1].write(tmp_path)
    result = obligor.run(tmp_path / "job.toml", out=tmp_path)
    assert round(metric(result, "capital_ratio"), 3) == 0.831
    assert "CC BY 4.0" in result.report
    assert LEVEL in result.findings[0]
    figures = list(tmp_path.glob("figures/*.svg"))
    assert len(figures) == 5
    assert all(LEVEL in path.read_text("utf-8") for path in [*figures, *tmp_path.glob("*/*.tex")])
