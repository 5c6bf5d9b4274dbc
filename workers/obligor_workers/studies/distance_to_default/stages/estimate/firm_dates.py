"""The stage that estimates a partition's firms at every date, and deals the rows out."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from obligor_models.merton.rolling import History, estimate_windows
from obligor_models.merton.windows import Windows
from obligor_workers.equity.levels import log_levels
from obligor_workers.kit import Task, first_reason
from obligor_workers.kit.exchange import send
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.divide import cuts
from obligor_workers.studies.distance_to_default.stages.estimate.days import priced_days
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import with_outcomes
from obligor_workers.studies.distance_to_default.stages.estimate.rows import Firms
from obligor_workers.studies.distance_to_default.stages.estimate.statements import completed
from obligor_workers.studies.distance_to_default.stages.estimate.survey import survey
from obligor_workers.studies.distance_to_default.stages.periods import (
    FALLS,
    as_dates,
    as_days,
    first_shown,
    last_day_of,
    period_of,
    periods_apart,
)

# Each window starts from the one before it, but afresh at every period whose number is a multiple
# of this. So a row's last digits do not depend on how many earlier rows the job asked for.
RUN_PERIODS = 12
# Whole firms of about this many days at a time, so that temporaries stay in the processor's cache.
BATCH_DAYS = 60_000

STATUSES = {
    "no_statement": "No statement of the firm that gives a default point was public yet.",
    "stale_statement": "The latest public statement is more than max_statement_age days old.",
    "no_debt": "The default point is zero or negative, so the firm cannot default.",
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


def estimate(task: Task[DistanceOptions]) -> None:
    options, statements = task.options, task.partition("statements")
    prices = task.partition("prices", coded=True).in_units_of(statements)
    levels = log_levels(prices, "firm_key")
    days = priced_days(levels, from_returns="return" in prices.frame)
    firms = Firms(task, prices.frame, completed(task, statements.frame, prices.frame), days)
    survey(firms, levels)

    ends = firms.period_ends(options.frequency)
    period = period_of(days.day[ends], options.frequency)
    closes, price_rows = last_day_of(period, options.frequency), firms.price_rows(ends, period)
    dates = as_dates(closes).unique().sort().tail(options.last_periods or 1).to_list()
    task.note(
        last_dates=[day.isoformat() for day in dates],
        in_periods=int(price_rows.sum()),
        without_value=prices.frame.height - int(price_rows.sum()),
    )
    periods = pl.DataFrame(
        {"end": ends, "period": period, "date": as_dates(closes), "price_rows": price_rows}
    )
    # The empirical PD learns from every row, whichever of them are shown.
    if not task.has_input("defaults"):
        periods = _needed(periods, options, dates)

    rows = periods.hstack(firms.as_of(periods["end"].to_numpy()))
    rows = rows.hstack(pl.concat(_estimates(rows, firms), rechunk=True).fill_nan(None))
    rows = with_outcomes(task, rows.with_columns(status=_status(options)))
    own = (*COLUMNS, *LABELS, "period", "price_rows", "default_date", "defaulted")
    send(task, "by_firm", rows.select(own), "firm", cuts(task, "firms"))
    compared = ("date", "as_of", "firm", "default_point", "distance_to_default", "pd", "defaulted")
    solved = rows.select(*compared, *LABELS).drop_nulls("pd")
    send(task, "by_date", solved, "date", cuts(task, "dates"))


def _needed(periods: pl.DataFrame, options: DistanceOptions, dates: list[date]) -> pl.DataFrame:
    """Those that may be shown, those behind the watchlist's falls, and the rest of their run."""
    period = pl.col("period")
    shown = period.filter(pl.col("date") >= first_shown(options, dates)).min()
    first = pl.min_horizontal(shown, period.max() - periods_apart(options, max(FALLS)))
    return periods.filter(period >= first // RUN_PERIODS * RUN_PERIODS)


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
