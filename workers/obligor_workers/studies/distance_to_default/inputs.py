"""The tables that this study reads beside those of `equity`."""

from dataclasses import replace

from obligor_workers.equity import inputs as equity
from obligor_workers.tables.declared.schema import Column, Input

STATEMENTS = Input(
    name="statements",
    help="One row per firm and balance sheet, annual or quarterly. Amounts share the currency and "
    "unit of the firm's market value.",
    columns=(
        equity.FIRM,
        Column(
            name="date",
            kind="date",
            help="The end of the period.",
            required=True,
            aliases=("datadate", "fiscal_date_ending", "period_end", "fiscal_year_end"),
        ),
        Column(
            name="published",
            kind="date",
            help="The day it became public. A restatement is a second row with a later day.",
            aliases=(
                *("publish_date", "publication_date", "filing_date", "filed", "date_filed"),
                *("announcement_date", "rdq", "annodt", "declare_date"),
            ),
        ),
        equity.LIABILITIES,
        replace(equity.DEBT_SHORT, empty_is_zero=True),
        replace(equity.DEBT_LONG, empty_is_zero=True),
        replace(equity.MARKET_CAP, help="The market value on `date`, if `prices` has none."),
        equity.SHARES,
        equity.SHARE_PRICE,
        equity.INDUSTRY,
        replace(equity.SIC, help="The SIC code, whose division stands in for `industry`."),
        replace(equity.HOME_COUNTRY, help="Which rate applies."),
        equity.STATEMENT_CURRENCY,
    ),
    required=True,
    one_of=(("liabilities", "debt_long"),),
    key=("firm", "date", "published"),
    partition_by="firm",
)

DEFAULTS = Input(
    name="defaults",
    help="One row per default, for the back-test. A firm that is not listed counts as a survivor.",
    columns=(
        replace(equity.FIRM, help="As in `statements`."),
        Column(
            name="date",
            kind="date",
            help="The day of the default.",
            required=True,
            aliases=("default_date", "bankruptcy_date", "date_filed", "filing_date", "event_date"),
        ),
        Column(
            name="default",
            kind="flag",
            help="Whether the row is a default, in a table that also lists the other days.",
            aliases=("defaulted", "default_flag", "is_default", "bankrupt"),
        ),
    ),
    key=("firm", "date"),
    partition_by="firm",
    may_be_empty=True,
)

INPUTS = (
    STATEMENTS,
    replace(equity.PRICES, required=True, needed_unless=()),
    replace(equity.RATES, needed_unless=("options.risk_free",)),
    equity.LINKS,
    DEFAULTS,
)
