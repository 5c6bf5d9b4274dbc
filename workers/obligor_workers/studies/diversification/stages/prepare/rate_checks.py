"""Loss rates that cannot be right: for another period, in the wrong unit or sign, or cumulated."""

from dataclasses import replace

import polars as pl

from obligor_workers.base.remedies import Remedy
from obligor_workers.kit import Task
from obligor_workers.reports import formats
from obligor_workers.reports.formats import significant_percent
from obligor_workers.studies.diversification.options import DiversificationOptions
from obligor_workers.studies.diversification.periods import KEY
from obligor_workers.tables.assemble.rows import Rows
from obligor_workers.tables.declared.unit_words import Period
from obligor_workers.tables.layout.magnitudes import for_period

# A typical year's loss rate outside these is likelier a matter of units than of credit.
SUSPICIOUSLY_LOW, SUSPICIOUSLY_HIGH = 2e-5, 0.15
# Few books lose more in a typical year, so rates that add up to more are asked about.
LIKELIER_ANNUAL = 0.10
PERIODS: dict[int, Period] = {1: "month", 3: "quarter", 6: "half-year"}
RATE = pl.col("loss_rate")
FOR_A_YEAR = Remedy("The rates are for a year, or are levels", "annualised", True)


def check_rates(
    task: Task[DiversificationOptions], losses: Rows, rows: pl.DataFrame, column: str, months: int
) -> None:
    """Check the rates in `rows`, which were made from the `column` of `losses`."""
    typical = 12 // months * rows.select(RATE.filter(RATE != 0).abs().median().fill_null(0)).item()
    if column == "loss":
        _check_amounts(task, losses, rows, typical)
    else:
        _check_given_rates(task, losses, rows, typical, months)
    if rows.select((RATE < 0).sum() > 2 * (RATE > 0).sum()).item():
        task.warn(
            "Most losses are negative, as if write-offs carried a minus sign.",
            losses.remedy(
                "Turn the sign", "scale", {column: -losses.source.settings.scale.get(column, 1)}
            ),
        )
    if _looks_cumulative(rows):
        task.warn(
            "Losses rise through nearly every year and fall at its turn, as year-to-date figures "
            "do. If that is what they are, give each period's own loss instead."
        )


def _check_given_rates(
    task: Task[DiversificationOptions],
    losses: Rows,
    rows: pl.DataFrame,
    typical: float,
    months: int,
) -> None:
    """Ask about the unit and then about the period, since neither answer settles the other."""
    remedies = []
    if not losses.reading.spreads["loss_rate"].is_stated:
        remedies.append(losses.remedy("Treat as percent", "percent", ["loss_rate"]))
        is_wide = losses.reading.headers["portfolio"] == "the headers"
        if is_wide and task.has_input("stocks"):
            remedies.insert(0, losses.remedy("They are amounts", "values", "loss"))
    losses.refuse(RATE.abs() > 1, "a loss rate of {loss_rate:g} is over 100%.", remedies)
    if months < 12 and not (task.options.annualised or losses.reading.units["loss_rate"].period):
        _check_period(task, losses, rows, months, remedies)
    if remedies:
        _judge(task, losses, typical, "The rates may be in percent.", remedies)
    elif typical >= task.options.lgd:
        remedy = Remedy("They are default rates", "lgd", 1)
        _judge(task, losses, typical, "Default rates need an `lgd` of 1.", [remedy])


def _check_period(
    task: Task[DiversificationOptions],
    losses: Rows,
    rows: pl.DataFrame,
    months: int,
    unit_remedies: list[Remedy],
) -> None:
    """Show what the rates come to if each is for its own period, and if each is for a year."""
    period, per_year = PERIODS[months], 12 // months
    medians = rows.group_by(KEY).agg(RATE.median())["loss_rate"]
    highest = float(medians.sort()[-1])
    added, averaged = (significant_percent(highest * factor) for factor in (per_year, 1))
    readings = (
        f"The riskiest portfolio typically loses {added} a year if each rate is for a {period}, "
        f"and {averaged} if the rates are annualised, or are levels such as a share in arrears."
    )
    for_its_period = for_period("loss_rate", losses.source.settings, period)
    remedies = [FOR_A_YEAR, replace(for_its_period, input=losses.declared.name)]
    if highest * per_year > LIKELIER_ANNUAL:
        cause = f"nothing states the period of 'loss_rate'. {readings}"
        if unit_remedies:
            cause += " The rates may also be in percent."
        raise losses.error(cause, remedies=[*unit_remedies, *remedies])
    assumed = f"Each 'loss_rate' is for a {period}, so a year's rates were added up."
    task.assume(assumed, setting="options.annualised")
    task.warn(f"Nothing states the period of the rates. {assumed} {readings}", *remedies)


def _check_amounts(
    task: Task[DiversificationOptions], losses: Rows, rows: pl.DataFrame, typical: float
) -> None:
    cause = (
        "'loss' and 'stock' seem to be in different units: give one a factor, such as "
        "`scale = { stock = 1000 }`. If 'loss' is a rate in percent, read it as 'loss_rate'."
    )
    _judge(task, losses, typical, cause, [], SUSPICIOUSLY_LOW)
    if over := rows.filter(RATE.abs() > 1).height:
        largest = rows.sort(RATE.abs(), "date").row(-1, named=True)
        task.warn(
            f"In {formats.plural(over, 'row')} the loss or recovery exceeds the whole stock, most "
            f"of all for '{largest['portfolio']}' on {largest['date']}. Check them: they were kept."
        )


def _judge(
    task: Task[DiversificationOptions],
    losses: Rows,
    typical: float,
    cause: str,
    remedies: list[Remedy],
    least: float = 0,
) -> None:
    observed = f"the typical loss comes to {significant_percent(typical)} of the stock a year"
    if typical >= task.options.lgd:
        fault = f"{observed}, which an lgd of {task.options.lgd:g} rules out. {cause}"
        raise losses.error(fault, remedies=remedies)
    if typical > SUSPICIOUSLY_HIGH or 0 < typical < least:
        task.warn(f"{observed.capitalize()}. {cause}", *remedies)


def _looks_cumulative(rows: pl.DataFrame) -> bool:
    steps = rows.select(
        change=RATE.diff().over(KEY), new_year=pl.col("year").diff().over(KEY) > 0
    ).filter(pl.col("change") != 0)
    within, turns = (steps.filter(pl.col("new_year") == turn)["change"] for turn in (False, True))
    return (
        len(within) >= 20
        and (within > 0).sum() > 0.9 * len(within)
        and (turns < 0).sum() > 0.9 * len(turns)
    )
