from datetime import date

import pytest

LONG = [("A", "2012-12-31", 1), ("A", "2013-12-31", 2), ("B", "2013-12-31", 3)]


@pytest.mark.parametrize(
    "content",
    [
        "date,A,B\n2012-12-31,1,\n2013-12-31,2,3\n",
        "B,A,date\n,1,2012-12-31\n3,2,2013-12-31\n",
        "firm,date,price\nA,2012,1\nA,2013,2\nB,2013,3\nTotal,6038,6\n",
        ",price,price,vol,vol\nfirm,A,B,A,B\ndate,,,,\n2012,1,,9,\n2013,2,3,9,9\n",
        ",A,,B,\ndate,price,vol,price,vol\n2012,1,9,,\n2013,2,9,3,9\n",
        ",A,B\n2012-12-31,1,NA\n2013-12-31,2,3\n",
        "Stichtag;A;B\n31.12.2012;1;\n31.12.2013;2,0;3\n",
        "firm,2012,2013\nA,1,2\nB,..,3\n",
        ",X2012,X2013\nA,1,2\nB,,3\n",
        "Wertpapier,2012Q4,2013Q4\nA,1,2\nB,,3\n",
        "firm,price2012,price2013\nA,1,2\nB,,3\n",
        "date,A_close,A_volume,B_close,B_volume\n2012-12-31,1,9,,\n2013-12-31,2,9,3,9\n",
        "date,\"('Close', 'A')\",\"('Close', 'B')\"\n2012-12-31,1,\n2013-12-31,2,3\n",
        "ticker,date,value\nA,2012,1\nA,2013,2\nB,2013,3\n",
        '"firm","date","price"\n"1","A",2012,1\n"2","A",2013,2\n"3","B",2013,3\n',
        "firm,date,price\nA,2012,1\nA,2013,2\nfirm,date,price\nB,2013,3\nTotal,,6\n",
        "firm,year,quarter,price\nA,2012,4,1\nA,2013,4,2\nB,2013,4,3\n",
        "firm,year,month,day,price\nA,2012,12,31,1\nA,2013,12,31,2\nB,2013,12,31,3\n",
        {"A.csv": "Date,Close\n2012,1\n2013,2\n", "B.CSV": "Date,Close\n2013,3\n"},
        {"px_A_d.csv": "date,price\n2012,1\n2013,2\n", "px_B_d.csv": "date;price\n2013;3\n"},
        {"A/px.csv": "date,price\n2012,1\n2013,2\n", "B/px.csv": "date,price\n2013,3\n"},
        {"firm=A/0.csv": "date,price\n2012,1\n2013,2\n", "firm=B/1.csv": "date,price\n2013,3\n"},
        {"1.csv": "firm,date,price\nA,2012,1\n", "2.csv": "price,firm,date\n2,a,2013\n3,B,2013\n"},
    ],
    ids=range(23),
)
def test_every_shape_gives_the_long_table(read, content):
    found = read("prices", content)
    assert (found.values, found.reading.rows) == (LONG, 3)


def test_tickers_that_look_like_our_headers_stay_firms(read):
    found = read("prices", "date,ID,RET,LOW\n2013-12-30,1.5,2,3\n2013-12-31,1.5,2,3\n")
    assert sorted(set(found["firm"])) == ["ID", "LOW", "RET"]


def test_numeric_identifiers_head_a_wide_table(read):
    found = read("prices", "date,10001,10002\n2013-12-30,1,2\n2013-12-31,1,2\n")
    assert found["firm"] == ["10001", "10001", "10002", "10002"]
    assert read("prices", ",10001,10002\n2013-12-30,1,2\n")["firm"] == ["10001", "10002"]


def test_the_cells_of_a_wide_table_are_returns_if_they_fall(read):
    content = "date,A,B\n2013-12-30,0.01,-0.02\n2013-12-31,-0.01,0.02\n"
    assert read("prices", content).frame.columns == ["firm", "date", "return"]
    assert read("prices", content, values="price").frame.columns == ["firm", "date", "price"]


def test_a_country_comes_from_headers_or_from_file_names(read):
    expected = [("2013-12-31", 0.02, "JP"), ("2013-12-31", 0.01, "US")]
    assert read("rates", "date,US,JP\n2013,0.01,0.02\n").values == expected
    by_country = {"US.csv": "date,DGS1\n2013,1\n", "JP.csv": "date,r\n2013,2\n"}
    assert read("rates", by_country, percent=["rate"]).values == expected
    by_year = {"2012.csv": "date,rate\n2012,0.01\n", "2013.csv": "date,rate\n2013,0.02\n"}
    assert read("rates", by_year).frame.columns == ["date", "rate"]


