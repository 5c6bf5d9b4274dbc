"""Real firms against a separate implementation, and simulated ones against their known truth."""

import numpy as np
import polars as pl
import pytest

import obligor
from obligor_workers.studies.distance_to_default.demo.simulator import simulate
from tests.workers.studies.default_hazard.support import NO_TEST, run, table, world
from tests.workers.studies.support import without_figures


def test_us_bankruptcies_meet_the_reference_and_the_report_says_that_the_model_runs_low(shared):
    folder = shared / "us_bankruptcies"
    with without_figures():
        result = obligor.run(folder / "job.toml")
    expected = pl.read_csv(folder / "expected_coefficients.csv")
    ours = table(result, "coefficients").join(expected, ["event", "step", "term"])
    assert ours.height == expected.height
    assert ours["n", "events"].rows() == ours["n_right", "events_right"].rows()
    np.testing.assert_allclose(ours["estimate"], ours["estimate_right"], atol=1e-7)
    assert result.findings[0].startswith(
        "The model runs low: tested out of time on 2004 to 2018, it predicted 268 defaults where "
        "524 followed"
    )
    tests = table(result, "discrimination").filter(months=12)
    assert dict(tests.select("score", pl.col("accuracy_ratio").round(2)).rows()) == {
        "model": 0.67,
        "altman_z": 0.57,
    }


def test_the_five_year_pd_is_right_where_most_firms_leave_first():
    inputs = world(6000, 10, slopes=(0.7,), memory=1, exit_level=-1.2, exit_slope=-0.5)
    result = run(inputs, predictors=["x1"], steps=5, winsorise=0, **NO_TEST)
    rows = table(result, "pd_curves").filter(months=60).join(inputs["panel"], ["firm", "date"])
    x = rows["x1"].to_numpy()
    spared, stays = np.exp(-np.exp(-3 + 0.7 * x)), np.exp(-np.exp(-1.2 - 0.5 * x))
    truth = (1 - spared) * (1 - (spared * stays) ** 5) / (1 - spared * stays)
    assert rows["pd"].mean() == pytest.approx(truth.mean(), rel=0.05)
    assert rows["pd_no_exit"].mean() == pytest.approx((1 - spared**5).mean(), rel=0.05)
    assert rows["pd_no_exit"].mean() > 1.4 * rows["pd"].mean()


def test_the_distance_to_default_studys_table_goes_in_unchanged():
    firms = vars(simulate(80, 8, barrier=1.3, every=5))
    with without_figures():
        distances = obligor.run(
            "distance-to-default", firms, {"min_returns": 26, "method": "naive"}
        )
    inputs = {
        "panel": distances.tables["firm_dates"],
        "defaults": firms["defaults"],
        "covariates": firms["statements"],
    }
    result = run(inputs, predictors=["distance_to_default", "ln(debt_long / market_cap)"])
    assert table(result).height == len(inputs["panel"])
    assert table(result, "effects")["multiplier"][0] < 1 and table(result, "pd_curves").height > 30


def test_its_tables_go_into_the_portfolio_study_unchanged():
    inputs = world()
    tables = (hazards := run(inputs, steps=5, **NO_TEST)).tables
    curves = table(hazards, "pd_curves")
    alive, failed = curves["firm"].unique().sort().head(40), inputs["defaults"]["firm"][-1]
    loans = pl.DataFrame({"firm": [*alive, failed], "ead": 100.0, "lgd": 0.5, "maturity": 5.0})
    given = {"loans": loans, "pds": tables["firm_dates"], "pd_curves": tables["pd_curves"]}
    with without_figures():
        book = obligor.run("portfolio", given, {"precision": 0.05})
    priced = table(book, "loans").join(curves.filter(months=12), "firm")
    assert priced.height == 40 and table(book, "defaulted")["firm"].to_list() == [failed]
    np.testing.assert_allclose(priced["pd"], priced["pd_right"])
    lifetime = table(book, "lifetime_loss").join(curves.filter(months=60), "firm")
    assert lifetime.height == 40
    np.testing.assert_allclose(lifetime["lifetime_loss"], 50 * lifetime["pd_no_exit"])
