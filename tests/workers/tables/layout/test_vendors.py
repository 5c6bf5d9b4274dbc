"""Small made-up files in each vendor's layout, and real downloads."""

from datetime import date, timedelta

import polars as pl
import pytest

from obligor_workers.tables.assemble.reading import REASONS
from obligor_workers.tables.layout.vendors import VENDOR_RULES

CRSP = """\
PERMNO,date,TICKER,PRC,RET,SHROUT
10001,20131226,AAA,-20.5,C,100
10001,20131227,AAA,0,-66.0,100
10001,20131230,AAA,10.25,0.01,200
10001,20131231,AAA,10.5,-99,200
"""
LINKS = """\
gvkey,LINKPRIM,LIID,LINKTYPE,LPERMNO,LINKDT,LINKENDDT
001004,P,01,LU,10001,19900101,20131227
001005,P,01,LC,10001,20131231,E
001006,J,02,LC,10001,19900101,E
001007,C,00X,NR,,19900101,E
"""
COMPUSTAT = """\
gvkey,datadate,fyear,indfmt,consol,popsrc,datafmt,tic,ceq,csho,lt,sale,prcc_f
001004,20131231,2013,FS,C,D,STD,AIR,9,2,99,,5
001004,20131231,2013,INDL,C,D,STD,AIR,3,2,40,7,5
001004,20131231,2013,INDL,C,D,SUMM_STD,AIR,,,41,,
001005,20131231,2013,FS,C,D,STD,BNK,4,1,90,,6
"""


def test_crsp_returns_win_over_raw_prices_and_lose_their_codes(read):
    found = read("prices", CRSP)
    assert found.frame.columns == ["firm", "date", "return", "shares", "quoted_price"]
    assert (found["firm"][0], found["return"]) == ("10001", [None, None, 0.01, None])


def test_crsp_prices(read):
    assert read("prices", CRSP, columns={"price": "PRC"})["price"] == [20.5, None, 10.25, 10.5]
    adjusted = "permno,date,prc,cfacpr\n1,20131230,-20,2\n1,20131231,10,1\n"
    assert read("prices", adjusted)["price"] == [10, 10]


def test_a_return_in_percent_is_no_crsp_code(read):
    assert read("prices", "id,date,ret\n1,2013,-55\n", percent=["return"])["return"] == [-0.55]


@pytest.mark.parametrize(
    ("debt", "scale", "shares"),
    [
        ("liabilities", {}, 5e6),
        ("lt", {}, 5),
        ("lt", {"liabilities": 1e6}, 5e6),
        ("lt", {"shares": 1}, 5000),
    ],
)
def test_shrout_follows_the_unit_of_the_amounts(read, debt, scale, shares):
    found = read("fundamentals", f"permno,date,{debt},SHROUT,PRC\n1,2013,7,5000,-2\n", scale=scale)
    assert (found["shares"], found["price"]) == ([shares], [2])


def test_a_link_table_joins_permno_to_gvkey_by_date(read, refusal, tmp_path):
    links = tmp_path / "links.csv"
    links.write_text(LINKS)
    found = read("prices", CRSP, links=links, columns={"shares": ""})
    assert (found["firm"], found.reading.dropped) == (
        ["001004", "001004", "001005"],
        {"no_link": 1},
    )
    # A firm's market value is that of all its securities, so a secondary link then counts.
    found = read("prices", CRSP, links=links)
    assert (found["firm"][2:], found["share_class"][0]) == (["001005", "001006"], "10001")
    links.write_text(LINKS.replace("20131231,E", "20131227,E"))
    assert "to both '001004' and '001005'" in refusal("prices", CRSP, links=links)


def test_compustat_keeps_one_format_of_each_firm_year(read):
    found = read("fundamentals", COMPUSTAT)
    assert (found["firm"], found["liabilities"]) == (["001004", "001005"], [40, 90])
    assert found.reading.dropped == {"restated_summary": 1, "second_format": 1}
    assert found.reading.units["liabilities"].multiple == 1e6


def test_compustat_daily_prices_are_adjusted(read):
    content = "gvkey,datadate,prccd,ajexdi,trfd\n1,20131230,20,2,1\n1,20131231,10,1,1.5\n"
    assert read("prices", content)["price"] == [10, 15]


@pytest.mark.parametrize(
    ("header", "firms"),
    [
        (
            "Name,LIVE - TOT RETURN IND,#ERROR,DEAD - DELIST. - TOT RETURN IND",
            ["DEAD - DELIST.", "LIVE"],
        ),
        ("Code,905047(RI),#ERROR,13917C(RI)", ["13917C", "905047"]),
        ("Name,LIVE,#ERROR,DEAD\nCode,905047,,905048\nCURRENCY,U$,,U$", ["DEAD", "LIVE"]),
    ],
)
def test_datastream(read, header, firms):
    live, dead = [1, 2, 3, 4, 5, 6, 7, 8, 8, 8], ["NA", 5, 5, 4, 4, 4, 4, 4, 4, 4]
    days = [date(2013, 12, 10) + timedelta(n) for n in range(10)]
    rows = [f"{day:%d/%m/%Y},{a},,{b}" for day, a, b in zip(days, live, dead, strict=True)]
    rows[0] = rows[0].replace(",,", ',"$$ER: E100,INVALID CODE",')
    found = read("prices", "\n".join(["Start,10/12/2013,,", "Frequency,D,,", header, *rows]))
    assert found["firm"] == [firms[0]] * 3 + [firms[1]] * 10
    assert (found["price"], found.reading.dropped) == ([5, 5, 4, *live], {"repeated_last_price": 6})


