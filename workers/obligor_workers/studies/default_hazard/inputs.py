"""The tables that the study reads."""

from dataclasses import replace

from obligor_workers.equity import defaults
from obligor_workers.equity.publication import PERIOD_END, PUBLISHED
from obligor_workers.tables.declared.schema import Column, Input

FIRM = Column(
    name="firm",
    kind="identifier",
    help="The firm or the loan.",
    required=True,
    aliases=("loan", "loan_id", "loan_number", "account_id"),
)

PANEL = Input(
    name="panel",
    help="A row for each firm and year, quarter or month, with the predictors in further columns. "
    "The table `firm_dates` of `distance-to-default` fits as it is.",
    columns=(
        FIRM,
        Column(name="date", kind="date", help="The day that the row describes.", required=True),
        Column(
            name="default",
            kind="flag",
            help="1 on a firm's last row before it defaults, in place of the input `defaults`.",
            aliases=defaults.DEFAULT_FLAGS,
        ),
    ),
    required=True,
    key=("firm", "date"),
    partition_by="firm",
    other_columns="numbers",
)

DEFAULTS = replace(
    defaults.DEFAULTS,
    columns=(FIRM, *defaults.DEFAULTS.columns[1:]),
    needed_unless=("inputs.panel.default",),
)

COVARIATES = Input(
    name="covariates",
    help="More columns by firm, such as statements. A row of the panel takes the latest that was "
    "public. Where both have a column, the panel's is used.",
    columns=(FIRM, PERIOD_END, PUBLISHED),
    key=("firm", "date", "published"),
    partition_by="firm",
    other_columns="numbers",
)

MACRO = Input(
    name="macro",
    help="Series that all firms share, a column each. A row of the panel takes the latest value.",
    columns=(Column(name="date", kind="date", help="The figure's date.", required=True),),
    key=("date",),
    other_columns="numbers",
)

INPUTS = (PANEL, DEFAULTS, COVARIATES, MACRO)
