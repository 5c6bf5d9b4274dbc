"""A partition's rows, sent on by date, and what the checks of the whole panel need of them."""

import polars as pl

from obligor_workers.equity.defaults import listed_defaults
from obligor_workers.kit import Task, first_reason
from obligor_workers.kit.exchange import send
from obligor_workers.studies.default_hazard.options import YEAR, HazardOptions
from obligor_workers.studies.default_hazard.stages.months import NEVER, months
from obligor_workers.studies.default_hazard.stages.predictors import benchmarks, predictors
from obligor_workers.studies.default_hazard.stages.prepare.defaults import with_flagged, with_listed
from obligor_workers.studies.default_hazard.stages.prepare.values import Values
from obligor_workers.studies.default_hazard.stages.screen.inputs import date_cuts

REASONS = {
    "after_default": "The firm had defaulted by the time that the row was known.",
    "before_observed_from": "The row is dated before `observed_from`.",
    "no_statement": "No row of 'covariates' was public yet for the firm.",
    "stale_statement": "The latest row of 'covariates' is older than `max_statement_age`.",
    "no_macro": "A macro series had not begun.",
    "missing_predictor": "A column that a predictor needs is empty.",
    "infinite_predictor": "A predictor divides by zero, or takes the log of zero or less.",
}
USABLE = pl.col("status") == "ok"


def prepare(task: Task[HazardOptions]) -> None:
    options, panel, chosen = task.options, task.partition("panel"), predictors(task)
    rows = _timed(panel.frame, options.panel_lag)
    if task.has_input("defaults"):
        defaults = listed_defaults(task.partition("defaults"))
        rows = with_listed(rows, defaults, options.cure_months)
        strangers = defaults.join(rows, "firm_key", "anti", maintain_order="left")
        task.write(
            "strangers", strangers.unique("firm_key", keep="first").select("firm").sort("firm")
        )
    else:
        rows = with_flagged(rows.with_columns(panel.frame["default"]), options.cure_months)
        flags = rows.group_by("firm_key").agg(flagged=pl.sum("default"), rows=pl.len())
        task.write("flags", flags.filter(pl.col("flagged") > 0).sort("firm_key"))

    values = Values(task, panel, rows["known"])
    rows = rows.with_columns(
        *map(values.of, chosen), *(values.benchmark(*each) for each in benchmarks(task).items())
    )
    empty = [pl.col(each.column).is_null() for each in chosen]
    infinite = [~pl.col(each.column).is_finite() for each in chosen if not each.is_dummies]
    reasons = {
        "after_default": pl.col("after_default"),
        "before_observed_from": pl.col("date") < pl.lit(options.observed_from, pl.Date),
        **values.gaps(chosen),
        "missing_predictor": pl.any_horizontal(empty),
        "infinite_predictor": pl.any_horizontal(False, *infinite),
    }
    rows = rows.with_columns(
        pl.col("ahead").fill_null(NEVER), status=first_reason(reasons).fill_null("ok")
    )
    _survey(task, rows)
    kept = ("firm_key", "date", "month", "start", "ahead", "default_date", "is_last", "status")
    sent = rows.select(*kept, *benchmarks(task), *(each.column for each in chosen))
    send(task, "by_date", sent, "date", date_cuts(task))


def _timed(panel: pl.DataFrame, lag: int) -> pl.DataFrame:
    """`month` is that of a row's date, and `start` that of the day on which it is known."""
    rows = panel.select("firm", "firm_key", "date", known=pl.col("date") + pl.duration(days=lag))
    firm, gap = pl.col("firm_key"), months("date").diff()
    is_first = firm.ne_missing(firm.shift())
    return rows.with_columns(
        month=months("date"),
        start=months("known"),
        gap=pl.when(~is_first, gap > 0).then(gap.clip(upper_bound=YEAR)),
        opens_month=is_first | (gap > 0),
        is_last=firm.ne_missing(firm.shift(-1)),
    )


def _survey(task: Task[HazardOptions], rows: pl.DataFrame) -> None:
    known_in = pl.col("start") // YEAR
    firm_years = rows.group_by("firm_key", year=known_in, maintain_order=True).agg(
        pl.min("firm"), last=pl.max("month"), spacing=pl.min("gap")
    )
    task.write("firm_years", firm_years)
    dates = rows.group_by("date", "month", year=known_in).agg(
        firms=pl.sum("opens_month"), usable=USABLE.sum()
    )
    task.write("dates", dates.sort("date"))
    defaults = rows.filter(pl.col("ahead") < NEVER).group_by("firm_key", "default_date")
    task.write("defaulted", defaults.agg(usable=USABLE.any()).sort("firm_key", "default_date"))
    lacking = rows.filter(pl.col("status").is_in(["missing_predictor", "infinite_predictor"]))
    task.note(
        statuses=dict(rows["status"].value_counts().sort("status").iter_rows()),
        gaps=[_gaps(lacking[each.column]) for each in predictors(task)],
    )


def _gaps(values: pl.Series) -> int:
    return values.null_count() + (
        0 if values.dtype == pl.String else int((~values.is_finite()).sum())
    )
