"""The stage that gives a range of dates its PDs: from all the data, and out of time."""

import numpy as np
import polars as pl

from obligor_models.arrays import Floats, Ints
from obligor_workers.kit import Task
from obligor_workers.kit.exchange import send
from obligor_workers.kit.ordered_sums import ordered_mean, ordered_sum
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.stages.fit.hazards import fits
from obligor_workers.studies.default_hazard.stages.model import Fits, Model
from obligor_workers.studies.default_hazard.stages.months import NEVER, horizons
from obligor_workers.studies.default_hazard.stages.predictors import benchmarks
from obligor_workers.studies.default_hazard.stages.vintages import Ends, vintages

NO_FIT = {"no_fit": "The hazard of default could not be fitted. `coefficients` says why."}
_SHOWN = ("firm", "date", "status", "pd", "pd_out_of_time", "default_date")


def predict(task: Task[HazardOptions]) -> None:
    options, fitted, final = task.options, fits(task), vintages(task)[0]
    model, ends = Model(task, fitted, 0), Ends(task, final)
    rows = task.table("usable", part=task.part)
    fates, reach = ends.of(rows), horizons(options.steps, options.step_months)

    def outcome(months: int) -> pl.Expr:
        """Whether a row's firm defaults within so many months, if they have all been observed."""
        is_observed = pl.col("start") + months <= final.defaults_until
        return pl.when(is_observed).then(pl.Series(fates.defaults & (fates.months <= months)))

    ahead = _out_of_time(task, fitted, rows, reach)
    for months, pds in zip(reach, ahead, strict=True):
        tested = rows.select(
            "firm",
            *benchmarks(task),
            year=pl.col("month") // YEAR,
            pd=pl.Series(pds, nan_to_null=True),
            defaulted=outcome(months),
        )
        task.write(f"tested_{months}", tested.drop_nulls(["pd", "defaulted"]))

    rows = rows.with_columns(
        pd=pl.Series(model.pds(rows, reach[:1])[0], nan_to_null=True),
        pd_out_of_time=pl.Series(ahead[0], nan_to_null=True),
        defaulted=outcome(YEAR),
    ).with_columns(
        status=pl.when(pl.col("pd").is_null()).then(pl.lit("no_fit")).otherwise("status")
    )
    task.write("by_date", _by_date(rows))
    living = rows.filter("is_last", fates.months >= NEVER)
    _send_by_firm(task, rows, _curves(model, living, options.step_months), ends)


def _send_by_firm(
    task: Task[HazardOptions], rows: pl.DataFrame, curves: pl.DataFrame, ends: Ends
) -> None:
    """The rows that cannot be used rejoin the others here, and all get their firm's name back."""
    unusable = task.table("unusable", part=task.part)
    shown = pl.concat([rows.select(_SHOWN), unusable], how="diagonal").select(_SHOWN)
    if not task.has_input("defaults"):
        shown = shown.with_columns(_due(ends.spacing[shown["firm"].to_numpy()]))
    names, cuts = task.table("firms")["name"], task.facts("screen:panel")[0]["firm_cuts"]
    for name, table in (("rows", shown), ("curves", curves)):
        send(task, name, table.with_columns(firm=names.gather(table["firm"])), "firm", cuts)
    lacking = unusable.filter("is_last", pl.col("default_date").is_null())
    task.note(living_without_pd=int((ends.exit[lacking["firm"].to_numpy()] > NEVER).sum()))


def _out_of_time(
    task: Task[HazardOptions], fitted: Fits, rows: pl.DataFrame, reach: range
) -> Floats:
    """A row of PDs for each horizon, each from the vintage of the year of the row's date."""
    pds, years = np.full((len(reach), rows.height), np.nan), rows["month"].to_numpy() // YEAR
    for at, vintage in enumerate(vintages(task)):
        if vintage.year and (own := years == vintage.year).any():
            pds[:, own] = Model(task, fitted, at).pds(rows.filter(own), reach)
    return pds


def _by_date(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by("date", maintain_order=True).agg(
        firms=pl.len().cast(pl.Int64),
        mean_pd=ordered_mean("pd"),
        median_pd=pl.median("pd"),
        expected_defaults=ordered_sum(pl.col("pd")),
        expected_out_of_time=ordered_sum(pl.col("pd_out_of_time")),
        defaults=ordered_sum(pl.col("defaulted").cast(pl.Int64)),
    )


def _curves(model: Model, living: pl.DataFrame, step_months: int) -> pl.DataFrame:
    rows = living.select("firm", "date")[np.arange(living.height).repeat(model.steps)]
    months = np.tile(np.arange(1, model.steps + 1) * step_months, living.height)
    columns = {"months": months, **vars(model.curve(living, model.steps))}
    return rows.hstack([pl.Series(name, values.ravel()) for name, values in columns.items()])


def _due(spacing: Ints) -> pl.Expr:
    """The day on which the row after a flagged one was due. A month's end stays a month's end."""
    flagged = pl.col("default_date")
    due = flagged.dt.offset_by(pl.format("{}mo", pl.Series(spacing)))
    is_month_end = flagged == flagged.dt.month_end()
    return pl.when(is_month_end).then(due.dt.month_end()).otherwise(due).alias("default_date")
