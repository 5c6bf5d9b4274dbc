"""Warnings for what the user gave, and the study knows, but that changes no result."""

from collections.abc import Iterator

import polars as pl

from obligor_workers.kit import Task
from obligor_workers.studies.merton.options import DAILY_METHODS, REALISED_DRIFTS, MertonOptions


def warn_of_unused_data(task: Task[MertonOptions], panel: pl.DataFrame) -> None:
    for what, why in _inputs(task, panel):
        task.warn(f"{what} was not used, since {why}.")
    for name, why in _columns(task).items():
        task.warn(f"The column '{name}' of 'fundamentals' changes no estimate, since {why}.")


def _inputs(task: Task[MertonOptions], panel: pl.DataFrame) -> Iterator[tuple[str, str]]:
    options, has = task.options, task.has_input
    follows_prices = options.method in DAILY_METHODS or options.drift in REALISED_DRIFTS
    has_betas = panel["given_beta"].all() and options.method not in DAILY_METHODS
    if has("market") and not has("prices"):
        yield "The input 'market'", "betas are measured from the input 'prices', which is missing"
    elif has("market") and has_betas and panel["given_vol"].all():
        yield "The input 'market'", "every row has its own beta and volatilities"
    complete = panel["given_vol"].all() and panel["given_market_cap"].all()
    if has("prices") and complete and not follows_prices and (has_betas or not has("market")):
        yield "The input 'prices'", "every row has its own market_cap and equity_vol"
    if has("rates") and not panel["rate"].has_nulls() and not panel["rate_date"].count():
        yield "The input 'rates'", "every row has its own rate"
    if options.risk_free is not None and not panel["rate"].has_nulls():
        yield "The option `risk_free`", "the inputs give every row a rate"


def _columns(task: Task[MertonOptions]) -> dict[str, str]:
    options, columns = task.options, task.columns("fundamentals")
    measurable = task.has_input("prices") and task.has_input("market")
    is_daily = options.method in DAILY_METHODS
    idle = {}
    if "market_vol" in columns and is_daily:
        idle["market_vol"] = f"the method '{options.method}' measures correlation from prices"
    elif "beta" not in columns and not measurable:
        idle["market_vol"] = "there is no column 'beta'"
    if options.drift != "capm" and (is_daily or not (measurable or "market_vol" in columns)):
        idle["beta"] = "neither the drift nor the correlation draws on it"
    if not {"price", "quoted_price"} & (columns | task.columns("prices")):
        idle["shares"] = "there is no column 'price' beside it"
    if "shares" not in columns:
        idle["price"] = "there is no column 'shares' beside it"
    return {name: why for name, why in idle.items() if name in columns}
