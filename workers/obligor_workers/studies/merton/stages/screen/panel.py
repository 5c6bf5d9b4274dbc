"""The stage that looks over the whole panel, before any estimate is used."""

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.equity.countries import check_countries
from obligor_workers.equity.levels import has_market_value
from obligor_workers.equity.rates import warn_of_stale_rates
from obligor_workers.kit import Task
from obligor_workers.kit.suspects import report_suspects
from obligor_workers.kit.task import as_rows, header_remedies
from obligor_workers.studies.merton.options import MertonOptions
from obligor_workers.studies.merton.stages.screen.data_warnings import warn_of_implausible_data
from obligor_workers.studies.merton.stages.screen.unused import warn_of_unused_data
from obligor_workers.tables.assemble.rows import Rows

DEFAULT_POINTS = {
    "liabilities": (("liabilities",), "total liabilities"),
    "kmv": (("debt_short", "debt_long"), "short-term plus half of long-term debt"),
}


def screen(task: Task[MertonOptions]) -> None:
    # The order of these rows depends on the partitions, so no warning may.
    panel = as_rows(task, "fundamentals", task.table("measured"))
    _require_columns(task, panel)
    for name in ("market", "rates"):
        if task.has_input(name):
            check_countries(task, panel, task.input(name))
    if task.has_input("rates"):
        warn_of_stale_rates(task, panel.frame)
    warn_of_implausible_data(task, panel.frame)
    report_suspects(task)
    warn_of_unused_data(task, panel.frame)


def _require_columns(task: Task[MertonOptions], panel: Rows) -> None:
    columns, options = task.columns("fundamentals"), task.options
    needed, _ = DEFAULT_POINTS[options.default_point]
    [(other, (usable, words))] = (each for each in DEFAULT_POINTS.items() if each[1][0] != needed)
    for name in needed:
        if name not in columns:
            remedies = header_remedies(task, "fundamentals", name)
            if set(usable) <= columns:
                remedies.append(Remedy(f"Use {words}", "default_point", other))
            raise panel.error(
                f"no column '{name}', which default_point = \"{options.default_point}\" needs. "
                "Add it, or name its header under `columns`.",
                remedies=remedies,
            )
    priced = task.columns("prices")
    if not any(map(has_market_value, (priced, columns | priced & {"price", "quoted_price"}))):
        raise panel.error(
            "no column 'market_cap', nor 'shares' with 'price', gives the market value of equity. "
            "Add one here or in the input 'prices', or say which header it is: "
            'columns = { market_cap = "its header" }.'
        )
    if not task.has_input("prices") and "equity_vol" not in columns:
        raise InputError(
            "Nothing gives equity volatility. Add the input 'prices', or a column 'equity_vol' "
            "to 'fundamentals'.",
            field="inputs.prices",
        )
    if not task.has_input("rates") and "rate" not in columns and options.risk_free is None:
        raise InputError(
            "Nothing gives a risk-free rate. Add the input 'rates', a column 'rate' to "
            "'fundamentals', or the option risk_free.",
            field="inputs.rates",
        )
