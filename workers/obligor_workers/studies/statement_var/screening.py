"""Before any estimate: whether the statements can give a VaR, and what in them looks wrong."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from obligor_workers.errors import InputError
from obligor_workers.reports.formats import count, listing, percent, plural
from obligor_workers.studies.statement_var import periods
from obligor_workers.studies.statement_var.changes import scaled_changes
from obligor_workers.studies.statement_var.options import StatementVarOptions
from obligor_workers.studies.statement_var.periods import FOLLOWS, SAME_FIRM
from obligor_workers.studies.statement_var.variables import CASH_FLOWS, measures_in
from obligor_workers.tasks.task import Task

Facts = Sequence[Mapping[str, Any]]

YEAR_TO_DATE_HEADERS = ("oancfy", "ivncfy", "fincfy")
# A positive flow rises in about half of all quarters, and its running total in three of four.
QUARTERLY_RISES, CUMULATIVE_RISES, ENOUGH_PAIRS = 0.62, 0.68, 200


def survey(task: Task[StatementVarOptions]) -> None:
    """Count what the screens need to know of one partition."""
    statements = task.partition("statements")
    frame, changes = statements.frame, scaled_changes(statements, task.options)
    counts = {
        "gaps": SAME_FIRM & ~FOLLOWS,
        "no_assets": pl.col("total_assets") <= 0,
    }
    if "operating_cash_flow" in frame.columns:
        flow = pl.col("operating_cash_flow")
        counts["pairs"] = FOLLOWS & (flow > 0) & (flow.shift() > 0)
        counts["rises"] = counts["pairs"] & (flow.diff() > 0)
    task.write("firms", frame.filter(~SAME_FIRM).select("firm"))
    task.note(
        **frame.select(**{name: met.sum() for name, met in counts.items()}).row(0, named=True),
        quarters=frame["firm_key"].rle().struct.field("len").max() or 0,
        history=_history(changes.with_columns(frame["firm_key"]), task.options.aggregation),
        **_leaps(changes, frame),
    )


def _history(changes: pl.DataFrame, aggregation: str) -> dict[str, int]:
    """For each item and measure, the most changes that any row has behind it."""
    # A firm's last change is earlier than none of its rows.
    earlier = changes.filter(SAME_FIRM.shift(-1))
    measures = measures_in(changes.columns)
    depth = {item: pl.col(item).count() for items in measures.values() for item in items}
    for name, items in measures.items():
        together = pl.all_horizontal(pl.col(items).is_not_null()).sum()
        apart = pl.min_horizontal(depth[item] for item in items)
        depth[name] = together if aggregation == "covariance" else apart
    by_firm = earlier.group_by("firm_key").agg(**depth)
    return by_firm.select(pl.col(*depth).max().fill_null(0)).row(0, named=True)


def _leaps(changes: pl.DataFrame, frame: pl.DataFrame) -> dict[str, Any]:
    """The rows in which an item moved by more than all the firm's assets, and the largest."""
    size = changes.select(size=pl.max_horizontal(pl.all().abs()))
    leaps = size.hstack(changes).hstack(frame.select("firm", "date")).filter(pl.col("size") > 1)
    if leaps.is_empty():
        return {"leaps": 0}
    row = leaps.sort("size", "firm", "date").row(-1, named=True)
    item = max(changes.columns, key=lambda name: abs(row[name] or 0))
    return {"leaps": leaps.height, "largest": [row["size"], row["firm"], str(row["date"]), item]}


def screen(task: Task[StatementVarOptions]) -> None:
    facts = task.facts("survey")
    history = {name: max(part["history"][name] for part in facts) for name in facts[0]["history"]}
    measures = measures_in(history)
    deepest = max(history[name] for name in measures)
    if deepest < task.options.min_quarters:
        raise _too_short(task, max(part["quarters"] for part in facts), deepest)
    for text in (
        *_empty_measures(history, task.options.min_quarters),
        *_odd_rows(facts),
        *_mistaken_cash_flows(task, facts),
        *_idle_options(task.options),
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
        f"{task.job.inputs['statements'].files[0].name}: the history is too short for any VaR. The "
        f"data have at most {plural(quarters, 'quarter')} of a firm, which leave at most "
        f"{plural(deepest, 'usable change')} before a row{f' and by {end}' if end else ''}, and "
        f"`min_quarters` is {task.options.min_quarters}. "
        f"{remedy}{', or move `estimation_end` later' if end else ''}.",
        field="options.min_quarters",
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
    if task.options.cash_flows_year_to_date:
        if rises is not None and rises < QUARTERLY_RISES:
            yield (
                f"The cash flows look quarterly already: {evidence}, where a year-to-date figure "
                "would in about 75%. If they are, turn `cash_flows_year_to_date` off."
            )
        return
    headers = task.reading("statements").headers
    if any(headers.get(flow, "").casefold() in YEAR_TO_DATE_HEADERS for flow in CASH_FLOWS):
        evidence = "they have Compustat's year-to-date headers"
    elif rises is None or rises < CUMULATIVE_RISES:
        return
    yield (
        f"The cash flows look cumulative: {evidence}. If they are, var_cash_flow is wrong: set "
        "`cash_flows_year_to_date = true`."
    )


def _idle_options(options: StatementVarOptions) -> Iterator[str]:
    used, idle = ("multiplier", "confidence")[:: 1 if options.method == "normal" else -1]
    if getattr(options, idle) != StatementVarOptions.model_fields[idle].default:
        yield f"`{idle}` has no effect on the {options.method} method, whose level is `{used}`."
    if options.fiscal_year_end and not options.cash_flows_year_to_date:
        yield "`fiscal_year_end` has no effect unless `cash_flows_year_to_date` is true."


def _total(facts: Facts, name: str) -> int:
    return sum(part.get(name, 0) for part in facts)