def test_an_adjusted_price_wins_unless_another_is_named(read):
    content = "firm,date,price,Close,Adj Close\nA,2013,1,2,3\n"
    found = read("prices", content)
    assert (found["price"], found.reading.headers["price"]) == ([3], "Adj Close")
    assert read("prices", content, columns={"price": "close"})["price"] == [2]


def test_day_or_month_first_is_settled_by_any_row_of_any_file(read, refusal):
    rows = "".join(f"F{n},01/02/2013,1\n" for n in range(300))
    unclear = f"firm,date,price\n{rows}"
    assert read("prices", f"{unclear}G,01/13/2013,1\n")["date"][0] == date(2013, 1, 2)
    files = {"a.csv": unclear, "b.csv": "firm,date,price\nG,13/01/2013,1\n"}
    assert read("prices", files)["date"][0] == date(2013, 2, 1)
    assert 'The month is first: add `date_format = "%m/%d/%Y"`' in refusal("prices", unclear)
    assert read("prices", unclear, date_format="%d/%m/%Y")["date"][0] == date(2013, 2, 1)


def test_the_decimal_mark_is_settled_by_any_row(read, refusal):
    unclear = "firm;date;price\n" + "".join(f"F{n};2013;1.234\n" for n in range(300))
    assert read("prices", f"{unclear}G;2013;0,5\n")["price"][0] == 1234
    assert read("prices", f"{unclear}G;2013;0.5\n")["price"][0] == 1.234
    assert "line 2: column 'price' holds '1.234'" in refusal("prices", unclear)
    assert read("prices", unclear, decimal=",")["price"][0] == 1234


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,2013-12-31,1\nB,2013-12-32,1", "line 3: column 'date' holds '2013-12-32'"),
        ("A,2013-12-32,1\nB,2013-12-31,1", "line 2: column 'date' holds '2013-12-32'"),
        ("A,2013-12-30,1\nA,2013-12-31,1\nB,41639,1", "line 4: column 'date' holds '41639'"),
        ("A,9999-12-31,1", "no real date"),
        ("A,19723,1", 'date_format = "stata"'),
        (
            "A,13/01/2013,1\nB,14/01/2013,1\nC,01/14/2013,1",
            "other dates in the file have the day first",
        ),
        ('A,2013,1.5\nB,2013,2.5\nC,2013,"1,5"', "or set `decimal`"),
        ("A,2013,1\nB,2013,1,234.5", "line 3: the row has 4 cells, and the header 3"),
        ("A,2013,1\nB,2013-1", "line 3: the row has 2 cells"),
        ("A,2013,1\nB", "line 3: the row has 1 cell"),
        ('A,2013,"1\nB,2013,2\nC,2013,"3"\n', "line 2: a quote is opened and never closed"),
        ("A,2013,1\na,2013,2", "line 3: duplicate rows for firm A, date 2013-12-31 disagree"),
        (
            "A,2010,1\n,2011,1\n,2012,1\n,2013,1",
            "line 3: 'firm' is empty here and in most other rows",
        ),
    ],
)
def test_faults_of_rows(refusal, rows, words):
    assert words in refusal("prices", f"firm,date,price\n{rows}")


@pytest.mark.parametrize(
    ("content", "settings", "words"),
    [
        ("firm,date,prize\nA,2013,1", {}, 'columns = { price = "prize" }'),
        ("firm,date,volume\nA,2013,1", {}, "no column 'price' or 'return'"),
        ("wkn,date,price\n1,2012,1\n1,2013,1", {}, "no column 'firm'"),
        (
            "date,wkn,kurs\n" + "".join(f"{2000 + n},7,1.5\n" for n in range(20)),
            {},
            "no column 'firm'",
        ),
        ("firm,date,price,Price\nA,2013,1,2", {}, "'price', 'Price' could each be 'price'"),
        ("firm,date,PX\nA,2013,1", {"columns": {"price": "PXX"}}, "Did you mean 'PX'?"),
        ("2013-12-30,1\n2013-12-31,2", {}, "line 1: the table has no header"),
        ("date,A,A\n2013,1,2", {}, "two columns are headed 'A'"),
        ("date,A,B\n2012,1,2\n2013,1,x", {}, "line 3: column 'B' holds 'x'"),
        (
            "firm,2012-01-31,01/02/2012\nA,1,2",
            {},
            "a column is headed '01/02/2012', which is ambiguous",
        ),
        ("date,A\n2013,1", {"values": "cost"}, "Choose from: price, return"),
        ("firm,date,price\nA,2013,1", {"percent": ["date"]}, "are for numbers"),
        ("firm,date,price\nA,2013,1", {"where": {"firm": "B"}}, "no row"),
    ],
)
def test_faults_of_columns(refusal, content, settings, words):
    assert words in refusal("prices", content, **settings)


