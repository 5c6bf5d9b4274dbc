"""The table of firm-years. Aliases cover Compustat, Worldscope and CSMAR."""

from dataclasses import replace

from obligor_workers.equity import inputs as shared
from obligor_workers.equity.inputs import number_column
from obligor_workers.tables.declared.quantities import AMOUNT, INTEREST_RATE, VOLATILITY
from obligor_workers.tables.declared.schema import Column, Input

FUNDAMENTALS = Input(
    name="fundamentals",
    help="One row per firm and fiscal year. Amounts share one currency and unit within a row.",
    columns=(
        shared.FIRM,
        Column(
            name="date",
            kind="date",
            help="The end of the fiscal year.",
            required=True,
            aliases=("datadate", "fiscal_year_end", "fiscal_date_ending", "year_end"),
        ),
        replace(shared.MARKET_CAP, help="The market value of equity, unless `prices` has it."),
        shared.LIABILITIES,
        number_column(
            "book_equity",
            "The book value of equity.",
            "book_value book_value_of_equity common_equity total_equity shareholders_equity "
            "stockholders_equity total_shareholder_equity be ceq ceqq seq seqq wc03501 a003000000",
            AMOUNT,
        ),
        number_column(
            "sales",
            "Annual sales.",
            "net_sales revenue revenues total_revenue sale revt wc01001 b001101000 b001100000",
            AMOUNT,
        ),
        number_column(
            "quarter_sales", "One quarter's sales, if no `sales`.", "saleq revtq", AMOUNT
        ),
        replace(shared.INDUSTRY, help="For dummies and `exclude_industries`."),
        shared.SIC,
        shared.HOME_COUNTRY,
        shared.DEBT_SHORT,
        shared.DEBT_LONG,
        shared.SHARES,
        shared.SHARE_PRICE,
        shared.STATEMENT_CURRENCY,
        shared.PRICE_CURRENCY,
        number_column(
            "rate",
            "The risk-free rate, in place of `rates`.",
            "risk_free_rate risk_free rf",
            INTEREST_RATE,
        ),
        number_column(
            "equity_vol",
            "Annual equity volatility, in place of `prices`.",
            "equity_volatility sigma_e",
            VOLATILITY,
        ),
        number_column("beta", "The equity's market beta, in place of `market`.", "equity_beta"),
        number_column(
            "market_vol",
            "The market's annual volatility, beside `beta`.",
            "market_volatility sigma_m",
            VOLATILITY,
        ),
    ),
    required=True,
    one_of=(("liabilities", "debt_long"),),
    key=("firm", "date"),
    partition_by="firm",
    other_columns="text",
)
PRICES = replace(shared.PRICES, needed_unless=("inputs.fundamentals.equity_vol",))
RATES = replace(shared.RATES, needed_unless=("inputs.fundamentals.rate", "options.risk_free"))
