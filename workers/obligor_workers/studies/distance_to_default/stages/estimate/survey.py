"""What the panel's checks need of a partition: a row for each firm, and a few counts."""

import numpy as np
import polars as pl

from obligor_models.merton.windows import SERIES_STRIDE
from obligor_workers.equity.levels import Levels
from obligor_workers.equity.price_events import compare_price_with_return, survey_prices
from obligor_workers.studies.distance_to_default.stages.estimate.days import pick
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import first_defaults
from obligor_workers.studies.distance_to_default.stages.estimate.rows import Firms
from obligor_workers.studies.distance_to_default.stages.estimate.statements import price_day
from obligor_workers.studies.distance_to_default.stages.periods import QUIET_DAYS, as_dates

# A firm's prices are daily if any of its last few follows another within a weekend.
LAST_PRICES, WEEKEND_DAYS = 10, 3


def survey(firms: Firms, levels: Levels) -> None:
    """It looks at year ends, so the warnings are the same whatever the rows' frequency."""
    task, statements, prices, days = firms.task, firms.statements, firms.prices, firms.days
    rows = firms.as_of(firms.period_ends("year"))
    events = survey_prices(levels, rows.select("firm_key", date="as_of"))
    task.write("priced_firms", events.with_columns(firm=firms.names))
    _survey_last_prices(firms)
    same_firm = days.spans[1:] < SERIES_STRIDE // 2
    task.note(
        no_debt_given=statements["debt"].null_count(),
        lacks_deposits=int(statements["lacks_deposits"].sum()),
        published_early=int((statements["published"] < statements["date"]).sum()),
        valued_by_price=int(statements["valued_by_price"].sum()),
        missing_returns=int((days.priced[:-1] & ~days.priced[1:] & same_firm).sum()),
        **compare_price_with_return(prices),
    )

    daily = np.full(statements.height, np.nan)
    if days.market_cap is not None:
        daily = pick(days.market_cap, price_day(statements, days))
    value = pl.col("market_cap")
    ratio = pl.lit(pl.Series(daily, nan_to_null=True)) / pl.when(value > 0).then(value)
    homes = pl.selectors.by_name("firm", "country", "country_key", require_all=False)
    stated = statements.with_columns(ratio=ratio).group_by("firm_key", maintain_order=True)
    task.write("stated_firms", stated.agg(homes.last(), daily_to_stated=pl.median("ratio")))

    valued = rows.filter(pl.col("default_point") > 0, pl.col("market_cap") > 0)
    typical = pl.median("market_cap", "owed")
    last = pl.last("firm", "country", "as_of", "rate_date")
    task.write("valued_firms", valued.group_by("firm_key", maintain_order=True).agg(typical, last))
    clashes = rows.filter("two_currencies").unique("firm", keep="first", maintain_order=True)
    task.write(
        "clashes", clashes.select("firm", "statement_currency", price_currency="daily_currency")
    )
    if task.has_input("defaults"):
        task.write("defaulted_firms", first_defaults(task).sort("firm_key"))


def _survey_last_prices(firms: Firms) -> None:
    days = firms.days
    stamp, day = (
        each if days.priced.all() else each[days.priced] for each in (days.stamp, days.day)
    )
    # A firm's stamps lie within half a stride of its number's.
    stops = np.searchsorted(stamp, (np.arange(days.firms.len()) * 2 + 1) * (SERIES_STRIDE // 2))
    numbers = np.flatnonzero(np.diff(stops, prepend=0))
    last = stops[numbers] - 1
    recent = (last[:, None] - np.arange(LAST_PRICES)).clip(0)
    gaps = -np.diff(stamp[recent], axis=1)
    is_own = stamp[recent[:, 1:]] - day[recent[:, 1:]] == (numbers * SERIES_STRIDE)[:, None]
    last_prices = {
        "firm": firms.names.gather(numbers),
        "last_price_date": as_dates(day[last]),
        "is_daily": (is_own & (gaps > 0) & (gaps <= WEEKEND_DAYS)).any(axis=1),
    }
    firms.task.write("last_prices", pl.DataFrame(last_prices))
    trading_days = as_dates(np.unique(day[recent])[-QUIET_DAYS:])
    firms.task.note(last_trading_days=trading_days.cast(pl.String).to_list())
