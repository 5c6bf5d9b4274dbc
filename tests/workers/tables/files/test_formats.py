import bz2
import gzip
import io
import lzma
import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import xlsxwriter

from obligor_workers.tables.declared import limits

CSV = "firm,date,price\n000001,2013-12-30,1.2345678901234e-07\nNA,2013-12-31,20\n"
ROWS = [("000001", "2013-12-30", 1.2345678901234e-07), ("NA", "2013-12-31", 20.0)]
FRAME = pl.DataFrame(ROWS, ["firm", "date", "price"], orient="row").with_columns(
    pl.col("date").str.to_date()
)


def parquet(frame):
    content = io.BytesIO()
    frame.write_parquet(content)
    return content.getvalue()


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "d-mmm-yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 1, row)
    return content.getvalue()


def archive(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, member in members.items():
            packed.writestr(f"{name}.csv", member)
    return content.getvalue()


SHEET = [[], ["Prices of two firms"], [], FRAME.columns, *FRAME.rows(), [], ["Source: us"]]


@pytest.mark.parametrize(
    "content",
    [
        bz2.compress(CSV.encode()),
        lzma.compress(CSV.encode()),
        f"sep=;\n{CSV.replace(',', ';')}",
        CSV.replace(",", " "),
        parquet(FRAME),
        gzip.compress(parquet(FRAME)),
        workbook(Sheet1=SHEET),
        archive(API_data=CSV, Metadata_Country="a,b\n1,2\n"),
        archive(book=workbook(Sheet1=SHEET)),
    ],
    ids=range(9),
)
def test_the_format_is_told_from_the_content(read, content):
    assert read("prices", {"no_suffix": content}).values == ROWS


@pytest.mark.parametrize("write", ["write_dta", "write_xport", "write_sav"])
def test_statistical_packages(read, tmp_path, write):
    getattr(pyreadstat, write)(pd.DataFrame(FRAME.to_dict(as_series=False)), tmp_path / "data")
    assert read("prices", tmp_path / "data").values == ROWS


def test_stata_quarters_and_encoded_tickers(read, tmp_path):
    days = pd.to_datetime(["2013-10-01", "1959-01-01"])
    frame = pd.DataFrame({"tic": pd.Categorical(["XOM", "NA"]), "date": days, "price": [1, None]})
    frame.to_stata(tmp_path / "data.dta", convert_dates={"date": "tq"}, version=114)
    expected = [("NA", "1959-03-31", None), ("XOM", "2013-12-31", 1)]
    assert read("prices", tmp_path / "data.dta").values == expected


def test_typed_columns_of_every_kind(read):
    midnight = datetime(2013, 12, 30, 15, tzinfo=UTC)
    frame = pl.DataFrame(
        {
            "permno": [10001.0],
            "date": pl.Series([midnight]).dt.convert_time_zone("Asia/Tokyo"),
            "market_cap": [Decimal("1.5")],
            "liabilities": pl.Series([2], dtype=pl.Int8),
            "sales": [float("nan")],
            "industry": pl.Series(["Oil"], dtype=pl.Categorical),
            "country": [None],
            "tags": [["a"]],
        }
    )
    found = read("fundamentals", parquet(frame))
    assert found.values == [("10001", "2013-12-31", 1.5, 2, "Oil", None)]


def test_whole_numbers_as_dates_in_parquet(read):
    frame = pl.DataFrame({"date": [20131231], "rate": [0.05]})
    assert read("rates", parquet(frame))["date"] == [date(2013, 12, 31)]


def test_the_sheet_that_fits_is_read_and_a_tie_is_asked_about(read, refusal):
    notes = [["About this file"], ["Made by", "us"]]
    assert read("prices", workbook(Notes=notes, Data=SHEET, Empty=[])).says("sheet 'Data'")
    further = workbook(A=SHEET, B=[FRAME.columns, ["X", 41639, 3]])
    assert read("prices", further).values == [*ROWS, ("X", "2013-12-31", 3)]
    two = workbook(A=SHEET, B=[FRAME.columns, ["NA", 41639, 3]])
    assert "'A', 'B' could hold 'prices'. Read 'A': add `sheet = " in refusal("prices", two)
    assert read("prices", two, sheet="b").values == [("NA", "2013-12-31", 3)]
    assert "Choose from: A, B" in refusal("prices", two, sheet="C")


def test_a_fault_in_a_sheet_is_placed_at_its_row(refusal):
    sheet = [*SHEET[:6], ["X", date(2014, 1, 2), "twelve"]]
    assert "line 7: column 'price' holds 'twelve'" in refusal("prices", workbook(S=sheet))


def test_dates_that_a_spreadsheet_half_converted_are_refused(refusal):
    days = [*(date(2013, month, 1) for month in (10, 11, 12)), "13/01/2013"]
    sheet = [["date", "rate"], *([day, 1] for day in days)]
    assert "swapped their day and month" in refusal("rates", workbook(S=sheet))


def test_a_dataframe_may_still_have_its_line_of_units(read):
    frame = pl.DataFrame({"date": ["day", "2013-12-31"], "rate": ["%", "2"]})
    assert read("rates", parquet(frame)).values == [("2013-12-31", 0.02)]


def test_commas_in_text_cells_leave_a_sheets_true_numbers_alone(read):
    sheet = [["firm", "date", "price", "return"], ["A", 41639, 1.234, "0,05"]]
    assert read("prices", workbook(S=sheet)).values == [("A", "2013-12-31", 1.234, 0.05)]


def test_an_archive_of_several_tables_needs_a_choice(read, refusal):
    packed = archive(a=CSV, b="date,rate\n2013,1\n")
    assert "holds 2 files: 'a.csv', 'b.csv'. Name one with `sheet`" in refusal("prices", packed)
    assert read("prices", packed, sheet="a").values == ROWS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Crédit Agricole", "Société Générale"]),
        ("cp1252", ["Ørsted", "São João", "Müller"]),
        ("cp1251", ["Газпром", "Сбербанк"]),
        ("gb18030", ["中国石油", "平安银行"]),
        ("cp932", ["トヨタ自動車", "三菱商事"]),
        ("cp949", ["삼성전자", "현대자동차"]),
        ("cp950", ["台積電", "鴻海精密"]),
    ],
)
def test_code_pages_are_guessed_aloud(read, encoding, names):
    content = "firm,date,price\n" + "".join(f"{name},2013-12-31,1\n" for name in names)
    guessed = read("prices", content.encode(encoding))
    stated = read("prices", content.encode(encoding), encoding=encoding)
    assert set(guessed["firm"]) == set(stated["firm"]) == set(names)
    assert guessed.says(f"read as {encoding}")
    assert stated.reading.warnings == ()


