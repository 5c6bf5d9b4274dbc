"""The columns that Basel's formula takes beside a PD, for every study that prices loans."""

from dataclasses import replace
from typing import get_args

import polars as pl

from obligor_models.basel import AssetClass
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.quantities import AMOUNT, PROBABILITY, YEARS
from obligor_workers.tables.declared.schema import Column

LOAN_TERMS = (
    Column(
        name="lgd",
        kind="number",
        help="In place of the option `lgd`.",
        aliases=("loss_given_default",),
        quantity=replace(PROBABILITY, usual_median=(0.02, 1)),
    ),
    Column(
        name="maturity",
        kind="number",
        help="In years, in place of the option `maturity`.",
        quantity=YEARS,
    ),
    Column(
        name="turnover",
        kind="number",
        help="Annual sales in EUR million. Below 50, a corporate is an SME.",
        quantity=replace(AMOUNT, fixed="EUR millions", usual_median=(0, 10_000)),
    ),
    Column(
        name="asset_class",
        kind="text",
        help="In place of the option `asset_class`, and with its values.",
        aliases=("exposure_class",),
    ),
)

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


def checked_loan_terms(rows: Rows) -> pl.DataFrame:
    """Refuse negative amounts, and return the rows with `asset_class` in Obligor's own spelling."""
    book = rows.frame
    for name in ("ead", "maturity", "turnover"):
        if name in book:
            rows.refuse(
                pl.col(name) < 0,
                f"column '{name}' is {{{name}:g}}, and cannot be negative. Correct it.",
            )
    if "asset_class" not in book:
        return book
    written = book["asset_class"].drop_nulls().unique()
    spelt = written.str.to_lowercase().str.replace_all(r"\W+", "_").str.strip_suffix("s")
    kinds = spelt.replace_strict(_ASSET_CLASSES, default=None, return_dtype=pl.String)
    kind = pl.col("asset_class").replace(written, kinds)
    rows.refuse(
        kind.is_null() & pl.col("asset_class").is_not_null(),
        "column 'asset_class' holds '{asset_class}'. Choose from: "
        f"{', '.join(get_args(AssetClass))}.",
    )
    return book.with_columns(kind)
