"""The tables that the Merton study reads.

Aliases cover CRSP, Compustat, Datastream and Worldscope, CSMAR and Yahoo Finance.
"""

from obligor_workers.tables.schema import Column, Input


def _number(name: str, help: str, aliases: str = "") -> Column:
    return Column(name, "number", help, aliases=tuple(aliases.split()))


FIRM = Column("firm", "identifier", "The firm's identifier.", required=True)
DATE = Column("date", "date", "The trading day.", required=True)
COUNTRY = Column("country", "identifier", "Which market and rate apply.")
# The name `price` stands after the adjusted prices, so that those win over it.
_PRICES = (
    "adj_close adjusted_close close_adjusted adjusted_price adj_price price_adjusted adj_prc "
    "adjusted total_return_index tri adjprcwd adjprcnd price close closing_price close_price "
    "px_last close_last last prc dlyprc mthprc prccd clsprc 收盘价"
)
_RETURNS = "returns daily_return total_return ret dlyret mthret dretwd retx dretnd"
_PRICE_HELP = "The closing price, adjusted for splits and dividends."
_RETURN_HELP = "The simple return since the previous row, as a decimal. It wins over `price`."
_MARKET_CAPS = (
    "market_capitalization market_capitalisation market_value market_value_of_equity market_equity "
    "equity_market_value mktcap mcap mve mv me mkvalt wc08001 dlycap dsmvtll ysmvttl 总市值"
)

FUNDAMENTALS = Input(
    "fundamentals",
    "One row per firm and fiscal year. Amounts share one currency and unit within a row.",
    (
        FIRM,
        Column(
            "date",
            "date",
            "The end of the fiscal year.",
            required=True,
            aliases=("datadate", "fiscal_year_end", "fiscal_date_ending", "year_end"),
        ),
        _number("market_cap", "The market value of equity.", _MARKET_CAPS),
        _number(
            "liabilities",
            "Total liabilities.",
            "total_liabilities liabilities_total lt wc03351 a002000000 负债合计",
        ),
        _number(
            "book_equity",
            "The book value of equity.",
            "book_value book_value_of_equity common_equity total_equity shareholders_equity "
            "stockholders_equity total_shareholder_equity be ceq seq wc03501 a003000000",
        ),
        _number(
            "sales",
            "Annual sales.",
            "net_sales revenue revenues total_revenue sale revt wc01001 b001101000 b001100000",
        ),
        Column(
            "industry",
            "text",
            "For dummies and `exclude_industries`.",
            aliases=("sector", "industry_name", "gics_sector", "indnme", "行业"),
        ),
        Column(
            "sic",
            "integer",
            "The SIC code. 6000–6999 are financial.",
            aliases=("sic_code", "sich", "siccd", "wc07021"),
        ),
        Column("country", "identifier", COUNTRY.help, aliases=("fic", "loc")),
        _number(
            "debt_short",
            "Debt due within a year.",
            "short_term_debt current_debt dlc wc03051",
        ),
        _number("debt_long", "Long-term debt.", "long_term_debt dltt wc03251"),
        _number(
            "shares",
            "Shares outstanding, if no `market_cap`.",
            "shares_outstanding common_shares_outstanding csho shrout nosh",
        ),
        _number(
            "price",
            "The unadjusted price of those shares.",
            "share_price prcc_f prc close closing_price prcc_c",
        ),
        _number("rate", "The risk-free rate, in place of `rates`.", "risk_free_rate risk_free rf"),
        _number(
            "equity_vol",
            "Annual equity volatility, in place of `prices`.",
            "equity_volatility sigma_e",
        ),
        _number("beta", "The equity's market beta, in place of `market`.", "equity_beta"),
        _number(
            "market_vol",
            "The market's annual volatility, beside `beta`.",
            "market_volatility sigma_m",
        ),
    ),
    required=True,
    one_of=(("market_cap", "shares"), ("market_cap", "price"), ("liabilities", "debt_long")),
    key=("firm", "date"),
    partition_by="firm",
    other_columns="text",
)

PRICES = Input(
    "prices",
    "Daily prices or returns of the firms.",
    (
        FIRM,
        DATE,
        _number("price", _PRICE_HELP, _PRICES),
        _number("return", _RETURN_HELP, _RETURNS),
        _number("market_cap", "Daily market value, for `iterative` and `mle`.", _MARKET_CAPS),
    ),
    one_of=(("price", "return"),),
    key=("firm", "date"),
    partition_by="firm",
    linked_by="links",
    wide_values=("price", "return"),
)

MARKET = Input(
    "market",
    "Daily levels or returns of a market index: one for all firms, or one per country.",
    (
        DATE,
        _number("price", "The level of the index.", f"{_PRICES} level index_level spindx clsindex"),
        _number("return", _RETURN_HELP, f"market_return vwretd {_RETURNS} sprtrn retindex"),
        COUNTRY,
    ),
    one_of=(("price", "return"),),
    key=("country", "date"),
    wide_values=("price", "return"),
)

RATES = Input(
    "rates",
    "The risk-free rate: one series for all firms, or one per country.",
    (
        Column("date", "date", "The day from which it holds.", required=True, aliases=("clsdt",)),
        Column(
            "rate",
            "number",
            "Continuously compounded, as a decimal.",
            required=True,
            aliases=("risk_free_rate", "risk_free", "interest_rate", "rf", "yield", "nrrdata"),
        ),
        COUNTRY,
    ),
    key=("country", "date"),
    wide_values=("rate",),
)

LINKS = Input(
    "links",
    "Which firm each security in `prices` belongs to, when the two use different identifiers.",
    (
        Column("security", "identifier", "As in `prices`.", True, ("lpermno", "permno")),
        Column("firm", "identifier", "As in `fundamentals`.", True, ("gvkey",)),
        Column("start", "date", "The first day of the link.", aliases=("linkdt", "start_date")),
        Column(
            "end", "date", "Its last day; empty while it lasts.", aliases=("linkenddt", "end_date")
        ),
    ),
)
