"""The tables of market data, and the columns of a firm's statement that Merton's model reads.

Aliases cover CRSP, Compustat, Datastream and Worldscope, CSMAR, SimFin and Yahoo Finance.
"""

from obligor_workers.tables.declared.quantities import (
    AMOUNT,
    INTEREST_RATE,
    PRICE,
    RETURN,
    Quantity,
)
from obligor_workers.tables.declared.quantities import SHARES as SHARE_COUNT
from obligor_workers.tables.declared.schema import Column, Input


def number_column(
    name: str, help: str, aliases: str = "", quantity: Quantity | None = None
) -> Column:
    return Column(
        name=name, kind="number", help=help, aliases=tuple(aliases.split()), quantity=quantity
    )


FIRM = Column(name="firm", kind="identifier", help="The firm's identifier.", required=True)
DATE = Column(name="date", kind="date", help="The trading day.", required=True)
COUNTRY = Column(name="country", kind="identifier", help="Which market and rate apply.")

_QUOTES = (
    "close closing_price close_price px_last close_last last prc dlyprc mthprc prccd clsprc 收盘价"
)
# The name `price` stands after the adjusted prices, so that those win over it.
_PRICES = (
    "adj_close adjusted_close close_adjusted adjusted_price adj_price price_adjusted adj_prc "
    f"adjusted total_return_index tri adjprcwd adjprcnd price {_QUOTES}"
)
_RETURNS = (
    "returns daily_return total_return ret dlyret mthret dretwd mretwd retx dlyretx mthretx dretnd"
)
_RETURN_HELP = "The simple return since the previous row, as a decimal. It wins over `price`."
MARKET_CAPS = (
    "market_capitalization market_capitalisation market_value market_value_of_equity market_equity "
    "equity_market_value mktcap mcap mve mv me mkvalt mkvaltq wc08001 dlycap mthcap dsmvtll "
    "msmvttl ysmvttl 总市值"
)
_SHARES = "shares_outstanding common_shares_outstanding shares_basic csho cshoq cshoc shrout nosh"

MARKET_CAP = number_column("market_cap", "The market value of equity.", MARKET_CAPS, AMOUNT)
# Beside a total, a bare 'Liabilities' is a part of it or a change in it.
LIABILITIES = number_column(
    "liabilities",
    "Total liabilities.",
    "total_liabilities liabilities_total liabilities lt ltq wc03351 a002000000 负债合计",
    AMOUNT,
)
DEBT_SHORT = number_column(
    "debt_short", "Debt due within a year.", "short_term_debt current_debt dlc dlcq wc03051", AMOUNT
)
DEBT_LONG = number_column(
    "debt_long", "Long-term debt.", "long_term_debt dltt dlttq wc03251", AMOUNT
)
SHARES = number_column("shares", "Shares outstanding, if no `market_cap`.", _SHARES, SHARE_COUNT)
SHARE_PRICE = number_column(
    "price",
    "The unadjusted price of those shares.",
    "share_price prcc_f prccq prc close closing_price prcc_c",
    PRICE,
)
INDUSTRY = Column(
    name="industry",
    kind="text",
    help="The firm's industry.",
    aliases=("sector", "industry_name", "gics_sector", "indnme", "行业"),
)
SIC = Column(
    name="sic",
    kind="integer",
    help="The SIC code. 6000–6999 are financial.",
    aliases=("sic_code", "sich", "siccd", "wc07021"),
)
HOME_COUNTRY = Column(name="country", kind="identifier", help=COUNTRY.help, aliases=("fic", "loc"))
STATEMENT_CURRENCY = Column(
    name="statement_currency",
    kind="text",
    help="The currency of the accounts.",
    aliases=(
        *("financial_currency", "reported_currency", "reporting_currency"),
        *("currency", "curcd", "curcdq"),
    ),
)
PRICE_CURRENCY = Column(
    name="price_currency",
    kind="text",
    help="The currency of the price and the market value.",
    aliases=("market_cap_currency", "quote_currency", "trading_currency", "currency", "curcdd"),
)

PRICES = Input(
    name="prices",
    help="Prices, returns or market values of the firms' shares: daily, weekly or monthly.",
    columns=(
        FIRM,
        DATE,
        number_column(
            "price", "The closing price, adjusted for splits and dividends.", _PRICES, PRICE
        ),
        number_column("return", _RETURN_HELP, _RETURNS, RETURN),
        number_column("market_cap", "The day's market value of equity.", MARKET_CAPS, AMOUNT),
        SHARES,
        number_column(
            "quoted_price", "The price of those shares, if `price` is adjusted.", _QUOTES, PRICE
        ),
        Column(
            name="share_class",
            kind="identifier",
            help="Which of a firm's securities the row is about. Their market values are summed.",
            aliases=("iid",),
        ),
        PRICE_CURRENCY,
    ),
    one_of=(("price", "return", "market_cap"),),
    key=("firm", "date", "share_class"),
    partition_by="firm",
    linked_by="links",
    wide_values=("price", "return", "market_cap"),
)

MARKET = Input(
    name="market",
    help="Daily levels or returns of a market index: one for all firms, or one per country.",
    columns=(
        DATE,
        number_column(
            "price", "The level of the index.", f"{_PRICES} level index_level spindx clsindex"
        ),
        number_column(
            "return", _RETURN_HELP, f"market_return vwretd {_RETURNS} sprtrn retindex", RETURN
        ),
        COUNTRY,
    ),
    one_of=(("price", "return"),),
    key=("country", "date"),
    wide_values=("price", "return"),
)

RATES = Input(
    name="rates",
    help="The risk-free rate: one series for all firms, or one per country.",
    columns=(
        Column(
            name="date",
            kind="date",
            help="The day from which it holds.",
            required=True,
            aliases=("clsdt",),
        ),
        Column(
            name="rate",
            kind="number",
            help="Continuously compounded, as a decimal.",
            required=True,
            aliases=("risk_free_rate", "risk_free", "interest_rate", "rf", "yield", "nrrdata"),
            quantity=INTEREST_RATE,
        ),
        COUNTRY,
    ),
    key=("country", "date"),
    wide_values=("rate",),
)

LINKS = Input(
    name="links",
    help="Which firm each security in `prices` belongs to, when the two use different identifiers.",
    columns=(
        Column(
            name="security",
            kind="identifier",
            help="As in `prices`.",
            required=True,
            aliases=("lpermno", "permno"),
        ),
        Column(
            name="firm",
            kind="identifier",
            help="As in the statements.",
            required=True,
            aliases=("gvkey",),
        ),
        Column(
            name="start",
            kind="date",
            help="The first day of the link.",
            aliases=("linkdt", "start_date"),
        ),
        Column(
            name="end",
            kind="date",
            help="Its last day; empty while it lasts.",
            aliases=("linkenddt", "end_date"),
        ),
    ),
)
