"""Bad news must not look like good news: firms that go quiet or default, and banks' deposits."""

from datetime import date

import polars as pl
import pytest
from pytest import approx

from obligor_workers.studies.distance_to_default.stages.assemble import ranked
from tests.workers.studies.distance_to_default.support import (
    WEEKDAYS,
    row,
    run,
    table,
    values,
    year_ends,
)
from tests.workers.studies.support import warned

dated, firm = pl.col("date"), pl.col("firm")
LAST = date(2021, 12, 31)


def panel(**last_days):
    """Each firm is priced until its day, and owes more than the one before."""
    return {
        "statements": pl.concat(
            year_ends(name, liabilities=100.0 * 2**at) for at, name in enumerate(last_days)
        ),
        "prices": pl.concat(
            values(name, vol=0.02 + 0.005 * at).filter(dated <= day)
            for at, (name, day) in enumerate(last_days.items())
        ),
    }


def reasons(result):
    return dict(table(result, "dropped_out")["firm", "reason"].rows())


@pytest.fixture(scope="module")
def inputs():
    ends = {"LIVE": LAST, "LATE": date(2021, 12, 27), "HALT": date(2021, 12, 24)}
    ends |= {"OLD": date(2021, 8, 31), "AUTUMN": date(2021, 10, 5), "GONE": date(2021, 11, 30)}
    tables = panel(**ends, STALE=LAST)
    unreported = (firm == "STALE") & (dated.dt.year() > 2019)
    # Its last statement is 550 days old in the middle of October.
    older = pl.when(unreported).then(date(2020, 4, 15)).otherwise(dated).alias("date")
    return tables | {"statements": tables["statements"].with_columns(older)}


def test_a_firm_that_goes_quiet_stays_in_sight(inputs):
    result = run(inputs)
    assert reasons(result) == {
        "HALT": "no_recent_price",
        "AUTUMN": "no_price",
        "GONE": "no_price",
        "STALE": "stale_statement",
    }
    gone = table(result, "dropped_out").row(by_predicate=firm == "GONE", named=True)
    then = row(table(result), "GONE", 2021, 11, 30)
    assert (gone["distance_to_default"], gone["as_of"]) == (
        then["distance_to_default"],
        then["as_of"],
    )
    assert "4 firms have dropped out" in result.findings[0] and "GONE" in result.findings[0]
    assert result.headline["coverage"]["value"] == 3 / 4

    firms = result.manifest["firms"]
    assert set(firms["dropped_out"]) == set(reasons(result))
    assert firms["behind"]["coverage"] == [{"firm": "GONE", "value": 0}]
    lowest = {"firm": "HALT", "value": result.headline["lowest_distance"]["value"]}
    assert firms["behind"]["lowest_distance"][0] == lowest


def test_a_daily_run_of_the_last_day_still_looks_back_92_days(inputs):
    result = run(inputs, frequency="day", last_periods=1)
    assert set(reasons(result)) == {"LATE", "HALT", "AUTUMN", "GONE", "STALE"}
    days = dict(table(result, "dropped_out")["firm", "as_of"].rows())
    assert (days["AUTUMN"], days["STALE"]) == (date(2021, 10, 5), date(2021, 10, 15))
    assert result.headline["coverage"]["value"] == 1


def test_a_days_file_with_few_firms_has_a_low_coverage():
    eve = date(2021, 12, 30)
    result = run(panel(A=LAST, B=eve, C=eve, D=eve), frequency="day", last_periods=1)
    assert result.headline["coverage"]["value"] == 1 / 4 and warned(result, "Only 1 firm")


def test_weekly_prices_are_not_quiet_beside_daily_ones():
    inputs = panel(DAILY=LAST, WEEKLY=date(2021, 12, 24))
    prices = inputs["prices"].filter((firm == "DAILY") | (dated.dt.weekday() == 5))
    assert reasons(run(inputs | {"prices": prices}, min_returns=20)) == {}


def test_neither_fresh_rates_nor_empty_prices_make_a_result_new():
    inputs = panel(A=LAST)
    prices = inputs["prices"].with_columns(
        pl.when(dated <= date(2021, 12, 15)).then("market_cap"), price_currency=pl.lit("USD")
    )
    rates = pl.DataFrame({"date": WEEKDAYS, "rate": 0.03})
    assert run(inputs | {"prices": prices, "rates": rates}).manifest["data_date"] == "2021-12-15"


