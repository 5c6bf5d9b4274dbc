import pytest

from obligor_workers.base.storage import open_storage
from obligor_workers.jobs.plan import Plan
from obligor_workers.jobs.resolving import resolve
from obligor_workers.tables.declared.source import ReadSettings, Source, SourceFile


def source(content, path=None, **settings):
    file = SourceFile(name="table.csv", sha256=content, size=1, path=path)
    return Source(files=(file,), settings=ReadSettings(**settings))


def plan(options=None, **inputs):
    inputs = {"fundamentals": source("f"), "prices": source("p"), "rates": source("r"), **inputs}
    return Plan(resolve("merton", inputs, options or {}))


def redone(changed):
    before = {step.key for step in plan().steps.values()}
    return {step.heading for step in changed.steps.values() if step.key not in before}


def test_a_change_redoes_only_what_depends_on_it():
    assert redone(plan({"lgd": 0.2})) == {"capital", "report"}
    assert redone(plan({"models": ["pd ~ beta"]})) == {"screen", "regress", "report"}
    assert redone(plan(prices=source("p", path="/elsewhere"))) == {"report"}
    assert "measure" not in redone(plan({"method": "mle"}))
    for rates in (source("other"), source("r", percent=["rate"])):
        assert {"partition", "measure", "estimate"} < redone(plan(rates=rates))


def test_a_stage_cannot_read_what_its_key_leaves_out(tmp_path):
    made = plan()
    task = made.task("screen:models", 0, dict.fromkeys(made.steps, 1), open_storage(str(tmp_path)))
    assert task.options.models == ()
    with pytest.raises(AttributeError):
        _ = task.options.horizon
    with pytest.raises(LookupError):
        task.has_input("prices")


def test_a_stage_whose_inputs_are_not_split_is_still_keyed_by_the_partitions():
    def keys(partitions):
        job = resolve("diversification", {"losses": source("l")}, {}, partitions=partitions)
        return Plan(job).steps["prepare"].key

    assert keys(2) != keys(3)
