"""Some headers mean the same in every study."""

import re
import unicodedata
from functools import cache, lru_cache

from obligor_workers.tables.declared.schema import Column
from obligor_workers.tables.declared.unit_words import spaced, split_header

_DATES = (
    "date datadate trddt trdmnt accper time_period observation_date trade_date trading_date caldt "
    "dlycaldt mthcaldt period_end as_of_date report_date end_date dates datetime timestamp period "
    "dateff day datum fecha time month quarter yyyymm yyyymmdd 日期 交易日期 日付 날짜 일자"
)
_COUNTS = ("number of", "no of", "num")
_YEARS = "year fyear fiscal_year yr jahr année 年份 年度"
_COUNTRIES = "country country_name ref_area reference_area geo country_code nation iso3 iso"

# One order for all inputs, so that two files which both have two identifiers agree on one.
COMMON = {
    "firm": (
        "firm_id gvkey permno lpermno stkcd ticker tic symbol ts_code stock_code isin cusip "
        "sedol ric dscd permco company_id obligor_id obligor customer_id borrower_id "
        "client_id issuer company id firm_name company_name conm security stock entity code "
        "name 证券代码 股票代码 銘柄コード 종목코드"
    ),
    "date": f"{_DATES} {_YEARS}",
    "year": f"{_YEARS} {_DATES}",
    "country": _COUNTRIES,
    "portfolio": _COUNTRIES,
}
# What statistical offices call the one number in a row.
VALUE_HEADERS = ("obsvalue", "value", "values")

_FILLERS = frozenset(["and", "of", "from", "the", "in", "by", "provided", "used", "generated"])


@lru_cache(maxsize=1 << 12)
def plain(header: str) -> str:
    """Return a header without its case, spaces and punctuation."""
    if header.isascii() and header.isalnum():
        return header.lower()
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header).casefold())


def without_unit(header: str) -> str:
    """Reduce a header such as 'Sales (USD m)' to 'sales'."""
    return split_header(header)[0]


@lru_cache(maxsize=1 << 12)
def key_words(header: str) -> frozenset[str]:
    """Return a header's words, which are the same for 'Debt, long-term' and `long_term_debt`."""
    return frozenset(spaced(header).split()) - _FILLERS


@cache
def wordings(column: Column) -> tuple[frozenset[str], ...]:
    return tuple(dict.fromkeys(map(key_words, (column.name, *column.aliases))))


@cache
def spellings(column: Column) -> tuple[str, ...]:
    """Return every plain header for a column, best first."""
    own = column.aliases if column.name in column.aliases else (column.name, *column.aliases)
    counts = [f"{start} {name}" for name in own for start in _COUNTS if column.kind == "integer"]
    common = COMMON.get(column.name, "").split()
    return tuple(dict.fromkeys(map(plain, (*own, *counts, *common))))


def is_date_header(header: str) -> bool:
    return plain(header) in spellings(Column(name="date", kind="date", help=""))
