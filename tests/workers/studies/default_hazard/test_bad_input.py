"""Mistakes in a job or its data, and too little to learn from."""

from datetime import date

import polars as pl
import pytest

from obligor import InputError
from tests.workers.studies.default_hazard.support import (
    NO_TEST,
    flagged,
    run,
    table,
    with_firm,
    world,
)
from tests.workers.studies.support import warned

GOOD = world()
PANEL, DEFAULTS = GOOD["panel"], GOOD["defaults"]
HAS_FAILED = pl.col("firm").is_in(DEFAULTS["firm"].to_list())
FLAGS = flagged(GOOD)["panel"]["default"]


@pytest.mark.parametrize(
    ("inputs", "options", "words"),
    [
        ({"defaults": None}, {}, "Add the input 'defaults'|needs the input 'defaults'"),
        ({"defaults": DEFAULTS.clear()}, {}, "no default up to 2023-12-31"),
        ({"defaults": None, "panel": PANEL.with_columns(default=0)}, {}, "no default up to"),
        (
            {"defaults": DEFAULTS.with_columns(pl.col("firm") + "x")},
            {},
            "same identifiers in both",
        ),
        (
            {"panel": pl.concat([PANEL, PANEL[:1].with_columns(x1=9.0)])},
            {},
            "duplicate rows for firm F00000, date 2016-12-31 disagree",
        ),
        (
            {"defaults": None, "panel": PANEL.with_columns(default=HAS_FAILED)},
            {},
            "marks the firm that ever failed, and not the year",
        ),
        ({}, {"predictors": []}, "none are listed.*'x1' and 'x2'"),
        ({}, {"predictors": ["x1 / xx2"]}, "no column 'xx2'.*Did you mean 'x2'"),
        ({}, {"predictors": ["x1", "x1"]}, "listed twice"),
        ({}, {"predictors": ["x1 +"]}, "goes wrong at character 5"),
        ({}, {"predictors": ["default"]}, "the outcome itself"),
        ({}, {"predictors": ["x1 / 0"]}, "no row can be used.*'x1 / 0' has no finite value"),
        ({"panel": PANEL.with_columns(n="firm")}, {"predictors": ["n"]}, "the limit is 100"),
        ({"panel": PANEL.with_columns(n="firm")}, {"predictors": ["2 * n"]}, "holds 'F00000'"),
        ({}, {"step_months": 5}, "whole steps must make up a year"),
        ({}, {"step_months": 3}, "reach 3 months ahead"),
    ],
)
def test_a_job_that_cannot_work_says_why(inputs, options, words):
    given = {name: rows for name, rows in (GOOD | inputs).items() if rows is not None}
    with pytest.raises(InputError, match=words):
        run(given, **options)


def test_what_may_bias_the_pds_is_told():
    inputs = with_firm(GOOD, [2016], [date(2020, 1, 1)], firm="Slow")
    inputs = with_firm(inputs, [2023], [date(2024, 5, 1)], firm="Recent")
    inputs = with_firm(inputs, [2023], firm="Blank", x2=None)
    stranger = pl.DataFrame({"firm": "Elsewhere", "date": [date(2020, 1, 1)]})
    years = [date(year, 12, 31) for year in range(2016, 2023)]
    inputs |= {
        "defaults": pl.concat([inputs["defaults"], stranger]),
        "panel": inputs["panel"].with_columns(one=1.0),
        "macro": pl.DataFrame({"date": years, "growth": [1.0, 3, 2, 5, 4, 1, 2]}),
        "covariates": PANEL.select("firm", "date", idle="x1"),
    }
    result = run(inputs, predictors=["x1", "x2", "one", "x1 - x2", "growth"], winsorise=0)
    for words in (
        "The panel lacks 1 firm of 'defaults' ('Elsewhere')",
        "more than 24 months after the firm's last row ('Slow')",
        "1 default after 2023-12-31 went unused",
        "'growth' ends on 2022-12-31",
        "no estimate for 'one' and 'x1 - x2'",
        "No predictor uses the input 'covariates'",
        "no PD curve for 1 firm still alive",
    ):
        assert warned(result, words), words
    statuses = table(result, "coefficients").filter(event="default")["status"]
    assert statuses.to_list() == ["ok", "ok", "ok", "collinear", "collinear", "ok"]
    assert result.findings[0].startswith("It is too early to say")
    assert result.manifest["headline"]["accuracy_ratio"]["status"] == "few_years"


def test_a_flag_on_several_of_a_firms_rows_is_questioned():
    ahead = pl.col("default") | pl.col("default").shift(-1, fill_value=0).over("firm")
    panel = flagged(world(months=3))["panel"].with_columns(ahead)
    assert warned(run({"panel": panel}, **NO_TEST), "had 'default' on several rows")


def test_sound_data_get_no_warning():
    assert run(GOOD).warnings == []


def test_a_record_of_defaults_that_stops_early_is_noticed():
    inputs = world(300)
    inputs["defaults"] = inputs["defaults"].filter(pl.col("date").dt.year() < 2021)
    assert warned(run(inputs, **NO_TEST), "The last default is in 2020")


def test_a_predictor_that_gives_the_outcome_away_leaves_no_pd():
    result = run(GOOD | {"panel": PANEL.with_columns(leak=FLAGS)}, predictors=["x1", "leak"])
    assert warned(result, "'leak' tells some rows' outcome without error")
    assert set(table(result, "coefficients").filter(event="default")["status"]) == {"separation"}
    assert set(table(result)["status"]) == {"no_fit"} and result.tables["pd_curves"].empty
    assert result.findings[0].startswith("There are no PDs")
    assert result.manifest["headline"]["mean_pd"]["value"] is None


def test_a_predictor_that_nearly_gives_it_away_is_suspected():
    leak = pl.lit(FLAGS) ^ (pl.int_range(pl.len()) % 199 == 0).cast(pl.Int8)
    inputs = GOOD | {"panel": PANEL.with_columns(leak=leak + pl.col("x1") / 5)}
    assert warned(run(inputs, predictors=["leak"]), "almost perfectly")


def test_the_curve_ends_before_a_step_with_too_few_defaults():
    result = run(world(60, 4, level=-3.5), steps=5)
    months = table(result, "pd_curves")["months"].max()
    assert warned(result, f"The PD curves end at {months} months") and 12 <= months < 48
    assert warned(result, "probably overfitted")
    assert result.findings[0].startswith("The PDs are untested")


def test_where_the_exit_fit_fails_firms_leave_at_the_observed_rate():
    inputs = world(exit_level=-50)
    result = run(inputs, steps=2, **NO_TEST)
    curves = table(result, "pd_curves")
    assert warned(result, "No firm leaves") and (curves["pd"] == curves["pd_no_exit"]).all()

    result = run(with_firm(inputs, [2016]), **NO_TEST)
    rate = 1 / table(result, "coefficients").filter(event="exit")["n"][0]
    curves = table(result, "pd_curves")
    assert curves["survival"].to_numpy() == pytest.approx(
        (1 - curves["pd"].to_numpy()) * (1 - rate)
    )
