"""The partitions' rows get one set of columns and are sorted by firm. No task holds them all."""

import math
from typing import Any

import polars as pl

from obligor_workers.kit import Stage, Task, exchange, per_partition
from obligor_workers.outside.per_firm.returned import DTYPES, KEY, widest

ROWS_PER_TASK = 1 << 18
OUR_COLUMNS = (KEY, "firm", "status", "message")


def returned_kinds(task: Task[Any]) -> dict[str, str]:
    """Give the kind of each column that the function returned, in the order of first appearance."""
    noted = [each for facts in task.facts("estimate") for each in facts["columns"].items()]
    kinds: dict[str, set[str]] = {}
    for name, found in sorted(noted, key=lambda each: each[1]["first"]):
        kinds.setdefault(name, set()).update(filter(None, [found["kind"]]))
    return {name: widest(name, each) for name, each in kinds.items() if name not in OUR_COLUMNS}


def main_column(task: Task[Any]) -> str | None:
    """Name the first number that the function returns, which the headline numbers describe."""
    numbers = (n for n, kind in returned_kinds(task).items() if kind in ("integers", "numbers"))
    return next((name for name in numbers if name != "year"), None)


def _cuts(task: Task[Any]) -> list[str]:
    """Firms fall into partitions by chance, so the largest partition is a sample of them all."""
    noted = task.facts("estimate")
    keys = max(noted, key=lambda facts: facts["rows"])["keys"]
    tasks = math.ceil(sum(facts["rows"] for facts in noted) / ROWS_PER_TASK)
    return sorted({keys[len(keys) * number // tasks] for number in range(1, tasks)})


def _deal(task: Task[Any]) -> None:
    rows = task.table("returned", part=task.part)
    kinds = {KEY: "text", "firm": "text", "status": "text", **returned_kinds(task)}
    columns = (
        rows[name].cast(DTYPES[kind])
        if name in rows and rows[name].count()
        else pl.Series(name, dtype=DTYPES[kind]).clear(rows.height)
        for name, kind in (kinds | {"message": "text"}).items()
    )
    rows = pl.DataFrame(list(columns)).with_columns(pl.col("status").fill_null("ok"))
    exchange.send(task, "rows", rows, KEY, _cuts(task))


def _sort(task: Task[Any]) -> None:
    rows = exchange.receive(task, "sort:deal", "rows").sort(KEY, maintain_order=True)
    task.write("results", rows.drop(KEY))
    main = main_column(task)
    value = (pl.col(main) if main else pl.lit(None)).cast(pl.Float64)
    latest = rows.unique(KEY, keep="last", maintain_order=True)
    task.write("latest", latest.select("firm", "status", value=value))
    task.note(failed=rows.filter(status="error")[KEY].n_unique())


STAGES = (
    Stage(name="sort:deal", run=_deal, after=("estimate",), parts=per_partition),
    Stage(name="sort", run=_sort, after=("sort:deal",), parts=lambda task: len(_cuts(task)) + 1),
)
