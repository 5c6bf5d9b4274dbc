"""The tables that the study reads."""

from obligor_workers.tables.declared.quantities import FRACTION, POOLED_AMOUNT
from obligor_workers.tables.declared.schema import Column, Input

PORTFOLIO = Column(
    name="portfolio",
    kind="identifier",
    help="A country, region or loan type.",
    required=True,
    aliases=(
        "country",
        "country name",
        "region",
        "loan type",
        "segment",
        "sector",
        "ref_area",
        "geo",
        "country code",
        "bank",
    ),
)
PERIOD_ALIASES = ("period", "time_period", "observation_date", "time", "month", "quarter", "year")
STOCK_ALIASES = ("loan stock", "loans", "total loans", "outstanding", "balance", "exposure", "ead")

LOSSES = Input(
    name="losses",
    help="Loan losses, a row for each portfolio and month, quarter, half-year or year.",
    columns=(
        PORTFOLIO,
        Column(
            name="date",
            kind="date",
            help="A day in the period.",
            required=True,
            aliases=PERIOD_ALIASES,
        ),
        Column(
            name="loss",
            kind="number",
            help="The period's net loss, in the unit of `stock`. It may be zero or negative.",
            aliases=(
                "losses",
                "loan losses",
                "net charge-offs",
                "charge-offs",
                "net write-offs",
                "write-offs",
                "credit losses",
                "nco",
            ),
            quantity=POOLED_AMOUNT,
        ),
        Column(
            name="loss_rate",
            kind="number",
            help="The loss as a decimal share of the stock, in place of `loss`.",
            aliases=(
                "loan loss rate",
                "credit loss rate",
                "net charge-off rate",
                "charge-off rate",
                "write-off rate",
            ),
            quantity=FRACTION,
        ),
        Column(
            name="stock",
            kind="number",
            help="Loans outstanding at the period's end. It may be filled in once a year.",
            aliases=STOCK_ALIASES,
            quantity=POOLED_AMOUNT,
        ),
    ),
    required=True,
    one_of=(("loss", "loss_rate"),),
    key=("portfolio", "date"),
    wide_values=("loss_rate", "loss"),
)

STOCKS = Input(
    name="stocks",
    help="Loans outstanding, when they come apart from the losses or less often.",
    columns=(
        PORTFOLIO,
        Column(
            name="date",
            kind="date",
            help="The day of the stock.",
            required=True,
            aliases=PERIOD_ALIASES,
        ),
        Column(
            name="stock",
            kind="number",
            help="Loans outstanding.",
            required=True,
            aliases=STOCK_ALIASES,
            quantity=POOLED_AMOUNT,
        ),
    ),
    key=("portfolio", "date"),
    wide_values=("stock",),
)
