"""A row for each firm and period, with what was known on its last priced day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from obligor_models.arrays import Floats, Ints
from obligor_models.merton.windows import SERIES_STRIDE
from obligor_workers.equity.currencies import differ, with_price_currencies
from obligor_workers.equity.rates import with_rates
from obligor_workers.kit import Task
from obligor_workers.studies.distance_to_default.options import DistanceOptions, Frequency
from obligor_workers.studies.distance_to_default.stages.estimate.days import Days, pick
from obligor_workers.studies.distance_to_default.stages.estimate.statements import (
    Known,
    at_quoted_prices,
    market_values,
)
from obligor_workers.studies.distance_to_default.stages.periods import (
    as_dates,
    as_days,
    last_day_of,
    period_of,
)


@dataclass(frozen=True)
class Firms:
    """The firms of one partition."""

    task: Task[DistanceOptions]
    prices: pl.DataFrame
    statements: pl.DataFrame
    days: Days

    def period_ends(self, frequency: Frequency) -> Ints:
        """Where each firm's last priced day of each period lies among the days."""
        days = self.days
        periods = days.stamp - days.day + period_of(days.day, frequency)
        if days.priced.all():
            return _run_ends(periods)
        priced = np.flatnonzero(days.priced)
        return priced[_run_ends(periods[priced])]

    def as_of(self, positions: Ints) -> pl.DataFrame:
        """A row for each of those days, with its statement, market value and rate."""
        days, oldest = self.days, self.task.options.max_statement_age
        stamp, day = days.stamp[positions], days.day[positions]
        found, age = self._known.at(stamp)
        labels = pl.selectors.by_name("industry", "country", "country_key", require_all=False)
        told = self._known.frame.select(
            labels,
            "debt",
            "default_point_basis",
            "owed",
            "counted_shares",
            "statement_currency",
            statement_date="date",
        )
        number = (stamp - day) // SERIES_STRIDE
        rows = told.select(pl.all().gather(pl.Series(found).replace(-1, None))).with_columns(
            firm=self.names.gather(number),
            firm_key=days.firms.gather(number),
            date=as_dates(day),
            stale=age > oldest,
            market_cap=market_values(self.statements, days, positions, oldest),
        )
        if days.market_cap is None and "quoted_price" in self.prices:
            rows = rows.with_columns(market_cap=at_quoted_prices(rows, self.prices))
        rows = with_price_currencies(self._with_rates(rows), self.prices).fill_nan(None)
        clash = differ("statement_currency", "daily_currency") & (days.market_cap is not None)
        return rows.rename({"date": "as_of"}).with_columns(
            market_cap=pl.when(~clash).then("market_cap"),
            default_point=pl.when(~pl.col("stale")).then("debt"),
            default_point_basis=pl.when(~pl.col("stale")).then("default_point_basis"),
            two_currencies=clash,
        )

    def price_rows(self, ends: Ints, period: Ints) -> Ints:
        """How many rows of the input hold a value in each period that `ends` there."""
        firm, frequency = self.days.stamp[ends] - self.days.day[ends], self.task.options.frequency
        given = self._given_stamps()
        before, through = (
            np.searchsorted(given, firm + last_day_of(period - back, frequency), "right")
            for back in (1, 0)
        )
        return through - before

    def daily_debts_and_rates(self) -> tuple[Floats, Floats]:
        """ln(D) and r as known on each day, or NaN."""
        days, known = self.days, self._known.frame
        found, age = self._known.at(days.stamp)
        logs = known.select(pl.when(pl.col("debt") > 0).then(pl.col("debt").log())).to_series()
        recent = age <= self.task.options.max_statement_age
        log_debts = np.where(recent, pick(logs.to_numpy(), found), np.nan)
        if known.is_empty():
            return log_debts, log_debts

        # The days of a partition are many, but those of the calendar in each country are few.
        first = days.day.min()
        calendar = pl.DataFrame({"date": as_dates(np.arange(first, days.day.max() + 1))})
        grid, country = calendar, np.zeros(known.height, np.int64)
        if "country_key" in known:
            keys, country = np.unique(known["country_key"].fill_null(""), return_inverse=True)
            countries = pl.DataFrame({"country_key": pl.Series(keys).replace("", None)})
            grid = countries.join(calendar, how="cross", maintain_order="left_right")
        rates = self._with_rates(grid)["rate"].to_numpy().reshape(-1, calendar.height)
        return log_debts, rates[country[found], days.day - first]

    @cached_property
    def _known(self) -> Known:
        return Known.of(self.statements.drop_nulls("debt"), self.days)

    @cached_property
    def names(self) -> pl.Series:
        """Each firm's own spelling, by its number."""
        keys = self.prices["firm_key"]
        firsts = keys.search_sorted(self.days.firms.cast(keys.dtype), "left")
        return self.prices["firm"].gather(firsts).cast(pl.String)

    def _with_rates(self, frame: pl.DataFrame) -> pl.DataFrame:
        asked = frame.select(pl.selectors.by_name("date", "country_key", require_all=False))
        found = with_rates(self.task, asked.unique())
        joined = frame.join(found, asked.columns, "left", nulls_equal=True, maintain_order="left")
        otherwise = pl.lit(self.task.options.risk_free, pl.Float64)
        return joined.with_columns(pl.col("rate").fill_null(otherwise))

    def _given_stamps(self) -> Ints:
        """Those of the input's rows that hold a value. Several share classes make one day."""
        prices, days = self.prices, self.days
        if "return" not in prices and prices.height == days.day.size:
            return days.stamp
        values = pl.selectors.by_name("price", "quoted_price", "market_cap", require_all=False) > 0
        returns = pl.selectors.by_name("return", require_all=False).is_not_null()
        holds_value = prices.select(pl.any_horizontal(values, returns)).to_series().fill_null(False)
        runs = prices["firm_key"].rle().struct.unnest()
        firsts = days.stamps(runs["value"].cast(pl.String), np.zeros(1, np.int64))
        firms = np.repeat(firsts, runs["len"].to_numpy())
        return (firms + as_days(prices["date"]))[holds_value.to_numpy() & (firms >= 0)]


def _run_ends(values: Ints) -> Ints:
    return np.flatnonzero(np.append(values[1:] != values[:-1], values.size > 0))
