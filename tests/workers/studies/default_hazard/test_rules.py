"""Which rows a fit has, how firms end, and what each row is told."""

from datetime import date
from itertools import pairwise
from statistics import mode

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from obligor import hazard
from tests.workers.studies.default_hazard.support import (
    NO_TEST,
    flagged,
    run,
    table,
    with_firm,
    world,
)
from tests.workers.studies.support import warned


def month(day):
    return 12 * day.year + day.month


def ragged(seed):
    """Quarterly and yearly firms with holes, whose defaults come early, late or far too late."""
    random, inputs = np.random.default_rng(seed), world(months=3, seed=seed, exit_level=-2)
    panel, defaults = inputs["panel"], inputs["defaults"]
    panel = panel.filter(~pl.col("firm").str.ends_with("0") | (pl.col("date").dt.month() == 12))
    shifts = pl.Series(random.choice([-200, -80, 0, 300, 900], defaults.height))
    return {
        "panel": panel.filter(random.random(panel.height) > 0.1),
        "defaults": defaults.with_columns(pl.col("date") + pl.duration(days=shifts)),
    }


def followed_by_hand(inputs):
    """Each usable row's predictors, months to its firm's end, kind of end, and months observed."""
    firms = [own.to_dicts() for own in inputs["panel"].partition_by("firm")]
    defaults, last = dict(inputs["defaults"].iter_rows()), month(inputs["panel"]["date"].max())
    gaps = [[month(b["date"]) - month(a["date"]) for a, b in pairwise(rows)] for rows in firms]
    usual = mode(min(*own, 12) for own in gaps if own)
    for rows, own in zip(firms, gaps, strict=True):
        default, final = defaults.get(rows[0]["firm"]), month(rows[-1]["date"])
        end, kind = final + (min(*own, 12) if own else usual), "exit"
        if default and month(default) - final <= 24:
            end, kind = month(default), "default"
        elif end > last:
            end = np.inf
        for row in (row for row in rows if not default or row["date"] < default):
            start = month(row["date"])
            yield row["x1"], row["x2"], max(end - start, 1), kind, last - start


@pytest.mark.parametrize(("seed", "link"), [(0, "cloglog"), (1, "logit")])
def test_every_fit_and_curve_is_that_of_a_plain_loop_over_the_firms(seed, link):
    inputs = ragged(seed)
    result = run(inputs, 3, steps=3, step_months=6, link=link, **NO_TEST)
    x1, x2, months, kind, observed = map(np.array, zip(*followed_by_hand(inputs), strict=True))
    x = np.column_stack([x1, x2])
    low, high = np.quantile(x, [0.01, 0.99], axis=0)
    x, fits = x.clip(low, high), {}
    for (event, step), ours in table(result, "coefficients").group_by("event", "step"):
        at_risk, ends = (months > 6 * (step - 1)) & (observed >= 6 * step), months <= 6 * step
        if event == "exit":
            at_risk &= ~(ends & (kind == "default"))
        fits[event, step] = found = hazard.fit(
            x[at_risk], (ends & (kind == event))[at_risk], link=link
        )
        assert ours["n", "events"].row(0) == (found.n, found.events)
        np.testing.assert_allclose(ours["estimate"], found.estimate, atol=1e-8)
        np.testing.assert_allclose(ours["std_error"], found.std_error, rtol=1e-7)

    curves = table(result, "pd_curves")
    latest = curves.filter(months=12).join(inputs["panel"], ["firm", "date"], maintain_order="left")
    x = latest["x1", "x2"].to_numpy().clip(low, high)
    chances = ([fits[event, k].predict(x) for k in (1, 2, 3)] for event in ("default", "exit"))
    for name, values in vars(hazard.curve(*map(np.transpose, chances))).items():
        np.testing.assert_allclose(curves[name], values.ravel(), rtol=1e-7)
    same = latest.join(table(result), ["firm", "date"])
    assert same.height == latest.height > 100 and (same["pd"] == same["pd_right"]).all()


