"""The small tables, each worked out again from `firm_dates` in the plainest way."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.special import expit, logit, ndtr, stdtrit

from obligor_models.discrimination import auc_interval
from obligor_workers.studies.distance_to_default.demo.simulator import simulate
from tests.workers.studies.distance_to_default.support import run, table, values, year_ends
from tests.workers.studies.support import warned

DISTANCE, AS_OF = pl.col("distance_to_default"), pl.col("as_of")


@pytest.fixture(scope="module")
def inputs():
    return vars(simulate(1000, 9, correlation=0, every=5))


@pytest.fixture(scope="module")
def result(inputs):
    return run(inputs, min_returns=26, watchlist_size=7)


@pytest.fixture(scope="module")
def tested(inputs, result):
    ends, default = AS_OF.dt.offset_by("1y"), pl.col("default")
    rows = table(result).join(inputs["defaults"].rename({"date": "default"}), "firm", "left")
    return rows.filter(
        pl.col("status") == "ok",
        ends <= inputs["prices"]["date"].max(),
        ~(default <= AS_OF).fill_null(False),
    ).with_columns(defaulted=(default <= ends).fill_null(False), ends=ends)


def living(result):
    return table(result).remove(pl.col("default_date") <= pl.col("date"))


def test_recovers_the_true_volatility(inputs, result):
    truth = inputs["statements"].select("firm", "true_asset_vol").unique()
    rows = table(result).join(truth, "firm")
    assert (rows["asset_vol"] / rows["true_asset_vol"]).median() == approx(1, abs=0.03)


def test_cross_sections(result):
    day = date(2020, 6, 30)
    rows = living(result).filter(date=day, status="ok", industry="Food")
    found = table(result, "by_industry").filter(date=day, industry="Food").row(0)[2:]
    quartiles = np.quantile(rows["distance_to_default"], [0.25, 0.5, 0.75])
    weighted = np.average(rows["pd"], weights=rows["default_point"])
    assert found == approx((rows.height, *quartiles, rows["pd"].mean(), weighted))
    assert table(result, "by_date")["firms"].sum() == living(result)["pd"].count()


def test_the_watchlist_has_the_lowest_and_those_that_fell_most(result):
    wide = table(result).pivot("date", index="firm", values="distance_to_default")
    now, month, quarter = (pl.col(day) for day in ("2023-12-31", "2023-11-30", "2023-09-30"))
    watchlist = table(result, "watchlist")
    now_pd, month_pd, quarter_pd = (each.neg().map_batches(ndtr) for each in (now, month, quarter))
    orders = {
        "rank": now,
        "rank_of_fall_1": month_pd - now_pd,
        "rank_of_fall_3": quarter_pd - now_pd,
    }
    for rank, order in orders.items():
        expected = wide.sort(order, nulls_last=True)["firm"][:7].to_list()
        assert watchlist.filter(pl.col(rank) <= 7).sort(rank)["firm"].to_list() == expected
        assert expected[0] in " ".join(result.findings)


def test_deciles_are_cut_within_each_date(result, tested):
    decile = ((DISTANCE.rank("ordinal") - 1) * 10 // pl.len()).over("date")
    groups = tested.group_by(decile=decile).agg(pl.len(), pl.sum("defaulted"), pl.mean("pd"))
    found = table(result, "deciles")["rows", "defaults", "mean_pd"].to_numpy()
    assert found == approx(groups.sort("decile").drop("decile").to_numpy())


def test_the_auc_from_parts_is_that_of_all_rows(result, tested):
    found = table(result, "discrimination").row(0, named=True)
    by_firm, by_year = (
        auc_interval(-tested["distance_to_default"], tested["defaulted"], clusters=clusters)
        for clusters in (tested["firm"], tested["as_of"].dt.year())
    )
    assert (found["auc"], found["std_error"]) == approx((by_firm.value, by_firm.standard_error))
    years = tested.filter("defaulted")["as_of"].dt.year().n_unique()
    error = np.hypot(by_firm.standard_error, by_year.standard_error)
    reach = stdtrit(years - 1, 0.975) * error / (by_firm.value * (1 - by_firm.value))
    ends = expit(logit(by_firm.value) + np.array([-reach, reach]))
    assert (found["lower"], found["upper"]) == approx(tuple(ends))
    pairs = tested.filter("defaulted")["date", "distance_to_default"].join(
        tested.remove("defaulted")["date", "distance_to_default"], "date"
    )
    right = pairs["distance_to_default"] < pairs["distance_to_default_right"]
    assert found["auc_within_dates"] == approx(right.mean())
    assert "Distance ranks firms better than chance" in result.findings[0]


def test_a_years_map_counts_only_horizons_that_had_ended(result, tested):
    steps = table(result, "pd_map").filter(year=2020)
    past, rows = tested.filter(pl.col("ends").dt.year() < 2020), table(result)
    assert steps.height > 3 and (steps["pd_empirical"].diff().drop_nulls() < 0).all()
    for step in steps.iter_rows(named=True):
        ends = {"lower": -np.inf, "upper": np.inf} | {
            k: v for k, v in step.items() if v is not None
        }
        inside = DISTANCE.is_between(ends["lower"], ends["upper"], "left")
        given = rows.filter(inside, AS_OF.dt.year() == 2020)["pd_empirical"].unique().item()
        seen = past.filter(inside)["defaulted"]
        assert 0 < given == approx((seen.sum() + step["added_defaults"]) / seen.len())


def test_the_empirical_pd_is_calibrated_out_of_time(tested):
    mapped = tested.drop_nulls("pd_empirical")
    bands = mapped.group_by(
        *((pl.col("pd_empirical") > edge).alias(str(edge)) for edge in (0.03, 0.15))
    )
    found = bands.agg(pl.mean("pd_empirical", "defaulted"))
    # From seed to seed the overall ratio has a standard deviation of 0.09, and a band's more.
    assert found.height == 3
    assert found["pd_empirical"].to_list() == approx(
        found["defaulted"].to_list(), rel=0.3, abs=0.002
    )
    assert mapped["pd_empirical"].mean() == approx(mapped["defaulted"].mean(), rel=0.25)


def test_defaults_that_end_early_or_match_no_firm_are_pointed_out(inputs):
    defaults = inputs["defaults"].filter(pl.col("date") < date(2020, 1, 1))
    defaults = pl.concat([defaults, defaults[:1].with_columns(firm=pl.lit("Nobody"))])
    result = run(inputs | {"defaults": defaults}, frequency="year", min_returns=26)
    assert warned(result, "Set `observed_until`") and warned(result, "Nobody)")


@pytest.mark.parametrize("rows", ["", "A,2019-01-01,1", "A,2020-06-01,0\nA,2030-01-01,1"])
def test_a_back_test_with_no_default_in_reach_says_so(rows, tmp_path):
    defaults = tmp_path / "defaults.csv"
    defaults.write_text(f"firm,date,default\n{rows}")
    result = run({"statements": year_ends("A"), "prices": values("A"), "defaults": defaults})
    assert table(result, "discrimination")["auc", "status"].row(0) == (None, "no_defaults")
    assert any("nothing to compare" in finding for finding in result.findings)