@pytest.mark.parametrize(
    ("content", "settings", "words"),
    [
        (b"", {}, "the file is empty"),
        ("firm,date,price\n", {}, "a header but no rows"),
        ("<!DOCTYPE html><p>Log in", {}, "a web page"),
        (bytes(range(256)), {}, "binary data"),
        (gzip.compress(CSV.encode())[:-12], {}, "damaged or cut short"),
        (archive(a=CSV)[:-12], {}, "damaged or cut short"),
        (parquet(FRAME)[:-12], {}, "damaged or cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), {}, "damaged or has a password"),
        (b"<stata_dta><header>", {}, "cannot be read"),
        (CSV, {"encoding": "klingon"}, "no encoding 'klingon'"),
        (
            CSV.encode() + "é,2013,1\nü,2013,1\n".encode() + b"\xe9,2013,1\n",
            {},
            "line 6: the byte 0xE9",
        ),
    ],
    ids=range(11),
)
def test_what_is_no_table_is_named(refusal, content, settings, words):
    assert words in refusal("prices", content, **settings)


def test_limits(refusal):
    assert "100,000 columns" in refusal("prices", "a," * limits.MAX_COLUMNS + "a\n1\n")
    for length in (limits.MAX_FIELD_CHARACTERS + 1, 10**6):
        long_name = f"{CSV}{'x' * length},2013-12-31,1\n"
        assert "limit of 100,000 characters" in refusal("prices", long_name)
    assert "limit of 16 MB" in refusal("prices", gzip.compress(b"x" * 18_000_000, 1))
    rows = (b"A,2013-12-31,1" + b" " * 1000 + b"\n") * 10_000
    bomb = gzip.compress(CSV.encode()) + gzip.compress(rows) * 1000
    assert "more than 200 times its size" in refusal("prices", bomb)


def test_a_stray_cell_in_the_far_corner_of_a_sheet_is_refused(refusal):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "firm")
        sheet.write(1_000_000, 16_000, "x")
    assert "reaches to cell WQK1000001" in refusal("prices", content.getvalue())


@pytest.mark.parametrize("dtype", [pl.Date, pl.Datetime("ms")])
def test_a_date_that_no_calendar_has_is_refused(read, refusal, dtype):
    days = pl.Series([16_000, 1_400_000_000]).cast(pl.Date).cast(dtype)
    said = refusal("rates", parquet(pl.DataFrame({"date": days, "rate": 0.02})))
    assert "column 'date' holds a date outside the years 1 to 9999" in said
    unused = pl.DataFrame({"date": [2012, 2013], "rate": 0.02, "loaded_on": days})
    assert read("rates", parquet(unused))["rate"] == [0.02, 0.02]


def test_a_parquet_file_with_two_columns_of_one_name_is_refused(refusal):
    table = pa.table([[2013], [0.02], [0.03]], ["date", "rate", "rate"])
    pq.write_table(table, content := io.BytesIO())
    assert "several columns are named 'rate'" in refusal("rates", content.getvalue())


@pytest.mark.parametrize("by_pandas", [False, True])
@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical, pl.Enum(["x", " b", "A", "b"])])
def test_identifiers_in_parquet_however_they_are_coded(read, dtype, by_pandas):
    frame = pl.DataFrame(
        {
            "firm": pl.Series(["b", "A", None, " b"], dtype=dtype),
            "date": [date(2010 + n, 12, 31) for n in range(4)],
            "price": [1.0, 2, 3, 4],
            "share_class": pl.Series([None] * 4, dtype=dtype),
        }
    )
    found = read("prices", frame.to_pandas().to_parquet() if by_pandas else parquet(frame))
    assert (found["firm"], found["price"]) == (["A", "b", "b"], [2, 1, 4])
    assert found.reading.dropped == {"missing_firm": 1}


def test_a_parquet_file_whose_firms_are_all_empty_is_refused(refusal):
    frame = pl.DataFrame({"firm": pl.Series([None] * 5, dtype=pl.String), "date": 2013, "price": 1})
    assert "'firm' is empty" in refusal("prices", parquet(frame))
