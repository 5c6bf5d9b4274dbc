"""A study for tests, whose tasks sign in, wait at a gate and meet with mishaps on request."""

import os
import signal
import time
from pathlib import Path

import polars as pl

from obligor_workers.base.errors import InputError
from obligor_workers.kit import Options, OutputTable, Stage, Study, count_exclusions
from obligor_workers.reports.document import Report
from obligor_workers.tables.declared.schema import Column, Input


class DrillOptions(Options):
    stand: str = ""
    """A folder with the file `starts`, and one named for each mishap that is to happen."""
    tasks: int = 4
    seconds: float = 0
    factor: float = 1


def square(task):
    if task.options.stand:
        _meet_fate(task, Path(task.options.stand))
    time.sleep(task.options.seconds)
    values = task.input("numbers").frame["value"]
    task.write("squares", pl.DataFrame({"square": [((values + task.part) ** 2).sum()]}))


def _meet_fate(task, stand):
    with (stand / "starts").open("a") as starts:
        starts.write(f"{task.part} {os.getpid()}\n")
    if task.part == 0:
        return
    while (stand / "gate").exists():
        time.sleep(0.02)
    if (stand / "hang").exists():
        time.sleep(3600)  # One call, which no interrupt ends.
    if (stand / "death").exists():
        os.kill(os.getpid(), signal.SIGKILL)
    if (stand / "full disk").exists():
        with task._storage.drafting() as draft:
            draft.symlink_to("/dev/full")
            pl.DataFrame({"x": range(1000)}).write_parquet(draft)
    if (stand / "bad input").exists():
        raise InputError("The drill refuses these numbers.", field="inputs.numbers")
    if (stand / "defect").exists():
        raise ZeroDivisionError("drilled")


def total(task):
    task.write("totals", task.table("squares") * task.options.factor)
    reading = task.reading("numbers")
    used = pl.Series([None] * reading.rows, dtype=pl.String)
    task.write("exclusions", count_exclusions(reading, used))


STUDY = Study(
    name="drill",
    title="Drill",
    summary="Exercises the scheduler.",
    source="None.",
    inputs=(
        Input(
            name="numbers",
            help="Numbers.",
            columns=(Column(name="value", kind="number", help="One.", required=True),),
            required=True,
        ),
    ),
    options=DrillOptions,
    stages=(
        Stage(
            name="square",
            run=square,
            inputs=("numbers",),
            options=("stand", "tasks", "seconds"),
            parts=lambda task: task.options.tasks,
        ),
        Stage(name="total", run=total, after=("square",), options=("factor",)),
    ),
    tables=(
        OutputTable(name="totals", help="A row for each task."),
        OutputTable(name="exclusions", help="None."),
    ),
    report=lambda task: Report(
        findings=["The drill is over."], sections=[], counted_input="numbers"
    ),
    demos=(),
)
