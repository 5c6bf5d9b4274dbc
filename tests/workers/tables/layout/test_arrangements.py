"""One table in several files or folders, several in one file, and a table on its side."""

import pytest

ROWS = [("OAK", "2020-12-31", 380, 550), ("OAK", "2021-12-31", 400, 600)]
BLOCK = "Group,2015Q4,2016Q4\nLarge,0.0{0}1,0.0{0}2\nSmall,0.0{0}3,0.0{0}4\n"


@pytest.mark.parametrize(
    "content",
    [
        ",31/12/2021,31/12/2020\nTotal Liabilities,600,550\nMarket Cap,400,380\n",
        "Accounts\n\nItem,2021,2020,ttm\nBalance sheet,,,\n\n"
        "Liabilities,600,550,9\nMarket cap,400,380,9\n",
        "ticker,item,2020,2021\nOAK,liabilities,550,600\nOAK,market_cap,380,400\n",
        "Name,Unit,2020,2021\nMarket cap,USD m,380,400\nLiabilities,USD bn,0.55,0.6\n",
        "firm,date,item,value\nOAK,2020,liabilities,550\nOAK,2021,liabilities,600\n"
        "OAK,2020,market_cap,380\nOAK,2021,market_cap,400\n",
        "firm,OAK,OAK\ndate,2020-12-31,2021-12-31\nmarket_cap,380,400\nliabilities,550,600\n",
    ],
)
def test_items_down_the_rows(read, content):
    assert read("fundamentals", {"OAK.csv": content}).values == ROWS


def test_counts_down_the_rows(read):
    content = "rating,measure,2012,2013\nA,obligors,90,80\nA,defaults,1,2\n"
    assert read("cohorts", content)["defaults"] == [1, 2]


def test_a_fault_in_a_transposed_table_names_its_row(refusal):
    content = {"OAK.csv": ",2021,2020\nLiabilities,600,5x0\nMarket Cap,400,380\n"}
    assert "OAK.csv: row 'Liabilities' holds '5x0'" in refusal("fundamentals", content)


def test_files_with_different_columns_are_joined(read, refusal):
    files = {
        "a.csv": "firm,date,liabilities\nOAK,2020,550\nOAK,2021,600\n",
        "b.csv": "ticker,date,market_cap\noak,2021,400\nOAK,2020,380\n",
    }
    found = read("fundamentals", files)
    assert (found.values, found.reading.warnings) == (ROWS, ())
    assert (found.reading.rows, found.reading.dropped) == (4, {"joined_row": 2})
    assert read("fundamentals", files, columns={"firm": "ticker"}).values == ROWS
    assert "header 'tic', which is not there" in refusal(
        "fundamentals", files, columns={"firm": "tic"}
    )
    late = files | {"b.csv": files["b.csv"].replace("2020", "2022")}
    assert read("fundamentals", late).says("1 of the 2 rows that are to be joined")
    third = files | {"c.csv": "firm,date,liabilities,sales\nOAK,2021,601,1\n"}
    assert "'liabilities'" in refusal("fundamentals", third)


def test_a_firms_statements_on_their_sides_in_two_files(read):
    files = {
        "OAK_balance_sheet.csv": ",2020,2021\nTotal liabilities,550,600\n",
        "OAK_financials.csv": ",2020,2021\nMarket cap,380,400\n",
    }
    assert read("fundamentals", files).values == ROWS


def test_a_file_that_only_lacks_a_column_is_no_part_of_a_join(refusal):
    files = {"a.csv": "firm,date,mcap,lt\nA,2020,1,2\n", "b.csv": "firm,date,mcap\nB,2020,1\n"}
    assert "b.csv: no column 'liabilities'" in refusal("fundamentals", files)


def test_columns_in_the_names_of_folders(read):
    folders = [
        "country=C%C3%B4te/year=2020/firm=OAK",
        "country=__HIVE_DEFAULT_PARTITION__/year=2021/firm=OAK",
    ]
    files = {f"{folder}/0.csv": "mcap,liabilities\n1,2\n" for folder in folders}
    found = read("fundamentals", files)
    assert found.values == [("OAK", "2020-12-31", 1, 2, "Côte"), ("OAK", "2021-12-31", 1, 2, None)]
    lone = read("obligors", {"year=2015/part-0.csv": "id,default\n1,0\n"})
    assert lone.reading.first_date.year == 2015


@pytest.mark.parametrize("gap", [",,\n", "\n" * 130, ""])
def test_tables_one_below_the_other(remedied, refusal, gap):
    content = f"Arrears,,\n{BLOCK.format(1)}{gap}Write-offs,,\n{BLOCK.format(2)}"
    assert f"line {6 + gap.count(chr(10))}: a second table starts" in refusal("losses", content)
    assert remedied("losses", content, "Read 'Write-offs'")["loss_rate"] == [
        0.021,
        0.022,
        0.023,
        0.024,
    ]


def test_tables_side_by_side(remedied):
    content = "Arrears,,,,Write-offs,,\nYear,N,S,,Year,N,S\n"
    content += "2012,.1,.2,,2012,.01,.02\n2013,.3,.4,,2013,.03,.04\n"
    assert remedied("losses", content, "Read 'Write-offs'")["loss_rate"] == [0.01, 0.03, 0.02, 0.04]


def test_the_one_table_that_fits_is_read(read):
    content = "firm,date,price\nA,2012,1\nA,2013,2\n\nSummary\nstatistic,count\nmean,1.5\nmost,2\n"
    assert read("prices", content)["price"] == [1, 2]


def test_glued_files_and_blank_lines_make_no_second_table(read):
    content = "firm,date,price\nA,2012,1\n\nfirm,date,price\nB,2012,2\n\nC,2012,2013\n"
    assert read("prices", content)["price"] == [1, 2, 2013]
