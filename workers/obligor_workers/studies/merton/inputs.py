"""The tables that the Merton study reads."""

from obligor_workers.tables.schema import Column, Input

FIRM_NAMES = ("gvkey", "permno", "ticker", "symbol", "tic", "stkcd", "isin", "company", "id")
FIRM = Column("firm", "identifier", "The firm's identifier.", True, FIRM_NAMES)
DATE = Column("date", "date", "The trading day.", True, ("datadate", "trddt", "observation_date"))
COUNTRY = Column(
    "country", "identifier", "Which market and rate apply.", aliases=("fic", "loc", "nation")
)
PRICE = Column(
    "price",
    "number",
    "The closing price, adjusted for splits and dividends.",
    aliases=("adj_close", "adjusted_close", "adjusted_price", "close", "prc"),
)
RETURN = Column(
    "return",
    "number",
    "The simple return since the previous row, as a decimal. It is used in place of `price`.",
    aliases=("ret", "returns", "daily_return"),
)

FUNDAMENTALS = Input(
    "fundamentals",
    "One row per firm and fiscal year. Amounts share one currency and unit within a row.",
    (
        FIRM,
        Column("date", "date", "The end of the fiscal year.", True, ("datadate", "year", "fyear")),
        Column("market_cap", "number", "The market value of equity.", aliases=("mkvalt", "mcap")),
        Column("liabilities", "number", "Total liabilities.", aliases=("lt", "total_liabilities")),
        Column("book_equity", "number", "The book value of equity.", aliases=("ceq", "seq")),
        Column("sales", "number", "Annual sales.", aliases=("sale", "revenue", "revt")),
        Column("industry", "text", "For dummies and `exclude_industries`.", aliases=("sector",)),
        Column("sic", "integer", "The SIC code. 6000–6999 are financial.", aliases=("sich",)),
        COUNTRY,
        Column("debt_short", "number", "Debt due within a year.", aliases=("dlc",)),
        Column("debt_long", "number", "Long-term debt.", aliases=("dltt",)),
        Column("shares", "number", "Shares outstanding, if no `market_cap`.", aliases=("csho",)),
        Column("price", "number", "The unadjusted price of those shares.", aliases=("prcc_f",)),
        Column("rate", "number", "The risk-free rate, in place of `rates`."),
        Column("equity_vol", "number", "Annual equity volatility, in place of `prices`."),
        Column("beta", "number", "The equity's market beta, in place of `market`."),
        Column("market_vol", "number", "The market's annual volatility, beside `beta`."),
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
        PRICE,
        RETURN,
        Column("market_cap", "number", "Daily market value, for `iterative` and `mle`."),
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
    (DATE, PRICE, RETURN, COUNTRY),
    one_of=(("price", "return"),),
    key=("country", "date"),
    wide_values=("price", "return"),
)

RATES = Input(
    "rates",
    "The risk-free rate: one series for all firms, or one per country.",
    (
        DATE,
        Column("rate", "number", "Continuously compounded, as a decimal.", True, ("rf", "yield")),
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
        Column("start", "date", "The first day of the link.", aliases=("linkdt",)),
        Column("end", "date", "Its last day; empty while it lasts.", aliases=("linkenddt",)),
    ),
)