def test_clustered_errors_go_by_the_firm_and_the_year_of_a_row():
    inputs = flagged(world(months=12, shock=0.5))
    result = run(inputs, winsorise=0, **NO_TEST)
    rows = inputs["panel"].filter(pl.col("date").dt.year() < 2023)
    expected = hazard.fit(
        rows["x1", "x2"], rows["default"], firms=rows["firm"], years=rows["date"].dt.year()
    )
    ours = table(result, "coefficients").filter(event="default")
    for name in ("estimate", "std_error_firm", "std_error_firm_year", "p"):
        np.testing.assert_allclose(ours[name], getattr(expected, name), rtol=1e-6)


def test_flags_give_what_a_list_of_the_same_defaults_gives():
    inputs = world(months=1, years=7, firms=80)
    listed, marked = (run(each, steps=2) for each in (inputs, flagged(inputs)))
    # A firm with one row has the panel's commonest spacing, so its flag is dated rightly too.
    for name in ("firm_dates", "pd_curves", "coefficients", "calibration"):
        assert_frame_equal(table(listed, name), table(marked, name))


def test_rows_from_a_default_on_are_left_out_unless_the_firm_is_cured():
    twice = [date(2017, 12, 31), date(2022, 3, 1)]
    inputs = with_firm(world(), range(2016, 2024), twice)
    never = table(run(inputs, **NO_TEST)).filter(firm="Z")
    assert never["status"].to_list() == ["ok", *["after_default"] * 7]
    assert never["default_date"].unique().to_list() == twice[:1]

    result = run(inputs, cure_months=18, **NO_TEST)
    cured = table(result).filter(firm="Z")
    assert cured.filter(status="after_default")["date"].dt.year().to_list() == [2017, 2018, 2022]
    assert cured["default_date"].to_list() == [twice[0]] * 3 + [twice[1]] * 4 + [None]
    assert "Z" in table(result, "pd_curves")["firm"]

    flags = with_firm(flagged(world()), range(2016, 2024), default_flag=[1, 0, 0, 0, 0, 1, 0, 0])
    panel = flags["panel"].with_columns(pl.coalesce("default", "default_flag")).drop("default_flag")
    cured = table(run({"panel": panel}, cure_months=18, **NO_TEST)).filter(firm="Z")
    assert cured.filter(status="ok")["date"].dt.year().to_list() == [2016, 2019, 2020, 2021]


def test_a_lag_moves_the_start_of_a_rows_steps():
    inputs = with_firm(world(), [2018, 2019], [date(2020, 2, 10)])
    rows = table(run(inputs, panel_lag=90, **NO_TEST)).filter(firm="Z")
    assert rows["status"].to_list() == ["ok", "after_default"]
    events = (
        table(run(each, panel_lag=90, **NO_TEST), "coefficients")["events"][0]
        for each in (inputs, world())
    )
    assert np.diff(list(events)) == -1


def test_nobody_leaves_in_a_last_period_that_late_filers_are_missing_from():
    inputs = world(exit_level=-2)
    is_late = (pl.col("date").dt.year() == 2023) & pl.col("firm").str.contains("[0-4]$")
    result = run(inputs | {"panel": inputs["panel"].remove(is_late)}, winsorise=0, **NO_TEST)
    assert warned(result, "taken as incomplete")
    earlier = inputs | {"panel": inputs["panel"].filter(pl.col("date").dt.year() < 2023)}
    exits = (
        table(each, "coefficients").filter(event="exit")
        for each in (result, run(earlier, winsorise=0, **NO_TEST))
    )
    assert_frame_equal(*exits)
    assert set(table(result, "pd_curves")["date"].dt.year()) == {2022, 2023}


