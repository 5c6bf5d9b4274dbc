"""What must change no number: later data, and how the work is divided."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from obligor_models.hazard import newton
from obligor_workers.studies.default_hazard.stages.fit import hazards
from obligor_workers.studies.default_hazard.stages.screen import inputs as screening
from tests.workers.studies.default_hazard.support import flagged, run, table, world

dated = pl.col("date")


def history(seed):
    """Quarterly rows with holes, a sector that appears late, and firms that later report more."""
    random, inputs = np.random.default_rng(seed), world(200, 9, months=3, seed=seed, shock=0.4)
    panel = inputs["panel"].with_columns(
        sector=pl.when(pl.col("firm") > "F00330")
        .then(pl.lit("Air"))
        .when(pl.col("firm").str.contains("[0-4]$"))
        .then(pl.lit("Cars"))
        .otherwise(pl.lit("Food"))
    )
    is_yearly = pl.col("firm").str.ends_with("7") & (dated.dt.year() < 2022)
    panel = panel.filter(~is_yearly | (dated.dt.month() == 12), random.random(panel.height) > 0.05)
    return inputs | {"panel": panel}


@pytest.mark.parametrize(
    ("form", "options"),
    [
        (dict, {"steps": 2, "step_months": 6}),
        (dict, {"panel_lag": 100, "cure_months": 6, "observed_until": date(2024, 6, 30)}),
        (flagged, {"steps": 2, "step_months": 6, "panel_lag": 45}),
    ],
)
def test_later_data_change_no_out_of_time_pd(form, options):
    inputs, today = form(history(len(options))), date(2021, 9, 30)
    options = {"predictors": ["x1", "x2", "sector"], **options}
    later = table(run(inputs, **options)).filter(dated <= today)
    then = table(
        run({name: rows.filter(dated <= today) for name, rows in inputs.items()}, **options)
    )
    assert then["pd_out_of_time"].count() > 600 and not (then["pd"] == later["pd"]).any()
    # A row that is known only after today may yet turn out to follow a default.
    known = dated + pl.duration(days=options.get("panel_lag", 0)) <= today
    pds = (each.filter(known)["firm", "date", "pd_out_of_time"] for each in (then, later))
    assert_frame_equal(*pds, check_exact=True)


def test_a_years_pds_are_those_of_a_job_run_at_the_end_of_the_year_before():
    inputs, cutoff = world(seed=5, exit_level=-2), date(2021, 12, 31)
    past = {name: rows.filter(dated <= cutoff) for name, rows in inputs.items()}
    then = run(past)
    b0, *slopes = table(then, "coefficients").filter(event="default")["estimate"]
    low, high = table(then, "effects")["clipped_below", "clipped_above"].to_numpy().T
    rows = (
        table(run(inputs)).join(inputs["panel"], ["firm", "date"]).filter(dated.dt.year() == 2022)
    )
    index = b0 + rows["x1", "x2"].to_numpy().clip(low, high) @ slopes
    np.testing.assert_allclose(rows["pd_out_of_time"], -np.expm1(-np.exp(index)), rtol=1e-12)


def test_tables_are_the_same_however_the_work_is_divided(monkeypatch):
    inputs = history(0)
    options = {"predictors": ["x1", "x2", "sector"], "steps": 2, "test_from": 2021}
    monkeypatch.setattr(newton, "LONG_BLOCK", 200)
    whole = run(inputs, **options)
    monkeypatch.setattr(screening, "ROWS_OF_RANGE", 1500)
    monkeypatch.setattr(hazards, "FEW_ROWS", 0)
    monkeypatch.setattr(hazards, "IN_MEMORY_BYTES", 1000)
    shuffled = {
        name: rows.sample(fraction=1, shuffle=True, seed=1) for name, rows in inputs.items()
    }
    divided = run(shuffled, 3, **options)
    assert divided.manifest["timings"]["fit"]["tasks"] == 16
    assert (divided.findings, divided.warnings) == (whole.findings, whole.warnings)
    for name in whole.tables:
        assert_frame_equal(table(whole, name), table(divided, name), check_exact=True)


def test_partitions_and_ranges_of_dates_may_be_empty(monkeypatch):
    panel = flagged(world(4, 12, level=-0.5))["panel"].filter(
        ~dated.dt.year().is_between(2014, 2017)
    )
    inputs = {
        "panel": panel.drop("x2"),
        "covariates": panel.select("firm", "date", "x2", published="date")[3:],
        "macro": panel.select("date").unique().with_columns(cycle=dated.dt.year() % 3),
    }
    options = {"predictors": ["x1", "x2 * cycle"], "test_from": 2023}
    whole = run(inputs, **options)
    monkeypatch.setattr(screening, "ROWS_OF_RANGE", 9)
    divided = run(inputs, 7, **options)
    assert table(whole)["pd"].count() > 20
    for name in whole.tables:
        assert_frame_equal(table(whole, name), table(divided, name), check_exact=True)
