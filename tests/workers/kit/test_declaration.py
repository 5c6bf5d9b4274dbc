"""A study of several stages is written with `obligor.kit` alone."""

from dataclasses import replace

import polars as pl
import pytest

import obligor
from obligor import kit
from obligor.testing import check_study

LOANS = kit.Input(
    name="loans",
    help="One row for each loan.",
    columns=(
        kit.Column(name="firm", kind="identifier", help="The borrower.", required=True),
        kit.Column(name="ead", kind="number", help="The exposure.", required=True),
    ),
    required=True,
    partition_by="firm",
)
INPUTS = {"loans": pl.DataFrame({"firm": [f"F{n % 9}" for n in range(40)], "ead": range(40)})}


class LimitOptions(kit.Options):
    limit: float = 30


def stage(run=print, **fields):
    return kit.Stage(**{"name": "only", "run": run, "inputs": ("loans",), **fields})


def study(*stages, **fields):
    declared = {
        "name": "large",
        "title": "Large loans",
        "summary": "Lists them.",
        "inputs": (LOANS,),
        "options": LimitOptions,
        "stages": stages,
        "tables": (kit.OutputTable(name="large", help="The loans."),),
    }
    return kit.Study(**declared | fields)


def reading(**fields):
    return study(inputs=(replace(LOANS, **fields),))


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: study(stage(inputs=("loan",))), "names 'loan'.*Did you mean 'loans'"),
        (lambda: study(stage(options=("limits",))), "'limits', which is no option"),
        (lambda: study(stage(after=("b",)), stage(name="b")), "no stage listed before it"),
        (lambda: study(stage(), stage()), "two stages named 'only'"),
        (lambda: stage(inputs="loans"), "`inputs` should be a tuple of names"),
        (lambda: stage(name="report"), "a name that Obligor needs"),
        (lambda: stage(parts=4), "`parts` should be a function"),
        (lambda: study(name="my study"), "cannot be named 'my study'"),
        (lambda: study(options=dict), "a subclass of Options"),
        (lambda: study(options=type("O", (kit.Options,), {"__annotations__": {"x": int}})), "'x'"),
        (lambda: study(inputs=LOANS), "`inputs` should be a tuple of Input"),
        (lambda: reading(columns=(replace(LOANS.columns[0], kind="float"),)), "which is no kind"),
        (lambda: reading(key=("date",)), "'date', which is no column of it"),
        (lambda: reading(partition_by="ead"), "no column of the kind 'identifier'"),
        (lambda: kit.Headline(name="x", label="X", style="percents"), "Did you mean 'percent'"),
    ],
)
def test_a_mistake_is_refused_where_it_is_made(declare, message):
    with pytest.raises(obligor.InputError, match=message):
        declare()


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (lambda task: task.job.options["limit"], "no attribute 'job'"),
        (lambda task: task.options.limit, "does not list the option 'limit'"),
        (lambda task: task.partition("loans"), "would see only a part of 'loans'"),
        (lambda task: open("no such file"), "FileNotFoundError"),  # noqa: PTH123, SIM115
    ],
)
def test_a_stage_that_fails_shows_its_authors_traceback(run, message):
    with pytest.raises(obligor.ObligorError, match=message) as failure:
        obligor.run(study(stage(run)), INPUTS)
    first, _, frame, *_ = str(failure.value).splitlines()
    assert first == "Task only/0 failed in the study's own code."
    assert __file__ in frame


def test_check_study_finds_what_depends_on_the_partitions_or_the_order_of_rows():
    def flag(task):
        loans = task.partition("loans").frame
        task.write("large", loans.filter(pl.col("ead") > task.options.limit).select("firm", "ead"))

    def checked(*by):
        def gather(task):
            task.write("large", task.table("large").sort(*by, maintain_order=True))

        first = stage(flag, options=("limit",), parts=kit.per_partition)
        last = replace(stage(gather), name="gather", after=("only",))
        return check_study(study(first, *[last] * bool(by)), INPUTS, {"limit": 10})

    assert len(checked("firm", "ead").tables.large) == 29
    with pytest.raises(AssertionError, match=r"on 5 partitions.*\n  large: Columns that changed"):
        checked()
    with pytest.raises(AssertionError, match="with shuffled rows"):
        checked("firm")


def test_check_study_does_not_pass_a_function_that_always_fails():
    broken = kit.per_firm("broken", lambda loans: loans.exposure, loans=["ead"])
    with pytest.raises(AssertionError, match="no attribute 'exposure'"):
        check_study(broken, INPUTS)
