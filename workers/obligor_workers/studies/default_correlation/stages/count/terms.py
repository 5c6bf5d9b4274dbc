"""Checks of the terms of a book's rows, be they exposures or the latest obligors."""

import polars as pl

from obligor_workers.kit.loan_terms import checked_loan_terms
from obligor_workers.studies.default_correlation.rating_classes import standardised_band
from obligor_workers.tables.assemble.rows import Rows


def checked_terms(rows: Rows) -> pl.DataFrame:
    """The rows of a book, with `asset_class` in its own spelling and the standardised `band`."""
    book = checked_loan_terms(rows)
    if "external_rating" in book:
        symbols = book["external_rating"].drop_nulls().unique()
        bands = {symbol: standardised_band(symbol) for symbol in symbols}
        band = pl.col("external_rating").replace_strict(bands, default=None, return_dtype=pl.Int64)
        rows.refuse(
            band.is_null() & pl.col("external_rating").is_not_null(),
            "column 'external_rating' holds '{external_rating}', which is no S&P, Fitch or Moody's "
            "symbol. Give one such as BBB- or Baa3, or leave it empty for an unrated obligor.",
        )
        book = book.with_columns(band=band)
    return book
