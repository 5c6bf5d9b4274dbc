"""A status says why a row has no result, or is not used."""

from collections.abc import Mapping

import polars as pl


def first_reason(conditions: Mapping[str, pl.Expr]) -> pl.Expr:
    """Give each row the name of the first condition that it meets, or null."""
    return pl.coalesce(pl.when(met).then(pl.lit(reason)) for reason, met in conditions.items())
