"""Each firm has one fault in its data, or one real event that must not pass for a fault."""

from datetime import date

import polars as pl
import pytest

from tests.workers.studies.distance_to_default.support import row, run, table, values, year_ends
from tests.workers.studies.support import warned

dated, value = pl.col("date"), pl.col("market_cap")
DAY, LAST = date(2020, 6, 10), date(2021, 12, 31)
FACTORS = {
    "CLEAN": pl.lit(1),
    "PENCE": pl.when(dated == DAY).then(100).otherwise(1),
    "TRIPLE": pl.when(dated.is_between(DAY, date(2020, 6, 12))).then(3).otherwise(1),
    "CUT": pl.when(dated == LAST).then(0.001).otherwise(1),
    "DIGIT": pl.when(dated == LAST).then(0.1).otherwise(1),
    "CRASH": pl.when(dated >= DAY).then(0.08).otherwise(1),
    "UNIT": pl.lit(1000),
}
DEBTS = {
    "SLIP": [100.0, 100.0, 0.1],
    "MINUS": [100.0, 100.0, -100.0],
    "BLANK": [100.0, 100.0, None],
    "REPAID": [100.0, 100.0, 0.0],
}


@pytest.fixture(scope="module")
def result():
    names = [*FACTORS, *DEBTS, "CLASSES"]
    prices = [
        values(name).with_columns(value * FACTORS.get(name, 1), share_class=pl.lit("A"))
        for name in names
    ]
    second = prices[-1].with_columns(value * 1.5, share_class=pl.lit("B"))
    statements = (
        year_ends(name, debt_short=30.0, debt_long=pl.Series(DEBTS.get(name, [100.0] * 3)))
        for name in names
    )
    prices.append(second.filter(dated < date(2021, 12, 10)))
    return run({"statements": pl.concat(statements), "prices": pl.concat(prices)})


def test_each_fault_is_found_once_and_nothing_else(result):
    statement = date(2020, 12, 31)
    assert set(table(result, "suspects")["firm", "date", "kind"].rows()) == {
        ("PENCE", DAY, "jump"),
        ("TRIPLE", DAY, "jump"),
        ("CUT", LAST, "jump"),
        ("DIGIT", LAST, "sudden_move"),
        ("UNIT", date(2018, 12, 31), "other_unit"),
        ("SLIP", statement, "slip"),
        ("MINUS", statement, "negative"),
        ("BLANK", statement, "vanished"),
        ("CLASSES", date(2021, 12, 24), "missing_class"),
    }


def test_the_warning_names_the_firm_the_date_and_the_file(result):
    file = result.manifest["inputs"]["statements"]["files"][0]["name"]
    assert warned(result, f"'SLIP' on 2020-12-31 (debt_long ÷1,000 in {file})")
    assert any("suspect data for BLANK, CLASSES, CUT" in text for text in result.findings)


def test_rows_are_marked_for_as_long_as_they_rest_on_it(result):
    marked = table(result).drop_nulls("suspect").group_by("firm").agg(dated.min(), to=dated.max())
    spans = {firm: (first, last) for firm, first, last in marked.rows()}
    assert spans["PENCE"] == spans["TRIPLE"] == (date(2020, 6, 30), date(2021, 5, 31))
    assert spans["SLIP"] == (date(2021, 3, 31), LAST) and spans["CUT"] == (LAST, LAST)
    assert table(result, "watchlist")["firm", "suspect"].row(0) == ("CUT", "jump")


def test_a_statement_with_a_negative_amount_is_passed_over(result):
    found = row(table(result), "MINUS", 2021, 12, 31)
    assert (found["status"], found["suspect"]) == ("stale_statement", "negative")
    assert row(table(result), "MINUS", 2021, 4, 30)["default_point"] == 80
