"""Regressions as journals print them: a column per model, t-statistics under the estimates."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from obligor_models.regression import INTERCEPT
from obligor_workers.reports import formats
from obligor_workers.reports.document import Table

Row = Mapping[str, Any]


def regression_table(
    caption: str,
    regressions: pl.DataFrame,
    labels: Mapping[str, str],
    *,
    clustered: tuple[str, str] = ("firm", "firm"),
    fit: tuple[str, str] = ("adj_r2", "Adjusted R²"),
    latex: str = "regressions",
) -> Table:
    """Rows of a `regressions` table, with `labels` for its terms and dependents.

    `clustered` is the suffix of the clustered errors to show beside the classical ones, and what
    they are clustered by in words. `fit` is the column that measures the fit, and its label.
    """
    (suffix, clustered_by), (fit_column, fit_label) = clustered, fit
    groups = regressions.partition_by("model", "dependent", maintain_order=True)
    models = [{row["term"]: row for row in group.to_dicts()} for group in groups]
    firsts = [group.row(0, named=True) for group in groups]

    body = []
    terms = regressions["term"].unique(maintain_order=True)
    for term in sorted(terms, key=lambda term: term == INTERCEPT):
        cells = (_cells(model.get(term), suffix) for model in models)
        estimates, classical, robust = zip(*cells, strict=True)
        label = labels.get(term, "Intercept" if term == INTERCEPT else term)
        body += [[label, *estimates], ["", *classical], ["", *robust]]
    dummies = [(first.get("dummies") or "").split(" + ") for first in firsts]
    for name in dict.fromkeys(name for names in dummies for name in names if name):
        body.append([f"{name.capitalize()} dummies", *("Yes" * (name in d) for d in dummies)])
    body.append([fit_label, *(formats.decimal(first[fit_column]) for first in firsts)])
    body.append(["Observations", *(formats.count(first["n"]) for first in firsts)])

    return Table(
        caption=caption,
        header=["", *_headings(firsts, labels)],
        rows=body,
        note=(
            "Classical t-statistics are in round brackets, and those clustered by "
            f"{clustered_by} in square ones. {formats.STARS_NOTE} by the clustered errors."
        ),
        latex=latex,
    )


def _cells(row: Row | None, suffix: str) -> tuple[str, str, str]:
    if row is None:
        return "", "", ""
    if row["estimate"] is None:
        return formats.EMPTY, "", ""
    return (
        formats.significant(row["estimate"]) + formats.stars(row[f"p_{suffix}"]),
        f"({formats.decimal(row['t'], 2)})",
        f"[{formats.decimal(row[f't_{suffix}'], 2)}]",
    )


def _headings(firsts: Sequence[Row], labels: Mapping[str, str]) -> list[str]:
    if len({first["dependent"] for first in firsts}) == 1:
        return [f"Model {first['model']}" for first in firsts]
    return [f"({f['model']}) {labels.get(f['dependent'], f['dependent'])}" for f in firsts]
