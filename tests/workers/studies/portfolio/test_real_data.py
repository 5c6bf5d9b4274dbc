"""Published books, and the other studies' own tables."""

import polars as pl
import pytest

import obligor
from obligor import basel
from tests.workers.studies.portfolio.support import by, risk, rough, table
from tests.workers.studies.support import warned, without_figures


def run_folder(folder):
    with without_figures():
        return obligor.run(folder / "job.toml", progress=False), pl.read_csv(
            folder / "expected.csv"
        )


def test_development_banks(shared):
    result, expected = run_folder(shared / "development_banks")
    for bank in expected.iter_rows(named=True):
        found = risk(result, bank["book"])
        steps = table(result, "bridge", bank["book"]).rows_by_key("step", named=True, unique=True)
        assert found["expected_loss"] == pytest.approx(bank["expected_loss"], abs=1e-4)
        assert found["var"] == pytest.approx(bank["var"], abs=4 * found["var_std_error"] + 1e-3)
        error = found["shortfall_std_error"]
        assert found["expected_shortfall"] == pytest.approx(
            bank["expected_shortfall"], abs=4 * error
        )
        assert error < 0.005 * found["expected_shortfall"]
        fine = steps["sectors"]["capital"] + found["expected_loss"]
        assert fine == pytest.approx(bank["fine_grained_var"], abs=1e-4)
        adjustment = steps["names"]["granularity_adjustment"]
        assert adjustment == pytest.approx(bank["granularity_adjustment"], abs=0.006)
        parts = table(result, "contributions", bank["book"])
        assert parts["expected_shortfall"].sum() == pytest.approx(found["expected_shortfall"])
        large = parts.filter(pl.col("shortfall_share") > 0.02)
        assert (large["std_error"] < 0.03 * large["expected_shortfall"]).all()
    firms = table(result, "contributions")["firm"]
    assert firms.is_unique().all()
    assert "Argentina" in firms


def test_sector_books(shared):
    result, expected = run_folder(shared / "sector_books")
    for book, share in expected.iter_rows():
        found = risk(result, book)
        error = 4 * found["var_std_error"] / found["ead"]
        assert found["capital"] / found["ead"] == pytest.approx(share, abs=error + 1e-4)


def test_rescaling_keeps_basels_correlation_between_any_two_firms(shared):
    folder = shared / "sector_books"
    loans = pl.read_csv(folder / "loans.csv").filter(book="benchmark").drop("correlation")
    shares = [
        (
            found := risk(
                rough(loans, {"factors": folder / "factors.csv"}, max_scenarios=4000, **options)
            )
        )["capital"]
        / found["ead"]
        for options in ({}, {"rescale_correlation": False})
    ]
    assert shares == pytest.approx([0.087, 0.053], abs=0.002)


def demo_table(demos, study, name):
    path = demos / study / "tables" / f"{name}.csv"
    return path, pl.read_csv(path, infer_schema_length=None)


def last_rows(rows):
    return rows.sort("date").group_by("firm").last().sort("firm")


def test_the_three_tables_of_correlations_go_in_unchanged(demos):
    equity, firm_years = demo_table(demos, "merton", "firm_years")
    default, correlations = demo_table(demos, "default-correlation", "correlations")
    loss, portfolios = demo_table(demos, "diversification", "portfolios")
    newest = last_rows(firm_years).filter(pl.col("date") == firm_years["date"].max(), status="ok")
    grade = correlations.filter(estimator="mle", status="ok").row(0, named=True)
    sector = portfolios.filter(status="ok").row(0, named=True)
    loans = pl.DataFrame(
        {
            "firm": [str(newest["firm"][0]), "nobody"],
            "rating": [f"{grade['rating']}+", "none of them"],
            "sector": [sector["portfolio"], "pooled"],
            "ead": [3.0, 1.0],
            "pd": 0.01,
        }
    )
    tables = {"equity": equity, "default": default, "loss": loss}
    result = rough(loans, {f"{name}_correlations": path for name, path in tables.items()})
    own = {
        "equity": newest["asset_correlation"][0],
        "default": grade["rho"],
        "loss": sector["rho_annual"],
    }
    rows = table(result, "by_correlation").rows_by_key("source", named=True, unique=True)
    for source, rho in own.items():
        mean = 0.75 * rho + 0.25 * basel.asset_correlation(0.01)
        assert (rows[source]["coverage"], rows[source]["mean_correlation"]) == pytest.approx(
            (0.75, mean)
        )
        assert (rows[source]["lower"] is None) == (source == "equity")
    assert len(result.warnings) == 3


@pytest.mark.parametrize("study", ["distance-to-default", "default-hazard"])
def test_firm_dates_go_in_unchanged(demos, study):
    path, rows = demo_table(demos, study, "firm_dates")
    last, newest = last_rows(rows), rows["date"].max()
    current = last.filter(pl.col("default_date").is_null(), date=newest, status="ok").head(3)
    failed = last.drop_nulls("default_date").head(2)
    loans = pl.concat([current, failed]).select(pl.col("firm").cast(pl.String), ead=1.0)
    inputs = {"pds": path}
    if study == "default-hazard":
        inputs["pd_curves"], curves = demo_table(demos, study, "pd_curves")
    result = rough(loans, inputs, maturity=3)

    is_fitted = "pd_empirical" in current and current["pd_empirical"].count() > 0
    expected = dict(
        zip(loans["firm"], current["pd_empirical" if is_fitted else "pd"], strict=False)
    )
    assert by(result, "contributions", "firm", "pd") == pytest.approx(expected)
    assert warned(result, "Merton's model") == (study == "distance-to-default" and not is_fitted)
    assert len(result.tables["defaulted"]) == 2
    if study == "default-hazard":
        firm = current["firm"][0]
        pd = curves.filter(firm=firm, months=36)["pd_no_exit"].item()
        assert by(result, "lifetime_loss", "firm", "lifetime_loss")[str(firm)] == pytest.approx(
            0.45 * pd
        )
