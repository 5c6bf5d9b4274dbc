"""The tables that the study reads. Aliases cover Compustat, SimFin, CSMAR and Welch and Goyal."""

from dataclasses import replace

import polars as pl

from obligor_workers.studies.statement_var.variables import ITEMS
from obligor_workers.tables.declared.quantities import AMOUNT, FRACTION, PRICE, SHARES, Quantity
from obligor_workers.tables.declared.schema import Column, Input

FIRM = Column(name="firm", kind="identifier", help="The firm's identifier.", required=True)
# No month has moved high-grade bonds, and no quarter these spreads, by a half.
_SPREAD = replace(FRACTION, largest=0.5, largest_median=0.2)


def _number(name: str, help: str, *aliases: str, quantity: Quantity = AMOUNT) -> Column:
    return Column(name=name, kind="number", help=help, aliases=aliases, quantity=quantity)


STATEMENTS = Input(
    name="statements",
    help="Quarterly financial statements, a row per firm and quarter. A firm's amounts share one "
    "unit.",
    required=True,
    key=("firm", "date"),
    partition_by="firm",
    one_of=(ITEMS,),
    columns=(
        FIRM,
        Column(
            name="date",
            kind="date",
            help="The end of the quarter.",
            required=True,
            aliases=("datadate", "fiscal_date_ending", "period_end", "quarter_end", "report_date"),
        ),
        Column(
            name="total_assets",
            kind="number",
            help="Total assets, which scale the next quarter's changes.",
            required=True,
            aliases=("atq", "assets", "a001000000"),
            quantity=AMOUNT,
        ),
        _number("current_assets", "Current assets.", "actq", "total_current_assets", "a001100000"),
        _number(
            "ppe",
            "Property, plant and equipment, net.",
            "ppentq",
            "property_plant_equipment",
            "property_plant_and_equipment",
            "net_ppe",
            "property_plant_equipment_net",
            "a001212000",
        ),
        _number(
            "current_liabilities",
            "Current liabilities.",
            "lctq",
            "total_current_liabilities",
            "a002100000",
        ),
        _number("debt_long", "Long-term debt.", "dlttq", "long_term_debt"),
        _number(
            "operating_income", "The quarter's operating income.", "oiadpq", "operating_income_loss"
        ),
        _number(
            "non_operating_income",
            "The quarter's non-operating income.",
            "nopiq",
            "non_operating_income_loss",
        ),
        _number("special_items", "The quarter's special items.", "spiq", "abnormal_gains_losses"),
        _number(
            "interest_expense", "The quarter's interest expense.", "xintq", "interest_expense_net"
        ),
        _number(
            "operating_cash_flow",
            "Net cash from operating activities.",
            "oancfq",
            "oancfy",
            "cash_flow_from_operations",
            "cash_from_operations",
            "net_cash_from_operating_activities",
            "cfo",
        ),
        _number(
            "investing_cash_flow",
            "Net cash from investing activities.",
            "ivncfq",
            "ivncfy",
            "cash_flow_from_investment",
            "net_cash_from_investing_activities",
            "cfi",
        ),
        _number(
            "financing_cash_flow",
            "Net cash from financing activities.",
            "fincfq",
            "fincfy",
            "cash_flow_from_financing",
            "net_cash_from_financing_activities",
            "cff",
        ),
        _number("retained_earnings", "Retained earnings, for x2.", "req"),
        _number("ebit", "The quarter's earnings before interest and taxes, for x3.", "ebitq"),
        _number(
            "sales", "The quarter's sales, for x5.", "saleq", "revtq", "total_revenue", "revenue"
        ),
        _number(
            "liabilities", "Total liabilities, for x4.", "ltq", "total_liabilities", "a002000000"
        ),
        _number(
            "market_cap",
            "The market value of equity in the unit of the liabilities, for x4 and size.",
            "mkvaltq",
            "market_capitalization",
            "market_value",
            "mktcap",
            "mcap",
        ),
        Column(
            name="shares",
            kind="number",
            help="Shares outstanding, used where `market_cap` is empty.",
            aliases=("cshoq", "shares_basic"),
            quantity=SHARES,
            unused_without=("price",),
        ),
        _number(
            "price", "The share price, used where `market_cap` is empty.", "prccq", quantity=PRICE
        ),
        Column(
            name="sic",
            kind="integer",
            help="The four-digit SIC code.",
            aliases=("sich", "siccd", "sic_code"),
        ),
        Column(
            name="fiscal_quarter",
            kind="text",
            help="The quarter of the fiscal year, 1 to 4, for year-to-date cash flows.",
            aliases=("fqtr", "datafqtr"),
        ),
        Column(
            name="fiscal_year_end",
            kind="text",
            help="The month (1 to 12) or date on which the fiscal year ends, in place of the "
            "quarter.",
            aliases=("fyr", "fiscal_year_end_month", "fye"),
        ),
    ),
)

RATINGS = Input(
    name="ratings",
    help="Long-term issuer ratings, each in force until the firm's next row.",
    key=("firm", "date", "agency"),
    partition_by="firm",
    one_of=(("rating",),),
    wide_values=("rating",),
    columns=(
        FIRM,
        Column(
            name="date",
            kind="date",
            help="The day from which the rating holds.",
            required=True,
            aliases=("rating_date", "rating_action_date"),
        ),
        Column(
            name="rating",
            kind="text",
            help="A symbol of S&P, Fitch or Moody's. An empty cell ends the rating before it.",
            aliases=(
                "splticrm",
                "rating_symbol",
                "credit_rating",
                "issuer_rating",
                "long_term_rating",
                "S&P rating",
                "moodys_rating",
                "fitch_rating",
            ),
        ),
        Column(
            name="agency",
            kind="text",
            help="Who gave the rating. Where agencies differ on one day, the lowest rating counts.",
            aliases=("rating_agency", "rating_agency_name"),
        ),
    ),
)

SPREADS = Input(
    name="spreads",
    help="The term and default spreads, or the three monthly returns that they are derived from.",
    key=("date",),
    one_of=(("term", "bills"), ("default", "corporate_bonds")),
    columns=(
        Column(
            name="date",
            kind="date",
            help="The end of the quarter or month.",
            required=True,
        ),
        _number("term", "Long government bonds over bills.", "term_spread", quantity=_SPREAD),
        _number(
            "default",
            "Long corporate over long government bonds.",
            "default_spread",
            quantity=_SPREAD,
        ),
        _number(
            "government_bonds",
            "The month's return on long government bonds.",
            "ltr",
            "long_government",
            "government",
            quantity=_SPREAD,
        ),
        _number(
            "corporate_bonds",
            "The month's return on long corporate bonds.",
            "corpr",
            "long_corporate",
            "corporate",
            quantity=_SPREAD,
        ),
        _number(
            "bills",
            "The month's return on Treasury bills.",
            "rfree",
            "treasury_bills",
            "rf",
            quantity=_SPREAD,
        ),
    ),
)

SHARES_AT_PRICE = pl.col("shares") * pl.col("price")
MARKET_CAP = pl.coalesce("market_cap", SHARES_AT_PRICE)


def with_every_column(statements: pl.DataFrame) -> pl.DataFrame:
    absent = (column.name for column in STATEMENTS.columns if column.name not in statements)
    return statements.with_columns(pl.lit(None, pl.Float64).alias(name) for name in absent)
