"""Before any estimate: whether the statements can give a VaR, and what in them looks wrong."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.equity.amounts import check_amounts
from obligor_workers.kit import Task
from obligor_workers.kit.suspects import report_suspects
from obligor_workers.kit.task import source_of
from obligor_workers.reports.formats import count, listing, percent, plural
from obligor_workers.studies.statement_var import periods
from obligor_workers.studies.statement_var.changes import cumulative_flows
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.stages.survey import MOST_APART
from obligor_workers.studies.statement_var.variables import measures_in

Facts = Sequence[Mapping[str, Any]]

# A positive flow rises in about half of all quarters, and its running total in three of four.
QUARTERLY_RISES, CUMULATIVE_RISES, ENOUGH_PAIRS = 0.62, 0.68, 200


def screen(task: Task[StatementVarOptions]) -> None:
    facts = task.facts("survey")
    history = {name: max(part["history"][name] for part in facts) for name in facts[0]["history"]}
    measures = measures_in(history)
    deepest = max(history[name] for name in measures)
    if deepest < task.options.min_quarters:
        raise _too_short(task, max(part["quarters"] for part in facts), deepest)
    accounts = {"total assets": pl.col("total_assets"), "liabilities": pl.col("liabilities")}
    check_amounts(task, task.table("amounts"), accounts, source="statements", accounts="statements")
    report_suspects(task)
    for text in (
        *_empty_measures(history, task.options.min_quarters),
        *_odd_rows(facts),
        *_mistaken_cash_flows(task, facts),
        *_negative_interest(task.options, facts),
        *_idle_options(task),
    ):
        task.warn(text)


def _too_short(task: Task[StatementVarOptions], quarters: int, deepest: int) -> InputError:
    end = task.options.estimation_end
    if deepest >= 2:
        remedy = f"Lower the option `min_quarters` to {deepest} or less"
    else:
        remedy = (
            "No lower `min_quarters` would do, as a VaR takes two changes. A change needs two rows "
            f"{periods.SHORTEST_QUARTER} to {periods.LONGEST_QUARTER} days apart, the item in both "
            "and total assets in the first. Give more quarterly statements"
        )
    return InputError(
        f"{source_of(task, 'statements').label}: the history is too short for any VaR. The "
        f"data have at most {plural(quarters, 'quarter')} of a firm, which leave at most "
        f"{plural(deepest, 'usable change')} before a row{f' and by {end}' if end else ''}, and "
        f"`min_quarters` is {task.options.min_quarters}. "
        f"{remedy}{', or move `estimation_end` later' if end else ''}.",
        field="options.min_quarters",
        remedies=[Remedy(f"Measure on {deepest} changes", "min_quarters", deepest)]
        * (deepest >= 2),
    )


def _empty_measures(history: Mapping[str, int], needed: int) -> Iterator[str]:
    for name, items in measures_in(history).items():
        if history[name] >= needed:
            continue
        short = [item for item in items if history[item] < needed]
        lacking = listing(short) if short else "all its items at once"
        yield (
            f"{name} is empty in every row: no firm has {needed} earlier changes of {lacking}. "
            "Lower `min_quarters`, write 0 where an empty cell means none, or remove a sparse "
            "item's column to measure without it."
        )


def _odd_rows(facts: Facts) -> Iterator[str]:
    if gaps := _total(facts, "gaps"):
        yield (
            f"No change is taken at {plural(gaps, 'row')} of the statements, where the firm's row "
            f"before is not {periods.SHORTEST_QUARTER} to {periods.LONGEST_QUARTER} days earlier."
        )
    if no_assets := _total(facts, "no_assets"):
        yield (
            f"Total assets are zero or negative in {plural(no_assets, 'row')}, and count as "
            "missing there."
        )
    if apart := _total(facts, "two_market_values"):
        yield (
            f"In {plural(apart, 'row')} market_cap and shares × price differ by a factor of over "
            f"{MOST_APART}. market_cap was used: remove it if the other is right."
        )
    if leaps := _total(facts, "leaps"):
        size, firm, date, item = max(part["largest"] for part in facts if part["leaps"])
        yield (
            f"In {plural(leaps, 'row')} an item changed by more than the firm's total assets. The "
            f"largest is {item} of {firm} on {date}, at {count(100 * size)}% of them. A merger or "
            "a wrong figure of this size raises all the firm's later VaRs: check these rows, or "
            'compare with `method = "historical"`.'
        )


def _mistaken_cash_flows(task: Task[StatementVarOptions], facts: Facts) -> Iterator[str]:
    pairs = _total(facts, "pairs")
    rises = _total(facts, "rises") / pairs if pairs >= ENOUGH_PAIRS else None
    evidence = f"operating cash flow rises in {percent(rises, 0)} of quarters"
    cumulative = cumulative_flows(task)
    if cumulative and not task.options.cash_flows_year_to_date:
        yield (
            f"Compustat's year-to-date headers hold {listing(cumulative)}, so each quarter's flow "
            "was taken as the difference. If you have done that already, rename those columns."
        )
    if rises is None:
        return
    if "operating_cash_flow" not in cumulative and rises >= CUMULATIVE_RISES:
        yield (
            f"The cash flows look cumulative: {evidence}. If they are, var_cash_flow is wrong: set "
            "`cash_flows_year_to_date = true`."
        )
    elif "operating_cash_flow" in cumulative and rises < QUARTERLY_RISES:
        yield (
            f"The cash flows look quarterly already: {evidence}, where a year-to-date figure "
            "would in about 75%. If they are, var_cash_flow is wrong: do not give them as year to "
            "date."
        )


def _negative_interest(options: StatementVarOptions, facts: Facts) -> Iterator[str]:
    """A standard deviation ignores the sign, and a quantile or a correlation does not."""
    sign_counts = options.method == "historical" or options.aggregation == "covariance"
    if sign_counts and _total(facts, "interest_negative") > _total(facts, "interest_paid"):
        yield (
            "interest_expense is mostly negative, as SimFin writes costs, so its rises and falls "
            "are swapped in var_income. Add `scale = { interest_expense = -1 }` to the input."
        )


def _idle_options(task: Task[StatementVarOptions]) -> Iterator[str]:
    options = task.options
    used, idle = ("multiplier", "confidence")[:: 1 if options.method == "normal" else -1]
    if getattr(options, idle) != StatementVarOptions.model_fields[idle].default:
        yield f"`{idle}` has no effect on the {options.method} method, whose level is `{used}`."
    if options.fiscal_year_end and not cumulative_flows(task):
        yield "`fiscal_year_end` has no effect unless `cash_flows_year_to_date` is true."


def _total(facts: Facts, name: str) -> int:
    return sum(part.get(name, 0) for part in facts)
