"""The stage that finishes a range of firms: their rows in order, and their part in the rest."""

import numpy as np
import polars as pl
from scipy.special import log_ndtr

from obligor_workers.kit import Task
from obligor_workers.kit.exchange import receive
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.calibrate import with_empirical_pd
from obligor_workers.studies.distance_to_default.stages.dropouts import dropped_out, followed_firms
from obligor_workers.studies.distance_to_default.stages.estimate.firm_dates import (
    COLUMNS,
    LABELS,
    REMARKS,
)
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import (
    CLUSTERS,
    IN_DEFAULT,
    YEAR,
)
from obligor_workers.studies.distance_to_default.stages.periods import (
    FALLS,
    first_shown,
    last_dates,
    periods_apart,
)

DISTANCE = "distance_to_default"
CHANGES = tuple(f"change_{back}" for back in FALLS)
RANKS = ("rank", *(f"rank_of_fall_{back}" for back in FALLS))
# The report draws the past of so many firms from the top of each list.
DRAWN_FIRMS = 5
DRAWN_PERIODS = {"day": 365, "week": 104, "month": 36, "quarter": 20, "year": 15}


def assemble(task: Task[DistanceOptions]) -> None:
    dates = last_dates(task)
    # A firm's rows come from one sender, in order of date.
    rows = receive(task, "estimate", "by_firm").sort("firm", maintain_order=True)
    rows = with_empirical_pd(task, rows)
    shown = rows.filter(pl.col("date") >= first_shown(task.options, dates))
    task.write("firm_dates", shown.select(*COLUMNS, "pd_empirical", *LABELS, *REMARKS))
    counts = shown.group_by("status").agg(pl.sum("price_rows"), firm_dates=pl.len().cast(pl.Int64))
    task.write("status_counts", counts.sort("status"))

    reach = periods_apart(task.options, max(FALLS))
    recent = rows.filter(pl.col("period") >= pl.col("period").max() - reach)
    latest = _with_changes(recent, task.options).filter(date=dates[-1], status="ok")
    task.write("latest", latest)
    task.write("dropouts", dropped_out(task, rows))
    task.write("followed", followed_firms(rows, dates))
    drawn = ranked(latest.remove(IN_DEFAULT)).filter(pl.min_horizontal(RANKS) <= DRAWN_FIRMS)
    since = pl.col("period").max().over("firm") - DRAWN_PERIODS[task.options.frequency]
    past = shown.join(drawn, "firm", "semi", maintain_order="left").filter(
        pl.col("period") >= since
    )
    task.write("histories", past.select("firm", "date", "distance_to_default"))
    if task.has_input("defaults"):
        tested = rows.select("firm", "distance_to_default", "defaulted", year=YEAR).drop_nulls()
        _place_survivors(task, tested)


def ranked_defaults(task: Task[DistanceOptions]) -> pl.DataFrame:
    """Every defaulting row of the panel, riskiest first. They are few beside the survivors."""
    return task.table("defaulting_rows").sort("distance_to_default", "firm")


def ranked(latest: pl.DataFrame) -> pl.DataFrame:
    """Add `RANKS` to the last date's rows, in which ties go by name and a rise has no rank.

    Falls are ranked by how much they raise the PD, since one from 8 to 6 matters less than one
    from 1.5 to 1.2.
    """
    distance = latest[DISTANCE].to_numpy()
    orders = [pl.col(DISTANCE)]
    for name in CHANGES:
        before = distance - latest[name].to_numpy()
        # This is the logarithm of the rise, which keeps far distances apart where PDs underflow.
        now, then = log_ndtr(-distance), log_ndtr(-before)
        with np.errstate(all="ignore"):
            rise = now + np.log(-np.expm1(then - now))
        orders.append(pl.when(pl.col(name) < 0).then(pl.Series(-rise)))
    ranks = (order.rank("ordinal").cast(pl.Int64) for order in orders)
    return latest.with_columns(**dict(zip(RANKS, ranks, strict=True)))


def _with_changes(rows: pl.DataFrame, options: DistanceOptions) -> pl.DataFrame:
    """A change across two bases of the default point says nothing about the firm, and is empty."""
    basis, changes, breaks = pl.col("default_point_basis"), {}, []
    for name, back in zip(CHANGES, FALLS, strict=True):
        apart = pl.col("period").diff(back) <= periods_apart(options, back)
        same_firm = pl.col("firm") == pl.col("firm").shift(back)
        change = pl.when(same_firm, apart).then(pl.col(DISTANCE).diff(back))
        changes[name] = pl.when(basis == basis.shift(back)).then(change)
        breaks.append(change.is_not_null() & changes[name].is_null())
    return rows.with_columns(**changes, basis_changed=pl.any_horizontal(breaks))


def _place_survivors(task: Task[DistanceOptions], tested: pl.DataFrame) -> None:
    """Count the rightly ordered pairs of a default and a survivor twice, and the ties once.

    Whole numbers add up to the same in any order, so the AUC does not depend on the ranges.
    """
    defaults = ranked_defaults(task)["distance_to_default"].to_numpy()
    survivors = tested.remove(pl.col("defaulted"))
    distance = survivors["distance_to_default"].to_numpy()
    below, up_to = (np.searchsorted(defaults, distance, side) for side in ("left", "right"))
    survivors = survivors.with_columns(losses=below + up_to)
    for by in CLUSTERS:
        sums = survivors.group_by(by).agg(pl.sum("losses"), survivors=pl.len().cast(pl.Int64))
        task.write(f"survivors_by_{by}", sums.sort(by))
    passed = sum(np.bincount(each, minlength=defaults.size + 1) for each in (below, up_to))
    wins = 2 * distance.size - np.cumsum(passed)[:-1]
    task.write("default_wins", pl.DataFrame({"wins": wins}))
