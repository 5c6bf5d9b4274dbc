"""How far the variants of a sweep agree, and which choice moves each number most.

All functions take the `sweep` table. They describe it and test nothing: variants share their data.
"""

from collections.abc import Sequence
from statistics import fmean, mode
from typing import Any

import polars as pl

from obligor_workers.kit import Headline

_SHARES = ("same_sign", "significant_same_sign", "significant_other_sign", "same_significance")
_AGREEMENT = {
    "metric": pl.String,
    "variants": pl.Int64,
    **dict.fromkeys(("median", "lowest", "highest", "null", *_SHARES), pl.Float64),
    "status": pl.String,
    "with_caveat": pl.Int64,
}
_SENSITIVITY = {
    "metric": pl.String,
    "option": pl.String,
    "comparisons": pl.Int64,
    "mean_change": pl.Float64,
    "largest_change": pl.Float64,
    "status": pl.String,
}


def usable(sweep: pl.DataFrame, metric: str) -> pl.DataFrame:
    """Select the variants that give a number, whether or not it comes with a caveat."""
    return sweep.filter(metric=metric).drop_nulls("value")


def agreement(sweep: pl.DataFrame, headlines: Sequence[Headline]) -> pl.DataFrame:
    rows = [_agreement(usable(sweep, each.name), each) for each in headlines]
    return pl.DataFrame(rows, _AGREEMENT)


def sensitivity(sweep: pl.DataFrame, options: Sequence[str]) -> pl.DataFrame:
    """Each option is varied with the others held, so a missing variant biases no comparison."""
    rows = []
    for metric in sweep["metric"].unique(maintain_order=True):
        estimates, value = usable(sweep, metric), pl.col("value")
        moves = []
        for option in options:
            held = ["metric", *(other for other in options if other != option)]
            groups = estimates.group_by(held, maintain_order=True)
            changes = groups.agg(change=value.max() - value.min(), compared=pl.len() > 1)
            moves.append(_moves(option, changes.filter("compared")["change"].to_list()))
        moves.sort(key=lambda row: -row.get("mean_change", -1))
        rows += [{"metric": metric, **row} for row in moves]
    return pl.DataFrame(rows, _SENSITIVITY)


def _agreement(estimates: pl.DataFrame, headline: Headline) -> dict[str, Any]:
    row = {"metric": headline.name, "variants": estimates.height, "null": headline.null}
    if estimates.is_empty():
        return row | {"status": "no_estimate", "with_caveat": 0}
    value, caveats = estimates["value"], [each for each in estimates["status"] if each != "ok"]
    row |= {"status": mode(caveats or ["ok"]), "with_caveat": len(caveats)}
    row |= {"median": value.median(), "lowest": value.min(), "highest": value.max()}
    if headline.null is None:
        return row
    above, below = (value > headline.null).mean(), (value < headline.null).mean()
    row["same_sign"] = max(above, below)  # type: ignore[type-var]
    # An interval that comes with a caveat supports no verdict.
    if (tested := estimates.filter(status="ok").drop_nulls(["lower", "upper"])).height:
        sides = tested["lower"] > headline.null, tested["upper"] < headline.null
        other, same = (int(side.sum()) / tested.height for side in sides)
        if row["same_sign"] == above:
            same, other = other, same
        row |= {"significant_same_sign": same, "significant_other_sign": other}
        row["same_significance"] = max(same, other, 1 - same - other)
    return row


def _moves(option: str, changes: Sequence[float]) -> dict[str, Any]:
    row = {"option": option, "comparisons": len(changes), "status": "no_comparison"}
    if changes:
        row |= {"mean_change": fmean(changes), "largest_change": max(changes), "status": "ok"}
    return row
