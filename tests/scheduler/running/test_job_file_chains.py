"""Job files that read the tables of other job files, run in the foreground."""

import pytest

import obligor
from tests.scheduler.drills import Stand, totals

LATER = """
study = "gauge"
inputs.numbers = {{ job = "{job}", table = "{table}", columns = {{ value = "{column}" }} }}
"""


def later(path, job, table="totals", column="square"):
    path.write_text(LATER.format(job=job, table=table, column=column))
    return path


def test_earlier_jobs_run_first_or_come_from_the_cache(tmp_path):
    stand = Stand(tmp_path)
    later(tmp_path / "second.toml", stand.job_file())
    last = later(tmp_path / "third.toml", "second.toml", column="sum")
    result = obligor.run(last)
    assert result.headline["sum"]["value"] == sum(totals())

    origin = result.manifest["inputs"]["numbers"]["origin"]
    assert (origin["job"], origin["table"]) == ("second.toml", "totals")
    first = origin["made_by"]["inputs"]["numbers"]["origin"]
    assert (first["job"], first["made_by"]["study"]) == ("job.toml", "drill")
    assert first["made_by"]["inputs"]["numbers"]["files"][0]["name"] == "numbers.csv"

    assert obligor.run(last).manifest == result.manifest
    assert set(stand.counts.values()) == {1}
    assert obligor.run(last, fresh=True).headline == result.headline
    assert set(stand.counts.values()) == {2}
    (stand.folder / "numbers.csv").write_text("value\n0\n0\n")
    assert obligor.run(last).headline["sum"]["value"] == 2 * (0 + 1 + 4 + 9)


def test_a_job_fails_with_the_reason_of_the_one_that_it_needs(tmp_path):
    job = later(tmp_path / "later.toml", Stand(tmp_path, "bad input").job_file())
    with pytest.raises(obligor.InputError, match=r"numbers: job\.toml failed: The drill refuses"):
        obligor.run(job)


def test_a_circle_or_a_wrong_table_is_refused_before_anything_runs(tmp_path):
    later(tmp_path / "a.toml", "b.toml")
    with pytest.raises(obligor.InputError, match=r"circle: a\.toml needs b\.toml needs a\.toml"):
        obligor.run(later(tmp_path / "b.toml", "./a.toml"))
    stand = Stand(tmp_path)
    with pytest.raises(obligor.InputError, match="Did you mean 'totals'"):
        obligor.run(later(tmp_path / "a.toml", stand.job_file(), table="total"))
    assert not stand.starts