def test_every_row_is_accounted_for(read):
    rows = ["A,2013,1,x", "A,2013,1.0,x", ",2013,1,x", "B,NA,1,x", "C,2013,inf,x", "D,2013,1,y"]
    found = read("prices", "\n".join(["firm,date,price,kind", *rows]), where={"kind": "x"})
    assert found.values == [("A", "2013-12-31", 1), ("C", "2013-12-31", None)]
    reasons = ("missing_date", "missing_firm", "not_selected", "repeated_row")
    assert (found.reading.rows, found.reading.dropped) == (6, dict.fromkeys(reasons, 1))
    assert found.says("no firm were left out, as at t.csv, line 4")
    assert found.says("Infinite values of 'price'")


@pytest.mark.parametrize("name", ["Total", "SUM", "Source Capital", "*ST Kangmei", "#7", "Note AB"])
def test_a_last_row_with_data_is_never_taken_for_a_note(read, name):
    assert name in read("prices", f"firm,date,price\nA,2013,1\n{name},2013,2\n")["firm"]


def test_rows_that_always_leave_out_their_last_gaps(read):
    found = read("prices", "firm,date,price,return\nA,2013,1\nB,2013,1\nC,2013\nD,2013,1,0.02\n")
    assert found["return"] == [None, None, None, 0.02]


def test_a_count_settles_the_decimal_mark(read):
    assert read("cohorts", "year;rating;n;d\n2013,0;A;1.024;0\n")["obligors"] == [1024]


def test_spellings_of_a_label_are_joined_or_pointed_out(read):
    rows = "".join(f"{name},{2000 + n},0.01\n" for n, name in enumerate(["us", "Us", "Us", "Us."]))
    found = read("rates", f"country,date,rate\n{rows}")
    assert (found["country"], found.says("both 'Us', 'Us.'")) == (["Us"] * 3 + ["Us."], True)


def test_files_without_rows_or_a_column_are_named(read, refusal):
    files = {"A.csv": "date,price,mcap\n2013,1,2\n", "B.csv": "date,price\n2013,1\n", "C.csv": ""}
    found = read("prices", files)
    assert found.values == [("A", "2013-12-31", 1, 2), ("B", "2013-12-31", 1, None)]
    assert found.says("had no rows, such as C.csv")
    assert found.says("'market_cap' and B.csv has none")
    assert "without rows" in refusal("prices", {"C.csv": "", "D.csv": "date,price\n"})


def test_undeclared_columns_as_numbers(read, refusal):
    header = "Unnamed: 0;firm;permno;default;roa;city\n"
    rows = "".join(f"{n};F{n};{n + 9};no;0,5;Bern\n" for n in range(200))
    kinds = read("obligors", header + rows, columns={"firm": "firm"}).reading.kinds
    assert list(kinds.items())[2:] == [("permno", "text"), ("roa", "number"), ("city", "text")]
    spoilt = f"{header}{rows}200;G;1;yes;0,5x;Bern\n"
    rows = read("obligors", spoilt).rows
    with pytest.raises(ValueError, match="line 202: column 'roa' holds '0,5x'"):
        rows.numbers("roa")
    assert "roa" not in read("obligors", spoilt, columns={"roa": ""}).frame


def test_undeclared_text_can_be_read_as_numbers_later(read):
    content = "firm;date;mcap;lt;roa;code\nA;2013;1,5;2;1.234,5;007\nB;2013;1;2;NA;x\n"
    found = read("fundamentals", content, scale={"roa": 2})
    assert (found.rows.numbers("roa").to_list(), found["code"]) == ([2469, None], ["007", "x"])
    with pytest.raises(ValueError, match="line 3: column 'code' holds 'x'"):
        found.rows.numbers("code")
