"""Warnings for data that can be read and estimated from, but are probably not what was meant."""

import polars as pl

from obligor_workers.equity.amounts import check_amounts
from obligor_workers.equity.currencies import currency_code, warn_of_two_currencies
from obligor_workers.equity.price_events import warn_of_prices, warn_of_returns_unlike_prices
from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.studies.merton.options import MertonOptions

# Two sources of one figure may differ by this factor: their days or their windows seldom match.
SAME_VALUE, SAME_VOLATILITY = 1.15, 2
# A firm that is worth less than this share of its book equity is likelier misread than so cheap.
LEAST_MARKET_TO_BOOK = 1 / 25
STALE_PRICE_DAYS = 45
USUAL_BETAS, LEAST_BETAS = (0.15, 5), 20


def warn_of_implausible_data(task: Task[MertonOptions], panel: pl.DataFrame) -> None:
    _check_currencies(task, panel)
    _check_units(task, panel.remove("two_currencies"))
    _compare_sources(task, panel)
    if task.has_table("priced_firms"):
        warn_of_prices(task, task.table("priced_firms"), "fundamentals", panel)
        warn_of_returns_unlike_prices(task, task.facts("measure"))
        _warn_of_a_short_market(task, panel.filter("lacks_market", "has_market"))
        _warn_of_few_returns(task, panel.filter("has_prices"))
        measured = panel.filter(pl.col("n_returns") >= task.options.min_returns)
        _warn_of_prices_that_end_early(task, measured.remove("given_vol"))
        if task.has_input("market"):
            _warn_of_an_unrelated_market(task, measured.drop_nulls("beta"))


def _check_currencies(task: Task[MertonOptions], panel: pl.DataFrame) -> None:
    quoted = pl.when("given_market_cap").then("price_currency").otherwise("daily_currency")
    clashes = panel.filter("two_currencies").sort("firm_key", "date")
    warn_of_two_currencies(task, clashes.with_columns(price_currency=quoted))
    stated = panel.select("country", "statement_currency").drop_nulls("statement_currency").unique()
    used = stated.select("country", code=currency_code("statement_currency"))
    mixed = used.unique().filter(pl.len().over("country") > 1)["code"].unique().sort()
    if mixed.len():
        task.warn(
            f"Firms of one country report in {formats.listing(mixed.to_list())}. Each row's "
            "estimates hold, but sales and the summary's amounts are compared across currencies. "
            "Convert them to one before reading models 3 to 5."
        )


def _check_units(task: Task[MertonOptions], panel: pl.DataFrame) -> None:
    debt = pl.coalesce("liabilities", pl.col("debt_long") + pl.col("debt_short").fill_null(0))
    others = {"liabilities": debt}
    if "book_equity" in task.columns("fundamentals"):
        others["book equity"] = pl.col("book_equity")
    for source, given in (("fundamentals", True), ("prices", False)):
        if (rows := panel.filter(given_market_cap=given).drop_nulls("market_cap")).height:
            check_amounts(task, rows, others, source=source, accounts="fundamentals")
    share = pl.col("market_cap") / pl.col("book_equity")
    cheap = panel.filter(share.is_between(0, LEAST_MARKET_TO_BOOK, "none"))
    if 0 < cheap.height < panel.height / 2:
        task.warn(
            f"In {_some(cheap)} market_cap is under {formats.percent(LEAST_MARKET_TO_BOOK, 0)} of "
            "book equity. Unless the firm was failing, the two differ in currency or in unit, or "
            "shares were miscounted."
        )


def _compare_sources(task: Task[MertonOptions], panel: pl.DataFrame) -> None:
    value, counted = pl.col("market_cap"), pl.col("shares") * pl.col("price")
    rivals = (
        ("market_cap", counted, "shares times price", SAME_VALUE),
        ("market_cap", pl.col("daily_market_cap"), "the market value in 'prices'", SAME_VALUE),
        ("equity_vol", pl.col("measured_equity_vol"), "that of 'prices'", SAME_VOLATILITY),
    )
    for name, rival, words, tolerance in rivals:
        ratio = pl.col(name) / rival
        apart = panel.filter(value > 0, rival > 0, ratio.log().abs() > pl.lit(tolerance).log())
        if apart.height:
            typical = apart.select(ratio.quantile(0.5, "lower")).item()
            side = "larger" if typical > 1 else "smaller"
            advice = (
                "One of them may count a single share class, or be in another unit or currency."
                if name == "market_cap"
                else "One of them may be daily, or in percent."
            )
            task.warn(
                f"In {_some(apart)} the {name} of 'fundamentals', which was used, is typically "
                f"{formats.significant(max(typical, 1 / typical), 2)} times {side} than {words}. "
                f"{advice}"
            )
    debt = pl.sum_horizontal("debt_short", "debt_long")
    excess = panel.filter(debt > SAME_VALUE * pl.col("liabilities"))
    if excess.height > panel.height / 20:
        task.warn(
            f"In {_some(excess)} debt exceeds liabilities, which should include it. Check that "
            "they share a unit, and that the column read as liabilities is their total."
        )


def _warn_of_a_short_market(task: Task[MertonOptions], rows: pl.DataFrame) -> None:
    if rows.is_empty():
        return
    lost = rows.filter("few_shared").height
    task.warn(
        f"The input 'market' lacks much of the year in {_some(rows)}. There equity volatility "
        "comes from all the firm's own returns, and beta from those that the market shares"
        f"{f', which are too few in {formats.count(lost)}' if lost else ''}. Extend 'market' over "
        "all the days of 'prices'."
    )


def _warn_of_prices_that_end_early(task: Task[MertonOptions], rows: pl.DataFrame) -> None:
    early = rows.filter(pl.col("date").to_physical() - pl.col("last_day") > STALE_PRICE_DAYS)
    if early.height:
        task.warn(
            f"In {_some(early)} the last price is over {STALE_PRICE_DAYS} days before the year "
            "end, so volatility misses the months that matter most. Extend 'prices', unless the "
            "shares no longer traded."
        )


def _warn_of_an_unrelated_market(task: Task[MertonOptions], rows: pl.DataFrame) -> None:
    beta = rows.select(pl.col("beta").median()).item()
    if rows.height >= LEAST_BETAS and not USUAL_BETAS[0] < beta < USUAL_BETAS[1]:
        task.warn(
            f"The median beta is {formats.significant(beta, 2)}, where about 1 is usual. Check "
            "that 'market' is these firms' own, that its dates are not a day off those of "
            "'prices', and that both give returns in one unit."
        )


def _warn_of_few_returns(task: Task[MertonOptions], rows: pl.DataFrame) -> None:
    most, least = rows.select(pl.col("n_returns").max()).item(), task.options.min_returns
    if most is None or most >= least:
        return
    yearly = rows.sort("n_returns", "firm_key", "date")["returns_a_year"][-1]
    remedy = (
        f"Prices come about {yearly:.0f} times a year, so set `min_returns` to "
        f"{max(round(0.8 * min(yearly, most)), 3)} or so."
        if most >= 3 and yearly * 0.8 < least
        else "Prices should come at least monthly, and cover the year before each fiscal year end."
    )
    task.warn(
        f"No firm-year has more than {formats.plural(most, 'return')}, and it needs {least}. "
        f"{remedy}"
    )


def _some(rows: pl.DataFrame) -> str:
    """Such as "3 firm-years (OAK on 2021-12-31, …)"."""
    firm, day = rows.sort("firm_key", "date").select("firm", "date").row(0)
    more = ", …" if rows.height > 1 else ""
    return f"{formats.plural(rows.height, 'firm-year')} ({firm} on {day}{more})"
