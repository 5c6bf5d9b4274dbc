"""When a firm's statements became public, so that no row uses one before its time."""

from typing import Annotated

import polars as pl
from pydantic import Field

from obligor_workers.tables.declared.schema import Column

PERIOD_END = Column(
    name="date",
    kind="date",
    help="The end of the period.",
    required=True,
    aliases=("datadate", "fiscal_date_ending", "period_end", "fiscal_year_end"),
)
PUBLISHED = Column(
    name="published",
    kind="date",
    help="The day it became public. A restatement is a second row with a later day.",
    aliases=(
        *("publish_date", "publication_date", "filing_date", "filed", "date_filed"),
        *("announcement_date", "rdq", "annodt", "declare_date"),
    ),
)

ReportingLag = Annotated[
    int,
    Field(
        ge=0,
        le=3650,
        title="Reporting lag",
        description="Days from a statement's date until it is public, where `published` is empty.",
    ),
]
MaxStatementAge = Annotated[
    int,
    Field(
        ge=1,
        le=36500,
        title="Oldest usable statement",
        description="Days after its date for which a statement may be used.",
    ),
]


def known_from(reporting_lag: int) -> pl.Expr:
    """The day on which a statement became public. A `published` before its date is not believed."""
    date, published = pl.col("date"), pl.col("published")
    lagged = date + pl.duration(days=reporting_lag)
    return pl.when(published >= date).then(published).otherwise(lagged)


def as_published(statements: pl.DataFrame) -> pl.DataFrame:
    """Each firm's statements in the order in which they became its latest, by the column `known`.

    A late filing for an old period does not displace a newer period's, and so is left out.
    """
    ordered = statements.sort("firm_key", "known", "date", maintain_order=True)
    return ordered.filter(pl.col("date") == pl.col("date").cum_max().over("firm_key"))
