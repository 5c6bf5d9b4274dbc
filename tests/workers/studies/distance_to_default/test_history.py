"""A job with `last_periods` leaves old prices unread, and still gives the same rows."""

from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from obligor_workers.cache import shards
from obligor_workers.studies.distance_to_default.demo.simulator import simulate
from tests.workers.studies.distance_to_default.support import run, table

dated, firm = pl.col("date"), pl.col("firm")
PANEL = simulate(12, 9, seed=3, barrier=1.1, every=2)
NOTICE = "cover only the prices from"


def panel(prices=PANEL.prices, statements=PANEL.statements):
    return {"statements": statements, "prices": prices}


def first_read(result):
    said = [each["text"] for each in result.manifest["assumptions"] if NOTICE in each["text"]]
    return date.fromisoformat(said[0].split(NOTICE)[1].split()[0]) if said else None


def assert_as_from_the_whole(inputs, last_periods, *, exact=True, **options):
    whole, limited = run(inputs, **options), run(inputs, 20, last_periods=last_periods, **options)
    first = table(whole)["date"].unique().sort()[-last_periods]
    for name in set(whole.tables) - {"exclusions", "suspects"}:
        rows = table(whole, name)
        rows = rows if name == "dropped_out" else rows.filter(dated >= first)
        assert_frame_equal(
            table(limited, name),
            rows,
            check_exact=exact,
            rel_tol=1e-9,
            abs_tol=0,
            check_dtypes=False,
        )
    return limited


@pytest.mark.parametrize(("frequency", "periods"), [("month", 12), ("day", 1), ("week", 30)])
def test_the_rows_are_those_of_the_whole_history(frequency, periods):
    living = PANEL.prices.filter(dated == dated.max())["firm"]
    halted = (firm == living[0]) & (dated > date(2023, 10, 20))
    resumed = (firm == living[1]) & dated.is_between(date(2016, 1, 1), date(2023, 3, 1))
    inputs = panel(PANEL.prices.remove(halted | resumed))
    result = assert_as_from_the_whole(inputs, periods, frequency=frequency)
    assert date(2019, 1, 1) < first_read(result) < date(2021, 6, 1)
    assert living[0] in table(result, "dropped_out")["firm"]
    assert not result.warnings


def test_a_market_value_is_still_carried_from_an_old_statement_along_returns():
    values = PANEL.prices.rename({"date": "priced"})
    statements = PANEL.statements.filter(dated < date(2018, 12, 31)).join_asof(
        values, left_on="date", right_on="priced", by="firm", check_sortedness=False
    )
    prices = PANEL.prices.select("firm", "date", pl.col("market_cap").pct_change().over("firm"))
    inputs = panel(prices.rename({"market_cap": "return"}), statements.drop("priced"))
    result = assert_as_from_the_whole(inputs, 2, exact=False, max_statement_age=2000)
    assert date(2017, 1, 1) < first_read(result) < date(2018, 1, 1)
    assert "ok" in table(result)["status"]


@pytest.mark.parametrize(
    "extra",
    [{"date": date(2033, 5, 5), "market_cap": 9.0}, {"date": date(2027, 1, 4), "market_cap": None}],
    ids=["misdated", "empty"],
)
def test_a_row_far_ahead_hides_no_history(extra):
    prices = pl.concat([PANEL.prices, PANEL.prices.tail(1).with_columns(**extra)])
    assert first_read(assert_as_from_the_whole(panel(prices), 3)) is None


def test_a_currency_that_was_named_only_long_ago_still_counts():
    named = pl.when(firm.is_first_distinct()).then(pl.lit("EUR"))
    inputs = panel(
        PANEL.prices.with_columns(price_currency=named),
        PANEL.statements.with_columns(statement_currency=pl.lit("USD")),
    )
    assert "ok" not in table(run(inputs, last_periods=1))["status"]


def test_warnings_say_how_far_back_they_look():
    value, oldest = pl.col("market_cap"), firm == PANEL.prices["firm"].mode().min()
    old, new = (PANEL.prices.filter(oldest)["date"][at] for at in (50, -20))
    slipped = pl.when(oldest, dated.is_in([old, new])).then(1000 * value).otherwise(value)
    result = run(panel(PANEL.prices.with_columns(market_cap=slipped)), last_periods=2)
    assert table(result, "suspects")["date"].to_list() == [new]
    assert f"{NOTICE} {first_read(result)} on" in result.warnings[-1]


def test_old_shards_stay_shut_and_their_rows_are_counted(tmp_path, monkeypatch):
    for (year,), rows in PANEL.prices.group_by(dated.dt.year()):
        rows.write_csv(tmp_path / f"{year}.csv")
    monkeypatch.setattr(shards, "SHARD_ROWS", 1)
    opened, read = set(), shards.read_segment

    def watched(storage, shard, number):
        opened.add(shard["last_date"][:4])
        return read(storage, shard, number)

    monkeypatch.setattr(shards, "read_segment", watched)
    result = run(panel(tmp_path), last_periods=12)
    assert opened == {"2020", "2021", "2022", "2023"}
    earlier = table(result, "exclusions").filter(reason="earlier_period")["rows"].item()
    assert earlier == PANEL.prices.filter(dated < date(2023, 1, 1)).height
