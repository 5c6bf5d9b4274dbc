"""The stage that looks over all firms at once, for data that are probably not what was meant."""

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.equity.amounts import check_amounts
from obligor_workers.equity.countries import check_countries
from obligor_workers.equity.currencies import warn_of_two_currencies
from obligor_workers.equity.levels import has_market_value
from obligor_workers.equity.price_events import warn_of_prices, warn_of_returns_unlike_prices
from obligor_workers.equity.rates import warn_of_stale_rates
from obligor_workers.kit import Task
from obligor_workers.kit.suspects import report_suspects
from obligor_workers.kit.task import as_rows, source_of
from obligor_workers.reports import formats
from obligor_workers.studies.distance_to_default.options import DistanceOptions
from obligor_workers.studies.distance_to_default.stages.estimate.outcomes import observed_until
from obligor_workers.studies.distance_to_default.stages.periods import last_dates

# Two sources of a market value may differ by this factor, as their days seldom match.
SAME_VALUE = 1.15
# Defaults come in waves, but no calm is long enough to skip this many at their average pace.
MISSED_DEFAULTS, LEAST_CALM_DAYS = 30, 730


def screen_panel(task: Task[DistanceOptions]) -> None:
    _require_rows(task)
    stated, priced, valued = (
        task.table(name).sort("firm_key")
        for name in ("stated_firms", "priced_firms", "valued_firms")
    )
    if task.has_input("rates"):
        firms = as_rows(task, "statements", stated)
        check_countries(task, firms, task.input("rates"))
        warn_of_stale_rates(task, valued.with_columns(date="as_of"), "firm")
    source = "prices" if has_market_value(task.columns("prices")) else "statements"
    owed = "liabilities" if "liabilities" in task.columns("statements") else "debt"
    check_amounts(task, valued, {owed: pl.col("owed")}, source=source, accounts="statements")
    warn_of_two_currencies(task, task.table("clashes").sort("firm"))
    warn_of_prices(task, priced.drop("firm"), "statements", stated)
    warn_of_returns_unlike_prices(task, task.facts("estimate"))
    if holes := sum(facts["missing_returns"] for facts in task.facts("estimate")):
        task.warn(
            f"The returns in 'prices' have {formats.plural(holes, 'hole')}. A statement's market "
            "value is carried across one as if the price stood still. Fill them, or give a daily "
            "'market_cap'."
        )
    report_suspects(task)
    _warn_of_statements(task, stated, priced)
    if task.has_input("defaults"):
        _warn_of_defaults(task, task.table("defaulted_firms").sort("firm_key"), priced)


def _require_rows(task: Task[DistanceOptions]) -> None:
    dates, start = last_dates(task), task.options.start
    if not dates:
        raise InputError(
            f"{source_of(task, 'prices').label}: no row has a positive price or market "
            "value, or a return. Check which headers were read, and name others under `columns`.",
            field="inputs.prices",
        )
    if start and start > dates[-1]:
        raise InputError(
            f"options.start: {start} is after the last period with a price, which ends on "
            f"{dates[-1]}. Give an earlier date, or later prices.",
            field="options.start",
        )


def _warn_of_statements(
    task: Task[DistanceOptions], stated: pl.DataFrame, priced: pl.DataFrame
) -> None:
    unpriced = stated.join(priced, "firm_key", "anti", maintain_order="left")
    if 0 < unpriced.height < stated.height:
        task.warn(f"'prices' lacks {_some(unpriced)} of 'statements', which so get no rows.")
    unstated = priced.join(stated, "firm_key", "anti", maintain_order="left")
    if 0 < unstated.height < priced.height:
        task.warn(f"'statements' lacks {_some(unstated)} of 'prices', which so get no distance.")
    ratio = pl.col("daily_to_stated")
    apart = stated.filter(ratio > 0, ~ratio.is_between(1 / SAME_VALUE, SAME_VALUE))
    if apart.height:
        typical = apart.select(ratio.quantile(0.5, "lower")).item()
        task.warn(
            f"For {_some(apart)} the market value in 'prices', which was used, is typically "
            f"{formats.significant(max(typical, 1 / typical), 2)} times "
            f"{'larger' if typical > 1 else 'smaller'} than that in 'statements'. One of them may "
            "count a single share class, or be in another unit or currency."
        )
    is_quoted = "quoted_price" in task.columns("prices")
    dividends = "" if is_quoted else ", and the price is not adjusted for dividends"
    sentences = {
        "no_debt_given": "The default point is empty in {}, whose amounts are missing, negative or "
        "in error. If the firm has an earlier statement that is recent enough, that stays in use.",
        "lacks_deposits": "In {} of banks or insurers, 'liabilities' is missing. The default point "
        "then leaves out deposits and policies, and the distance is too high. Add the liabilities.",
        "published_early": "In {}, 'published' is before the period's end. `reporting_lag` was "
        "applied instead.",
        "valued_by_price": "In {}, market value is 'shares' times the price in 'prices'. That "
        f"holds only if both are adjusted alike for splits{dividends}. If not, give 'market_cap'.",
    }
    for fact, sentence in sentences.items():
        if count := sum(facts[fact] for facts in task.facts("estimate")):
            task.warn(sentence.format(formats.plural(count, "statement")))


def _warn_of_defaults(
    task: Task[DistanceOptions], defaulted: pl.DataFrame, priced: pl.DataFrame
) -> None:
    strangers = defaulted.join(priced, "firm_key", "anti", maintain_order="left")
    if strangers.height:
        task.warn(
            f"'prices' lacks {_some(strangers)} of the {formats.count(defaulted.height)} in "
            "'defaults', so the back-test misses those defaults. Name firms there as in "
            "'statements'."
        )
    days, since = defaulted["default_date"].sort(), task.reading("prices").first_date
    if not since or days.is_empty():
        return
    pace = days.len() / max((days[-1] - days[0]).days, 365)
    calms = (
        (since, days[0], "Leave out the earlier prices"),
        (days[-1], observed_until(task), "Set `observed_until` to the day on which it ends"),
    )
    for start, end, remedy in calms:
        if (end - start).days > max(LEAST_CALM_DAYS, MISSED_DEFAULTS / pace):
            task.warn(
                f"'defaults' has none from {start} to {end}. If it does not cover those years, "
                f"their firms pass for survivors and the empirical PD is too low. {remedy}."
            )


def _some(firms: pl.DataFrame) -> str:
    names = ", ".join([*firms["firm"].head(3), *["…"] * (firms.height > 3)])
    return f"{formats.plural(firms.height, 'firm')} ({names})"
