"""The list of defaults that a panel's firms are followed against."""

import polars as pl

from obligor_workers.equity.inputs import FIRM
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.schema import Column, Input

DEFAULT_FLAGS = ("defaulted", "default_flag", "is_default", "bankrupt")

DEFAULTS = Input(
    name="defaults",
    help="One row per default. A firm that is not listed has not defaulted.",
    columns=(
        FIRM,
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
            aliases=DEFAULT_FLAGS,
        ),
    ),
    key=("firm", "date"),
    partition_by="firm",
    may_be_empty=True,
)


def listed_defaults(defaults: Rows) -> pl.DataFrame:
    """The rows that are defaults, in order of firm and date."""
    return defaults.frame.filter("default") if "default" in defaults.frame else defaults.frame
