"""Formats whose columns have types: Arrow's, JSON and those of the statistical packages."""

import io
import json
import random
import uuid
import zipfile
from contextlib import suppress
from datetime import date
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from pyarrow import feather

from obligor_workers.base.errors import InputError
from tests.workers.tables.files.test_formats import ROWS, SHEET, workbook

PRICES = {"firm": ["A", "B"], "date": [date(2020, 1, 31)] * 2, "price": [1.234, 20.0]}
EXPECTED = [("A", "2020-01-31", 1.234), ("B", "2020-01-31", 20)]
RECORDS = [{"firm": firm, "date": day, "price": price} for firm, day, price in EXPECTED]
NOT_UTF8 = pa.array([b"\xff\xfe", b"ok"])


def saved(columns, write=pq.write_table, **options):
    write(pa.table(columns), content := io.BytesIO(), **options)
    return content.getvalue()


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
@pytest.mark.parametrize("options", [{"version": 1}, {"chunksize": 1}, {"compression": "zstd"}])
def test_feather(read, refusal, options):
    coded = PRICES | {"firm": pa.array(PRICES["firm"]).dictionary_encode()}
    content = saved(coded, feather.write_feather, **options)
    assert read("prices", content).values == EXPECTED
    assert "Feather file is damaged" in refusal("prices", content[:-20])


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=1),
        "\ufeff" + "\r\n\r\n".join(map(json.dumps, RECORDS)) + "\n",
        json.dumps({"status": "ok", "count": 2, "result": {"rows": RECORDS}}),
        json.dumps([each | {"about": {"tags": [1]}} for each in RECORDS]),
    ],
)
def test_json_records(read, text):
    assert read("prices", {"prices.json": text}).values == EXPECTED


def test_json_with_two_lists_is_asked_about(remedied):
    rows = [{"date": "2020-01-31", "price": "7"}]
    text = json.dumps({"symbol": "OAK", "daily": rows, "weekly": rows * 2})
    assert remedied("prices", text, "Read 'daily'").values == [("OAK", "2020-01-31", 7)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"error": "Too many calls"}', "no list of records"),
        ('[\n{"firm": "A",', "line 2: the JSON is damaged"),
        (" " * 40 + "ASCII SPSS PORT FILE" + "0" * 400, "SPSS portable file"),
    ],
)
def test_what_holds_no_records_is_named(refusal, text, words):
    assert words in refusal("prices", text)


@pytest.mark.parametrize("write", [pq.write_table, feather.write_feather])
@pytest.mark.parametrize(
    "column",
    [
        pa.array([Decimal("1e50"), None], pa.decimal256(70, 2)),
        pa.array([0, 1], pa.timestamp("s", "Mars/Olympus")),
        pa.array([2**62, 1], pa.timestamp("ms", "+05:30")),
        pa.array([2**62, 1], pa.timestamp("us", "Europe/Paris")),
        NOT_UTF8,
        NOT_UTF8.view(pa.string()),
        pa.array([[("a", 1)], []], pa.map_(pa.string(), pa.int8())),
    ],
    ids=lambda column: str(column.type),
)
def test_an_unused_column_stops_nothing(read, write, column):
    statements = {
        "firm": ["A", "B"],
        "date": [2020] * 2,
        "market_cap": [1, 2],
        "liabilities": [3, 4],
    }
    found = read("fundamentals", saved(statements | {"other": column}, write))
    assert found["liabilities"] == [3, 4]


def test_a_used_column_that_cannot_be_read_is_named(refusal):
    said = refusal("prices", saved(PRICES | {"firm": NOT_UTF8.view(pa.string())}))
    assert "column 'firm' holds" in said
    assert "UTF-8" in said


@pytest.mark.parametrize(
    ("firms", "names"),
    [
        (pa.array([Decimal(10), Decimal(200)], pa.decimal128(20, 6)), ["10", "200"]),
        (pa.array([Decimal(10), Decimal(200)], pa.decimal256(60, 6)), ["10", "200"]),
        (pa.array([b"A", "É".encode()]), ["A", "É"]),
        (pa.array([b"AB", b"CD"], pa.binary(2)), ["AB", "CD"]),
        (
            pa.array([uuid.UUID(int=n).bytes for n in (1, 2)], pa.binary(16)),
            [str(uuid.UUID(int=n)) for n in (1, 2)],
        ),
    ],
    ids=range(5),
)
def test_identifiers_of_other_types(read, firms, names):
    assert read("prices", saved(PRICES | {"firm": firms}))["firm"] == names


def data_set(folder, suffix, columns, **options):
    path = folder / f"data.{suffix}"
    getattr(pyreadstat, f"write_{suffix}")(pd.DataFrame(columns), path, **options)
    return path


SAS_DAY = (date(2020, 1, 1) - date(1960, 1, 1)).days
SPSS_SECOND = (date(2020, 1, 1) - date(1582, 10, 14)).days * 86_400