def test_a_row_takes_the_statement_and_the_macro_figure_that_were_public():
    inputs = with_firm(world(), range(2016, 2022))
    own = pl.DataFrame(
        [
            (date(2016, 12, 31), None, 1.0),
            (date(2017, 9, 30), date(2018, 1, 5), 0.2),
            (date(2018, 6, 30), None, 0.3),
            (date(2018, 6, 30), date(2018, 12, 31), 0.4),
            (date(2018, 3, 31), date(2019, 6, 1), 9.0),
            (date(2021, 6, 30), None, None),
        ],
        ["date", "published", "size"],
        orient="row",
    ).with_columns(firm=pl.lit("Z"))
    others = inputs["panel"].remove(firm="Z").select("firm", "date", published="date", size="x2")
    # The panel's own x1 wins over this one.
    covariates = pl.concat([others, own], how="diagonal").with_columns(x1=7.0)
    days = [date(year, month, 1) for year in range(2016, 2024) for month in (10, 12)]
    macro = pl.DataFrame({"date": days, "growth": np.sin(np.arange(len(days)))})
    result = run(
        inputs | {"covariates": covariates, "macro": macro},
        predictors=["x1", "size", "growth"],
        macro_lag=45,
        **NO_TEST,
    )
    rows = table(result).filter(firm="Z")
    statuses = ["no_statement", "ok", "ok", "ok", "stale_statement", "missing_predictor"]
    assert rows["status"].to_list() == statuses
    b0, _, b2, b3 = table(result, "coefficients")["estimate"][:4]
    index = b0 + b2 * np.array([1.0, 0.4, 0.4]) + b3 * np.sin([2, 4, 6])
    np.testing.assert_allclose(rows["pd"][1:4], 1 - np.exp(-np.exp(index)))
    assert table(result, "effects")["clipped_above"].is_null().to_list() == [False, False, True]


def test_text_becomes_dummies_and_a_rare_flag_is_not_clipped():
    inputs = world(300)
    number = pl.col("firm").str.tail(-1).cast(pl.Int64)
    inputs["panel"] = inputs["panel"].with_columns(
        sector=(number % 3).replace_strict({0: "Cars", 1: "Food", 2: "Oil"}),
        code=number % 2 + 10,
        rare=(pl.int_range(pl.len()) % 13 == 0).cast(pl.Int8),
    )
    result = run(inputs, predictors=["sector", "C(code)", "rare"], winsorise=0.1, **NO_TEST)
    effects = table(result, "effects")
    assert effects["term"].to_list() == ["sector[Food]", "sector[Oil]", "C(code)[11]", "rare"]
    assert set(effects["status"]) == {"ok"} and set(effects["typical_change"]) == {1}


def test_with_no_predictors_listed_it_takes_the_usual_ones_and_says_which():
    inputs = world()
    inputs["panel"] = inputs["panel"].select(
        "firm", "date", distance_to_default="x1", **{"Total Assets": pl.lit(2.0), "ni": "x2"}
    )
    result = run(inputs, predictors=[])
    terms = ["distance_to_default", "ni / `Total Assets`"]
    assert table(result, "effects")["term"].to_list() == terms
    assert any(terms[1] in each["text"] for each in result.manifest["assumptions"])
    assert table(result, "discrimination")["score"].to_list() == ["model", "distance_to_default"]


def test_every_row_is_used_or_counted():
    inputs = with_firm(world(), range(2018, 2022), x2=[None, 0.0, -1.0, 1.0])
    inputs["panel"] = inputs["panel"].with_columns(
        pl.when(firm="Z").then("x2").otherwise(pl.col("x2").exp())
    )
    result = run(inputs, predictors=["x1", "ln(x2)"], observed_from=date(2017, 1, 1))
    left_out = {"before_observed_from": 150, "infinite_predictor": 2, "missing_predictor": 1}
    assert dict(table(result, "exclusions").iter_rows()) == left_out
    rows = table(result)
    assert rows.height == inputs["panel"].height == rows["pd"].count() + 153
    assert rows.drop_nulls("pd_out_of_time")["date"].min() == date(2022, 12, 31)