def test_a_firm_in_default_is_in_no_average_and_crowds_out_nobody():
    inputs = panel(A=LAST, B=LAST, DEAD=LAST, GONE=date(2021, 11, 30))
    days = {"DEAD": date(2021, 6, 15), "GONE": date(2021, 12, 1)}
    defaults = pl.DataFrame({"firm": list(days), "date": list(days.values())})
    result = run(inputs | {"defaults": defaults}, watchlist_size=1)
    rows = table(result)
    assert dict(rows["firm", "default_date"].unique().rows()) == {"A": None, "B": None, **days}
    living = rows.filter(firm.is_in(["A", "B"]), date=LAST)
    found = {name: number["value"] for name, number in result.headline.items()}
    assert found["mean_pd"] == approx(living["pd"].mean()) and found["coverage"] == 1
    assert found["lowest_distance"] == living["distance_to_default"].min()
    counts = dict(table(result, "by_date")["date", "firms"].rows())
    assert (counts[date(2021, 5, 31)], counts[date(2021, 6, 30)]) == (4, 3)
    assert table(result, "watchlist")["firm"][:2].to_list() == ["DEAD", "B"]
    assert reasons(result) == {"GONE": "defaulted"}
    assert result.manifest["firms"]["defaulted"] == ["DEAD", "GONE"]


def test_the_default_point_of_each_kind_of_statement():
    given = {
        "MAKER": (3711, "Cars", 900.0, 10.0, 100.0),
        "BY_SIC": (6021, None, 900.0, 10.0, 100.0),
        "BY_NAME": (None, "Life Insurance", 900.0, 10.0, 100.0),
        "LANDLORD": (6798, "Financials", 900.0, 10.0, 100.0),
        "NO_PARTS": (3711, None, 900.0, None, None),
        "NO_TOTAL": (6021, None, None, 10.0, 100.0),
    }
    columns = ["firm", "sic", "industry", "liabilities", "debt_short", "debt_long"]
    statements = pl.DataFrame([(k, *v) for k, v in given.items()], columns, orient="row")
    inputs = {
        "statements": statements.with_columns(date=date(2020, 12, 31)),
        "prices": pl.concat(values(name, days=WEEKDAYS[-100:]) for name in given),
    }

    def by_liabilities(result):
        rows = table(result).filter(date=LAST)
        points = set(rows["default_point_basis", "default_point"].rows())
        assert points == {("liabilities", 900), ("kmv", 60)}
        return set(rows.filter(default_point_basis="liabilities")["firm"])

    result = run(inputs)
    assert by_liabilities(result) == {"BY_SIC", "BY_NAME", "NO_PARTS"}
    assert warned(result, "1 statement of banks") and not warned(result, "is empty in")
    assert by_liabilities(run(inputs, financial_default_point="kmv")) == {"NO_PARTS"}


def test_a_change_across_two_bases_is_empty_and_marked():
    statements = pl.DataFrame(
        {"date": [date(2021, 3, 31), date(2021, 8, 15)], "debt_long": [None, 100.0]}
    ).with_columns(firm=pl.lit("A"), liabilities=500.0)
    found = table(run({"statements": statements, "prices": values("A")}), "watchlist")
    assert found["change_3", "basis_changed"].row(0) == (None, True)
    assert found["change_1"].is_not_null().all()


def test_a_fall_near_default_ranks_above_a_larger_one_far_from_it():
    moves = [(7.81, 6.53), (1.54, 1.24), (60, 45), (1.0, 1.1), (70, 50)]
    latest = pl.DataFrame(
        [(now, now - then, None) for then, now in moves],
        dict.fromkeys(["distance_to_default", "change_1", "change_3"], pl.Float64),
        orient="row",
    )
    assert ranked(latest)["rank_of_fall_1"].to_list() == [2, 1, 3, None, 4]


@pytest.mark.parametrize(("firms", "seeds"), [(12, range(12)), (36, [0] * 36)])
def test_few_or_identical_firms_give_no_riskiest_tenth(firms, seeds):
    names = [f"F{number:02}" for number in range(firms)]
    inputs = {
        "statements": pl.concat(map(year_ends, names)),
        "prices": pl.concat(values(*each) for each in zip(names, seeds, strict=True)),
        "defaults": pl.DataFrame({"firm": names[:10], "date": date(2021, 6, 30)}),
    }
    result = run(inputs, frequency="quarter")
    found = result.headline["riskiest_decile_share"]
    assert (found["value"], found["status"]) == (None, "few_firms")
    assert "riskiest tenth" not in " ".join(result.findings) and "deciles" not in result.figures