@pytest.mark.parametrize(
    ("suffix", "declared", "values", "days"),
    [
        ("dta", "%tw", [2080, 2131], ["2000-01-07", "2000-12-31"]),
        ("dta", "%-thCCYY", [-1, 120], ["1959-12-31", "2020-06-30"]),
        ("dta", "%tcCCYY-NN-DD", [SAS_DAY * 864e5 + 5], ["2020-01-01"]),
        ("dta", "%tC", [SAS_DAY * 864e5 + 27e3], ["2020-01-01"]),
        ("dta", "%ty", [2019], ["2019-12-31"]),
        ("dta", "%td", [19991231], ["1999-12-31"]),
        ("xport", "MONYY7.", [SAS_DAY, SAS_DAY + 4018], ["2020-01-31", "2031-01-31"]),
        ("xport", "MONYY7.", [SAS_DAY, SAS_DAY + 14], ["2020-01-01", "2020-01-15"]),
        ("xport", "YYQ6.", [SAS_DAY, SAS_DAY + 91], ["2020-03-31", "2020-06-30"]),
        ("xport", "YEAR4.", [2019], ["2019-12-31"]),
        ("xport", "WORDDATE.", [SAS_DAY], ["2020-01-01"]),
        ("xport", "NLDATM19.", [SAS_DAY * 86_400 + 5], ["2020-01-01"]),
        ("xport", "DTDATE9.", [SAS_DAY * 86_400], ["2020-01-01"]),
        ("sav", "MOYR8", [SPSS_SECOND], ["2020-01-31"]),
        ("sav", "QYR8", [SPSS_SECOND], ["2020-03-31"]),
        ("sav", "ADATE10", [SPSS_SECOND], ["2020-01-01"]),
    ],
)
def test_a_date_means_what_its_format_says(read, tmp_path, suffix, declared, values, days):
    columns = {"date": values, "rate": 0.02}
    path = data_set(tmp_path, suffix, columns, variable_format={"date": declared})
    assert [str(day) for day in read("rates", path)["date"]] == days


def test_a_business_calendar_is_not_guessed(refusal, tmp_path):
    columns = {"date": [2080], "rate": 0.02}
    path = data_set(tmp_path, "dta", columns, variable_format={"date": "%tbnyse"})
    assert "business calendar" in refusal("rates", path)


def test_days_with_no_format_are_asked_about(remedied, tmp_path):
    path = data_set(tmp_path, "xport", {"date": [SAS_DAY, SAS_DAY + 4018], "rate": 0.02})
    assert remedied("rates", path, "From 1960")["date"] == [date(2020, 1, 1), date(2031, 1, 1)]


@pytest.mark.parametrize(("suffix", "declared"), [("dta", "%td"), ("dta", "%tq"), ("sav", "MOYR8")])
def test_unused_columns_of_a_data_set_stop_nothing(read, tmp_path, suffix, declared):
    columns = {"date": [2019, 2020], "rate": 0.02, "loaded": [1e17, -1e17], "note": ["zzzz", "a"]}
    path = data_set(tmp_path, suffix, columns, variable_format={"loaded": declared})
    path.write_bytes(path.read_bytes().replace(b"zzzz", b"\xff\xfe\xffa"))
    assert read("rates", path)["rate"] == [0.02, 0.02]


def test_encoded_numbers_are_their_labels(read, tmp_path):
    columns = {"firm": ["A", "B"], "date": [1, 1], "market_cap": [5, 6], "liabilities": [2, 1]}
    labels = {
        "sic": {1: "2834", 2: "6020", 3: "NA"},
        "date": {1: "2020-06-30"},
        "liabilities": {1: "10.5", 2: "7"},
        "market_cap": {5: "small"},
    }
    path = data_set(tmp_path, "dta", columns | {"sic": [2, 3]}, variable_value_labels=labels)
    found = read("fundamentals", path)
    assert found.values == [("A", "2020-06-30", 5, 7, 6020), ("B", "2020-06-30", 6, 10.5, None)]


@pytest.mark.parametrize("suffix", ["sav", "dta", "xport"])
def test_a_damaged_data_set_is_read_or_refused(read, tmp_path, suffix):
    content = data_set(tmp_path, suffix, {"date": [2019, 2020], "rate": 0.02}).read_bytes()
    chance, refused = random.Random(0), 0
    for _ in range(25):
        damaged = bytearray(content)
        for at in chance.sample(range(len(content)), 6):
            damaged[at] = chance.randrange(256)
        refused += 1
        with suppress(InputError):
            read("rates", bytes(damaged))
            refused -= 1
    assert refused


def test_a_workbook_with_backslashes_in_its_part_names(read):
    parts = zipfile.ZipFile(io.BytesIO(workbook(Sheet1=SHEET)))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as renamed:
        for name in parts.namelist():
            renamed.writestr(name.replace("/", "\\"), parts.read(name))
    assert read("prices", content.getvalue()).values == ROWS


@pytest.mark.parametrize("encoding", ["cp936", "cp1252"])
def test_an_xls_that_names_a_code_page(read, encoding):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("prices")
    for row, cells in enumerate([["firm", "date", "price"], ["平安银行", "2020-01-31", 7]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(content := io.BytesIO())
    record = b"\x42\x00\x02\x00"
    assert content.getvalue().count(record + b"\xb0\x04") == 1
    named = record + int(encoding[2:]).to_bytes(2, "little")
    found = read("prices", content.getvalue().replace(record + b"\xb0\x04", named))
    assert found.values == [("平安银行", "2020-01-31", 7)]
