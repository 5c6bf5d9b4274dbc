"""Each firm has one fault in its data, or one real event that must not pass for a fault."""

from datetime import date

import openpyxl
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


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_error_cell_is_not_a_zero(suffix, tmp_path):
    rows = [
        ["firm", "date", "debt_short", "debt_long"],
        ["Oak", "2020-09-30", 100, 9000],
        ["Oak", "2021-03-31", 100, "#N/A"],
        ["Elm", "2021-03-31", "#REF!", 50],
    ]
    path = tmp_path / f"statements.{suffix}"
    if suffix == "csv":
        path.write_text("\n".join(",".join(map(str, cells)) for cells in rows))
    else:
        book = openpyxl.Workbook()
        for cells in rows:
            book.active.append(cells)
        book.save(path)
    result = run({"statements": path, "prices": pl.concat([values("OAK"), values("ELM")])})
    last = table(result).filter(date=LAST)["firm", "status", "default_point", "suspect"]
    assert last.rows() == [
        ("ELM", "no_statement", None, "error_cell"),
        ("OAK", "ok", 4600, "error_cell"),
    ]
    assert warned(result, f"'Oak' on 2021-03-31 (debt_long in {path.name})")


def test_shares_are_valued_at_the_quoted_price_unless_they_were_split():
    adjusted = values("A").select("date", adj_close="market_cap")
    paid = pl.when(dated < date(2021, 6, 1)).then(1.05).otherwise(1)
    split = pl.when(dated < date(2021, 6, 1)).then(2).otherwise(1)
    prices = pl.concat(
        adjusted.with_columns(firm=pl.lit(name), close=pl.col("adj_close") * factor * 1.0)
        for name, factor in (("PAID", paid), ("SPLIT", split))
    )
    statements = pl.concat(year_ends(n, liabilities=900.0, shares=5.0) for n in ("PAID", "SPLIT"))
    found = table(run({"statements": statements, "prices": prices})).filter(date=LAST)
    close = adjusted["adj_close"][-1]
    assert found["market_cap"].to_list() == pytest.approx([5 * close, 10 * close])
