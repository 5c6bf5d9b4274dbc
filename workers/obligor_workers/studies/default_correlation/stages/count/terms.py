"""Checks of the terms of a book's rows, be they exposures or the latest obligors."""

from typing import get_args

import polars as pl

from obligor_models.basel import AssetClass
from obligor_workers.studies.default_correlation.rating_classes import standardised_band
from obligor_workers.tables.assemble.rows import Rows

_OTHER_NAMES = {
    "corporate": "corp large_corporate",
    "sme": "corporate_sme sme_corporate",
    "financial": "unregulated_financial",
    "bank": "institution",
    "large_bank": "large_financial",
    "sovereign": "government central_government",
    "mortgage": "residential_mortgage retail_mortgage residential_real_estate",
    "revolving": "qrre qualifying_revolving qualifying_revolving_retail revolving_retail "
    "retail_revolving card credit_card",
    "other_retail": "retail_other consumer consumer_loan personal_loan auto auto_loan retail_sme",
}
_ASSET_CLASSES = {
    spelling: kind for kind, names in _OTHER_NAMES.items() for spelling in (kind, *names.split())
}


def checked_terms(rows: Rows) -> pl.DataFrame:
    """The rows of a book, with `asset_class` in its own spelling and the standardised `band`."""
    book = rows.frame
    for name in ("ead", "maturity", "turnover"):
        if name in book:
            rows.refuse(
                pl.col(name) < 0,
                f"column '{name}' is {{{name}:g}}, and cannot be negative. Correct it.",
            )
    if "asset_class" in book:
        spelt = pl.col("asset_class").str.to_lowercase().str.replace_all(r"\W+", "_")
        kind = spelt.str.strip_suffix("s").replace_strict(_ASSET_CLASSES, default=None)
        rows.refuse(
            kind.is_null() & spelt.is_not_null(),
            "column 'asset_class' holds '{asset_class}'. Choose from: "
            f"{', '.join(get_args(AssetClass))}.",
        )
        book = book.with_columns(kind)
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
