"""The stage that refuses what can be seen to be wrong before any price is looked at."""

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.equity.levels import has_market_value
from obligor_workers.kit import Task
from obligor_workers.kit.task import header_remedies, source_of
from obligor_workers.studies.distance_to_default.options import DistanceOptions


def screen_inputs(task: Task[DistanceOptions]) -> None:
    stated, priced = task.columns("statements"), task.columns("prices")
    file = source_of(task, "statements").label
    if task.options.default_point == "liabilities" and "liabilities" not in stated:
        raise InputError(
            f"{file}: no column 'liabilities', which default_point = \"liabilities\" needs. Add "
            "it, or name its header under `columns`.",
            field="inputs.statements",
            remedies=[
                *header_remedies(task, "statements", "liabilities"),
                Remedy("Use short-term plus half of long-term debt", "default_point", "kmv"),
            ],
        )
    prices = priced & {"price", "quoted_price"}
    if not has_market_value(priced) and not has_market_value(stated | prices):
        raise InputError(
            f"{source_of(task, 'prices').label}: nothing gives the market value of equity. "
            "Add a column 'market_cap', or 'shares' beside a 'price', here or in 'statements'.",
            field="inputs.prices",
        )

    if "debt_long" not in stated and "debt_short" in stated:
        task.warn(
            "The column 'debt_short' of 'statements' was not used, since there is no 'debt_long' "
            "beside it. The default point is total liabilities."
        )
    if task.options.default_point == "kmv" and "debt_long" in stated and "debt_short" not in stated:
        task.warn(
            "'statements' has no column 'debt_short', so the default point is half of long-term "
            "debt alone, and distances are too high. Add the column, or set `default_point` to "
            "'liabilities'."
        )
    if "shares" in stated and not has_market_value(stated | prices):
        task.warn("The column 'shares' of 'statements' was not used, since it has no price.")
