"""These sums run in row order. The last bits of Polars' own depend on its threads."""

import polars as pl


def ordered_sum(values: pl.Expr) -> pl.Expr:
    """Add the values up, or give null if there is none."""
    return values.drop_nulls().cum_sum().last()


def ordered_mean(name: str) -> pl.Expr:
    return ordered_sum(pl.col(name)) / pl.col(name).count()
