"""Each statement's default point, and which of its amounts that rests on."""

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.studies.distance_to_default.options import DistanceOptions

KMV, LIABILITIES = "kmv", "liabilities"
# Banks, other lenders, brokers and insurers. Real estate starts at 6500.
FINANCIAL_SIC = (6000, 6499)
FINANCIAL_INDUSTRY = r"(?i)\bbank(s|ing)?\b|insur|\bassurance\b|\bthrifts?\b|\bsavings\b|银行|保险"
NOT_FINANCIAL = r"(?i)\bnon[- ]?(bank|insur)"
# A whole sector also holds real estate, so its name counts only for a firm with no SIC code.
FINANCIAL_SECTOR = r"(?i)^(financ(e|ials?|ial services)|金融业?)$"

_industry, _sic = pl.col("industry"), pl.col("sic")
IS_FINANCIAL = (
    _sic.is_between(*FINANCIAL_SIC)
    | (_industry.str.contains(FINANCIAL_INDUSTRY) & ~_industry.str.contains(NOT_FINANCIAL))
    | (_industry.str.contains(FINANCIAL_SECTOR) & _sic.is_null())
).fill_null(False)


def uses_debt_items(task: Task[DistanceOptions]) -> bool:
    return task.options.default_point == KMV and "debt_long" in task.columns("statements")


def with_default_points(task: Task[DistanceOptions], statements: pl.DataFrame) -> pl.DataFrame:
    """Add `debt`, its `default_point_basis`, and `lacks_deposits` for a bank without liabilities.

    `debt` is empty where an amount behind it is negative or an error, so that the statement is
    passed over. `error_in` stays only where it is the cause.
    """
    short, long, total = pl.col("debt_short"), pl.col("debt_long"), pl.col("liabilities")
    has_parts = (short.is_not_null() | long.is_not_null()) & uses_debt_items(task)
    wants_total = IS_FINANCIAL & (task.options.financial_default_point == LIABILITIES)
    is_total = total.is_not_null() & (wants_total | ~has_parts)
    is_sound = (pl.min_horizontal(short, long) >= 0) & pl.col("error_in").is_null()
    return statements.with_columns(
        debt=pl.when(is_total)
        .then(pl.when(total >= 0).then(total))
        .when(has_parts, is_sound)
        .then(pl.sum_horizontal(short, long / 2)),
        default_point_basis=pl.when(is_total)
        .then(pl.lit(LIABILITIES))
        .when(has_parts)
        .then(pl.lit(KMV)),
        error_in=pl.when(~is_total, uses_debt_items(task)).then("error_in"),
        lacks_deposits=wants_total & has_parts & ~is_total,
    )
