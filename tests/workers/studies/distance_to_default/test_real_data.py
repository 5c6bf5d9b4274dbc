from datetime import date

import polars as pl
import pytest
from pytest import approx

import obligor
from tests.workers.studies.distance_to_default.support import table
from tests.workers.studies.support import without_figures


def run_financials(shared, **options):
    with without_figures():
        return obligor.run(shared / "us_financials" / "job.toml", options=options)


def read(shared, name):
    return pl.read_csv(
        shared / "us_financials" / name, try_parse_dates=True, infer_schema_length=None
    )


@pytest.mark.parametrize(
    ("debt_path", "file", "correlation"),
    [("fixed", "expected_firm_dates.csv", -0.80), ("as_known", "expected_as_known.csv", -0.60)],
)
def test_meets_a_separate_implementation(shared, debt_path, file, correlation):
    rows = table(run_financials(shared, debt_path=debt_path)).filter(status="ok")
    expected = read(shared, file).sort("firm", "date")
    for column in expected:
        wanted = column.to_list()
        assert rows[column.name].to_list() == (
            approx(wanted, rel=1e-6, abs=0) if column.dtype.is_float() else wanted
        )
    spreads = rows.join(read(shared, "cds.csv"), ["firm", "date"])
    found = spreads.select(pl.corr("distance_to_default", "cds_bp", method="spearman")).item()
    assert found == approx(correlation, abs=0.005)


def test_the_four_lowest_in_august_2008_failed_in_september(shared):
    result = run_financials(shared)
    august = table(result).filter(date=date(2008, 8, 31)).sort("distance_to_default")
    assert set(august["firm"][:4]) == set(read(shared, "defaults.csv")["firm"])
    assert table(result, "suspects").is_empty()
    assert result.headline["mean_pd"]["value"] == approx(0.00084, abs=5e-6)
    assert table(result)["pd_empirical"].count() == 0
    assert table(result, "discrimination")["status"].item() == "few_defaults"
    assert "too few defaults" in result.findings[-1]


def test_lehman_stays_in_sight_when_its_prices_stop(shared):
    files = {name: shared / "us_financials" / f"{name}.csv" for name in ("statements", "rates")}
    end = pl.when(firm="LEH").then(date(2008, 7, 25)).otherwise(date(2008, 8, 29))
    prices = read(shared, "prices.csv.gz").filter(pl.col("date") <= end)
    with without_figures():
        result = obligor.run("distance-to-default", files | {"prices": prices})
    assert table(result, "dropped_out")["firm", "reason"].rows() == [("LEH", "no_price")]
    assert "LEH" in result.findings[0] and result.headline["coverage"]["value"] == 19 / 20
