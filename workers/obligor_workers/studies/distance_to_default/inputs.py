"""The tables that this study reads beside those of `equity`."""

from dataclasses import replace

from obligor_workers.equity import inputs as equity
from obligor_workers.equity.defaults import DEFAULTS
from obligor_workers.equity.publication import PERIOD_END, PUBLISHED
from obligor_workers.tables.declared.schema import Input

STATEMENTS = Input(
    name="statements",
    help="One row per firm and balance sheet, annual or quarterly. Amounts share the currency and "
    "unit of the firm's market value.",
    columns=(
        equity.FIRM,
        PERIOD_END,
        PUBLISHED,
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

INPUTS = (
    STATEMENTS,
    replace(equity.PRICES, required=True, needed_unless=()),
    replace(equity.RATES, needed_unless=("options.risk_free",)),
    equity.LINKS,
    DEFAULTS,
)