@pytest.mark.parametrize(
    "header",
    [
        "Price,Adj Close,Adj Close,Close,Close\nTicker,A,OPEN,A,OPEN\nDate,,,,",
        "Price,Adj Close,,Close,\nTicker,A,OPEN,A,OPEN\nDate,,,,",
        ",Adj Close,,Close,\nsymbol,A,OPEN,A,OPEN\nDate,,,,",
        "Ticker,A,OPEN,A,OPEN\nPrice,Adj Close,Adj Close,Close,Close\nDate,,,,",
        ",Adj Close,Adj Close,Close,Close\n,A,OPEN,A,OPEN\nDate,,,,",
    ],
)
def test_yahoo_with_three_header_rows(read, header):
    found = read("prices", f"{header}\n2013-12-30,1,,5,\n2013-12-31,2,3,6,7\n")
    assert [row[:3] for row in found.values] == [
        ("A", "2013-12-30", 1),
        ("A", "2013-12-31", 2),
        ("OPEN", "2013-12-31", 3),
    ]


def test_an_index_from_yahoo_has_no_country(read):
    content = "Price,Close,High\nTicker,^GSPC,^GSPC\nDate,,\n2013-12-31,1848.4,1849\n"
    assert read("market", content).values == [("2013-12-31", 1848.4)]


def test_csmar(read):
    prices = (
        "Stkcd,Trddt,Clsprc,Dsmvtll,Dretwd\n"
        "证券代码,交易日期,日收盘价,日个股总市值,日个股回报率\n"
        "没有单位,没有单位,元/股,千元,没有单位\n000001,2013-12-31,12.25,5,0.01\n"
    )
    assert read("prices", prices.encode("gbk")).values == [("000001", "2013-12-31", 0.01, 5000)]
    statements = (
        "Stkcd,Accper,Typrep,A002000000,market_cap\n"
        "证券代码,会计期间,报表类型,负债合计,市值\n"
        "没有单位,没有单位,没有单位,元,元\n"
        "1,2013-01-01,A,1,9\n1,2013-12-31,A,2,9\n1,2013-12-31,B,3,9\n"
    )
    assert read("fundamentals", statements)["liabilities"] == [2]


def test_the_world_banks_download_and_databank(read):
    download = (
        '\ufeff"Data Source","World Development Indicators",\n\n'
        '"Last Updated Date","2014-07-22",\n\n'
        '"Country Name","Country Code","Indicator Name","Indicator Code","2012","2013",\n'
        '"Aruba","ABW","Bad loans (%)","NPL","","",\n'
        '"Namibia","NAM","Bad loans (%)","NPL","","2",\n'
    )
    assert read("losses", download).values == [("Namibia", "2013-12-31", 0.02)]
    databank = (
        "Series Name,Series Code,Country Name,Country Code,2012 [YR2012],2013 [YR2013]\n"
        "Credit,CRD,Namibia,NAM,7,8\nBad loans (%),NPL,Namibia,NAM,..,2\n,,,,,\n"
        "Data from database: World Development Indicators,,,,,\nLast Updated: 07/22/2014,,,,,\n"
    )
    found = read("losses", databank, where={"Series Code": "NPL"})
    assert found.values == [("Namibia", "2013-12-31", 0.02)]
    far_down = databank.replace("Credit,", "Credit,CRD,Aruba,ABW,7,8\n" * 300 + "Credit,")
    assert read("losses", far_down, where={"Series Code": "npl"}).values == found.values


def test_ecb_sdmx(read):
    content = (
        "KEY,FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT,UNIT_MULT\n"
        "CBD2.Q.AT,Q,AT,2013-Q3,2.5,A,PC,0\nCBD2.Q.NA,Q,NA,2013-Q4,NaN,L,PC,0\n"
    )
    expected = [("AT", "2013-09-30", 0.025), ("NA", "2013-12-31", None)]
    assert read("losses", content).values == expected


def test_each_reason_to_drop_a_row_is_explained():
    assert {name for name, rule in VENDOR_RULES.items() if rule.drop} <= set(REASONS)


@pytest.mark.parametrize(("name", "day"), [("DGS1", "DATE"), ("TB3MS", "observation_date")])
def test_real_fred(read, shared, name, day):
    path = shared / "as_downloaded" / f"fred_{name}.csv"
    plain = pl.read_csv(path, null_values=".", try_parse_dates=True)
    found = read("rates", path, percent=["rate"])
    assert found["date"] == plain[day].to_list()
    assert found["rate"] == [rate and rate / 100 for rate in plain[name]]


def test_real_yahoo(read, shared):
    folder = shared / "as_downloaded" / "yahoo"
    expected = [
        (path.stem, *row)
        for path in sorted(folder.iterdir())
        for row in pl.read_csv(path).select("Date", "Adj Close").rows()
    ]
    assert [row[:3] for row in read("prices", folder).values] == expected


def test_real_wide_counts(read, shared):
    wide = read("cohorts", shared / "as_downloaded" / "sp_counts_wide.csv")
    counts = wide.frame.with_columns(pl.col("year").dt.year()).rows()
    assert sorted(counts) == sorted(pl.read_csv(shared / "sp_defaults" / "cohorts.csv").rows())


def test_real_world_bank(read, shared):
    path = shared / "as_downloaded" / "worldbank_npl_wide.csv"
    plain = pl.read_csv(path, infer_schema=False)
    long = plain.unpivot(plain.columns[4:], index="Country Name").drop_nulls()
    expected = {(name, f"{year}-12-31", float(cell) / 100) for name, year, cell in long.rows()}
    assert set(read("losses", path).values) == expected
