"""Each row's default, from a list of defaults or from the panel's own flags.

Both ways add the same columns to rows that are in order of firm and date:

    default_date    the default that the row comes before, or else the one that it is too soon after
    ahead           the months from the row's start to the default that it comes before
    after_default   whether the row is from a default on, and the firm is not cured
"""

import polars as pl

from obligor_workers.studies.default_hazard.options import YEAR
from obligor_workers.studies.default_hazard.stages.months import months


def with_listed(rows: pl.DataFrame, defaults: pl.DataFrame, cure: int | None) -> pl.DataFrame:
    for name in ("previous", "next"):
        rows = rows.join_asof(
            defaults.select("firm_key", pl.col("date").alias(name)),
            left_on="known",
            right_on=name,
            by="firm_key",
            strategy="backward" if name == "previous" else "forward",
            allow_exact_matches=name == "previous",
            check_sortedness=False,
        )
    since = pl.col("start") - months("previous")
    return _settled(rows, since, months("next") - pl.col("start"), cure)


def with_flagged(rows: pl.DataFrame, cure: int | None) -> pl.DataFrame:
    """A flagged firm defaults when its next row was due.

    That depends on the spacing of its rows, of which a refit knows only the earlier ones. So
    `ahead` and `default_date` reach only to the flagged row, and later stages add the spacing.
    """
    flagged = pl.when("default").then("date")
    rows = rows.with_columns(
        previous=flagged.shift().forward_fill().over("firm_key"),
        next=flagged.backward_fill().over("firm_key"),
    )
    spacing_so_far = pl.col("gap").fill_null(YEAR).cum_min().over("firm_key")
    since = pl.col("month") - months("previous") - spacing_so_far
    return _settled(rows, since, months("next") - pl.col("month"), cure)


def _settled(rows: pl.DataFrame, since: pl.Expr, ahead: pl.Expr, cure: int | None) -> pl.DataFrame:
    after, ended = pl.col("previous").is_not_null(), pl.col("previous")
    if cure is None:
        ended = ended.min().over("firm_key")
    else:
        after &= since < cure
    return rows.with_columns(after_default=after).with_columns(
        default_date=pl.when("after_default").then(ended).otherwise("next"),
        ahead=pl.when(~pl.col("after_default")).then(ahead),
    )
