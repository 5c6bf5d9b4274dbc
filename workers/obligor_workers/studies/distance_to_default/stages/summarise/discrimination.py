"""How well distance ranks defaults above survivors, from the ranges' counts of pairs."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from obligor_models.discrimination import Auc, allowing_for_years, auc_from_clusters
from obligor_workers.kit import Task, evidence, first_reason
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.assemble import ranked_defaults
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import CLUSTERS

DISCRIMINATION_STATUSES = {
    "no_defaults": "No row with a distance is followed by a default within the horizon.",
    "no_survivors": "Every row is followed by a default.",
    **{name: evidence.STATUSES[name] for name in ("few_defaults", "few_firms")},
}


def discrimination(task: Task[DistanceOptions]) -> pl.DataFrame:
    defaults = ranked_defaults(task)
    wins = np.zeros(defaults.height, np.int64)
    for part in range(len(task.facts("assemble"))):
        wins += task.table("default_wins", part=part)["wins"].to_numpy()
    sums = {by: _all_pairs(task, defaults.with_columns(wins=wins), by) for by in CLUSTERS}
    pooled = _auc(sums, task.options.confidence)
    dated = _auc({by: _pairs_within_dates(task, by) for by in CLUSTERS}, task.options.confidence)
    row = pl.DataFrame(
        {
            "auc": pooled.value,
            "std_error": pooled.standard_error,
            "lower": pooled.lower,
            "upper": pooled.upper,
            "auc_within_dates": dated.value,
            "lower_within_dates": dated.lower,
            "upper_within_dates": dated.upper,
            "rows": defaults.height + int(sums["firm"]["survivors"].sum()),
            "defaults": defaults.height,
            "firms": sums["firm"].height,
            "defaulted_firms": defaults["firm"].n_unique(),
        }
    )
    causes = {
        "no_defaults": pl.col("defaults") == 0,
        "no_survivors": pl.col("defaults") == pl.col("rows"),
    }
    lacking = shortage(task)
    return row.with_columns(
        status=first_reason(causes).fill_null(lacking.status if lacking else "ok")
    )


def shortage(task: Task[DistanceOptions]) -> evidence.Shortage | None:
    """Say what the back-test lacks for a claim. Its firms are the distinct ones of a usual date."""
    by_date = task.table("decile_sums").group_by("date").agg(pl.sum("distinct"))
    return evidence.too_little(
        defaults=task.table("defaulting_rows")["firm"].n_unique(),
        firms=int(by_date.select(pl.median("distinct")).item() or 0),
    )


def _all_pairs(task: Task[DistanceOptions], defaults: pl.DataFrame, by: str) -> pl.DataFrame:
    survivors = task.table(f"survivors_by_{by}").group_by(by).sum()
    return _side_by_side(defaults.group_by(by).agg(pl.sum("wins"), defaults=pl.len()), survivors)


def _pairs_within_dates(task: Task[DistanceOptions], by: str) -> pl.DataFrame:
    within = task.table(f"pairs_by_{by}").group_by(by, "defaulted").sum()
    sums = _side_by_side(
        within.filter("defaulted").select(by, wins="right", defaults="pairs"),
        within.remove("defaulted").select(by, losses="right", survivors="pairs"),
    )
    # With pairs in place of rows, one side is scaled so that the two multiply to all the pairs.
    return sums.with_columns(pl.col("defaults") / max(sums["defaults"].sum(), 1))


def _side_by_side(defaults: pl.DataFrame, survivors: pl.DataFrame) -> pl.DataFrame:
    by = defaults.columns[0]
    return defaults.join(survivors, by, "full", coalesce=True).fill_null(0).sort(by)


def _auc(sums: Mapping[str, pl.DataFrame], confidence: float) -> Auc:
    def clustered(by: str) -> Auc:
        defaults, survivors, wins, losses = (
            sums[by][name].cast(pl.Float64).to_numpy()
            for name in ("defaults", "survivors", "wins", "losses")
        )
        return auc_from_clusters(defaults, survivors, wins / 2, losses / 2, confidence)

    years = int((sums["year"]["defaults"] > 0).sum())
    return allowing_for_years(clustered("firm"), clustered("year"), years, confidence)
