"""The stage that estimates a partition's firms at every date, and deals the rows out."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from obligor_models.merton.rolling import History, estimate_windows
from obligor_models.merton.windows import Windows
from obligor_workers.equity.levels import log_levels
from obligor_workers.kit import Task, first_reason
from obligor_workers.kit.exchange import send
from obligor_workers.kit.suspects import FOUND, marks, with_error_cells
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.divide import cuts
from obligor_workers.studies.distance_to_default.stages.estimate.days import priced_days
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import (
    IN_DEFAULT,
    with_outcomes,
)
from obligor_workers.studies.distance_to_default.stages.estimate.rows import Firms
from obligor_workers.studies.distance_to_default.stages.estimate.statements import completed
from obligor_workers.studies.distance_to_default.stages.estimate.survey import survey
from obligor_workers.studies.distance_to_default.stages.estimate.suspects import find_suspects
from obligor_workers.studies.distance_to_default.stages.history import first_needed_day
from obligor_workers.studies.distance_to_default.stages.periods import (
    FALLS,
    RECENT_PERIODS,
    RUN_PERIODS,
    as_dates,
    as_days,
    first_shown,
    last_day_of,
    period_of,
    periods_apart,
)

# Whole firms of about this many days at a time, so that temporaries stay in the processor's cache.
BATCH_DAYS = 60_000

STATUSES = {
    "no_statement": "No statement of the firm that gives a default point was public yet.",
    "stale_statement": "The latest public statement is more than max_statement_age days old.",
    "no_debt": "The default point is zero, so the firm cannot default.",
    "two_currencies": "The market value and the statement are in different currencies.",
    "no_market_cap": "No market value is known, from `prices` or from a recent statement whose "
    "date has a price.",
    "no_rate": "No rate is dated on or before the day.",
    "too_few_returns": "The window has fewer returns than min_returns, as after a listing or a "
    "long halt.",
    "flat_price": "The price never moves within the window.",
    "not_solved": "The model has no solution that double precision can confirm.",
}
ESTIMATES = ("asset_value", "asset_vol", "drift", "distance_to_default", "pd", "pd_risk_neutral")
COLUMNS = (
    *("firm", "date", "as_of", "status", "statement_date", "n_returns", "market_cap"),
    *("default_point", "rate", "equity_vol", *ESTIMATES),
)
LABELS = ("industry", "country")
REMARKS = ("default_point_basis", "default_date", "suspect")


def estimate(task: Task[DistanceOptions]) -> None:
    options, statements = task.options, task.partition("statements")
    since = first_needed_day(task)
    prices = task.partition("prices", coded=True, since=since).in_units_of(statements)
    if since:
        # A firm that was gone by then must not pass for one whose prices are missing.
        is_priced = pl.col("firm_key").is_in(
            prices.frame["firm_key"].unique().cast(pl.String).implode()
        )
        is_active = is_priced | (pl.max("date").over("firm_key") >= since)
        statements = replace(statements, frame=statements.frame.filter(is_active))
    levels = log_levels(prices, "firm_key")
    days = priced_days(levels, from_returns="return" in prices.frame)
    firms = Firms(
        task, prices.frame, completed(task, with_error_cells(statements), prices.frame), days
    )
    survey(firms, levels)
    suspects = find_suspects(firms, levels)
    task.write(FOUND, suspects)

    ends = firms.period_ends(options.frequency)
    period = period_of(days.day[ends], options.frequency)
    closes, price_rows = last_day_of(period, options.frequency), firms.price_rows(ends, period)
    dates = as_dates(closes).unique().sort().tail(max(options.last_periods or 0, 2)).to_list()
    task.note(
        last_dates=[day.isoformat() for day in dates],
        in_periods=int(price_rows.sum()) + prices.skipped,
        without_value=prices.frame.height - int(price_rows.sum()),
    )
    periods = pl.DataFrame(
        {"end": ends, "period": period, "date": as_dates(closes), "price_rows": price_rows}
    )
    # The empirical PD learns from every row, whichever of them are shown.
    if (options.start or options.last_periods) and not task.has_input("defaults"):
        periods = _needed(periods, firms, dates)

    rows = with_outcomes(task, _solved(periods, firms))
    rows = rows.with_columns(marks(rows, suspects, "as_of"))
    own = (*COLUMNS, *LABELS, *REMARKS, "period", "price_rows", "defaulted")
    send(task, "by_firm", rows.select(own), "firm", cuts(task, "firms"))
    compared = ("date", "as_of", "firm", "default_point", "distance_to_default", "pd", "defaulted")
    solved = rows.select(*compared, *LABELS, in_default=IN_DEFAULT).drop_nulls("pd")
    send(task, "by_date", solved, "date", cuts(task, "dates"))


def _needed(periods: pl.DataFrame, firms: Firms, dates: list[date]) -> pl.DataFrame:
    """Keep the periods that are shown or behind the watchlist, and the rest of their runs.

    A firm whose last row has no distance needs all its recent ones, to find the last that has.
    """
    options, ends = firms.task.options, periods["end"].to_numpy()
    period, recent = pl.col("period"), RECENT_PERIODS[options.frequency]
    periods = periods.with_columns(series=firms.days.stamp[ends] - firms.days.day[ends])
    lasts = periods.with_columns(before=period.shift().over("series")).filter(
        pl.col("series").is_last_distinct(), period >= period.max() - recent
    )
    reach = pl.when(_solved(lasts, firms)["status"] == "ok").then(
        periods_apart(options, max(FALLS))
    )
    firsts = lasts.select(
        "series", first=pl.min_horizontal("before", period - reach.otherwise(recent))
    )
    shown = period.filter(pl.col("date") >= first_shown(options, dates)).min()
    return (
        periods.join(firsts, "series", "left", maintain_order="left")
        .filter(period >= pl.min_horizontal(shown, "first") // RUN_PERIODS * RUN_PERIODS)
        .drop("series", "first")
    )


def _solved(periods: pl.DataFrame, firms: Firms) -> pl.DataFrame:
    rows = periods.hstack(firms.as_of(periods["end"].to_numpy()))
    rows = rows.hstack(pl.concat(_estimates(rows, firms), rechunk=True).fill_nan(None))
    return rows.with_columns(status=_status(firms.task.options))


def _estimates(rows: pl.DataFrame, firms: Firms) -> Iterator[pl.DataFrame]:
    options, days = firms.task.options, firms.days
    paths = firms.daily_debts_and_rates() if options.debt_path == "as_known" else ()
    history = History(days.log_equity, days.counted, days.returns, days.spans, *paths)
    ends = rows["end"].to_numpy()
    firm, stop = days.stamp[ends] - days.day[ends], ends + 1
    opens = as_days(rows["as_of"].dt.offset_by(f"-{options.window_months}mo"))
    start = np.searchsorted(days.stamp, firm + opens, "right")
    follows = np.diff(firm + rows["period"].to_numpy() // RUN_PERIODS, prepend=0.5) == 0
    given = [rows[name].to_numpy() for name in ("market_cap", "default_point", "rate")]

    batch = start[np.searchsorted(firm, firm)] // BATCH_DAYS
    edges = [0, *np.flatnonzero(np.diff(batch)) + 1, rows.height]
    for some in map(slice, edges, edges[1:]):
        # The day before a window's first is where its first return starts.
        low, high = max(min(start[some][:1], default=0) - 1, 0), stop[some].max(initial=0)
        solution = estimate_windows(
            history.part(slice(low, high)),
            Windows(start[some] - low, stop[some] - low),
            *(values[some] for values in given),
            follows=follows[some],
            horizon=options.horizon,
            min_returns=options.min_returns,
            method=options.method,
            drift=options.drift,
            trading_days=options.trading_days,
        )
        names = ("n_returns", "equity_vol", *ESTIMATES)
        yield pl.DataFrame({name: getattr(solution, name) for name in names})


def _status(options: DistanceOptions) -> pl.Expr:
    return first_reason(
        {
            "ok": pl.col("pd").is_not_null(),
            "no_statement": pl.col("statement_date").is_null(),
            "stale_statement": pl.col("stale"),
            "no_debt": pl.col("default_point") <= 0,
            "two_currencies": pl.col("two_currencies"),
            "no_market_cap": pl.col("market_cap").is_null(),
            "no_rate": pl.col("rate").is_null(),
            "too_few_returns": pl.col("n_returns") < options.min_returns,
            "flat_price": pl.col("equity_vol") == 0,
        }
    ).fill_null("not_solved")
