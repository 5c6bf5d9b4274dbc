"""A large result's indexes come from tasks, and are those of a small one."""

import os
from pathlib import Path

import pytest

import obligor
from obligor_workers.jobs.results import index
from obligor_workers.kit import task
from obligor_workers.studies.merton.demo.example import DEMO


@pytest.fixture
def run(tmp_path, monkeypatch):
    DEMO.write(tmp_path)
    monkeypatch.setattr(task, "CHUNK_ROWS", 500)
    monkeypatch.setattr(index, "BLOCK_ROWS", 250)
    monkeypatch.setattr(index, "CHUNK_ROWS", 500)

    def run(partitions=2):
        return obligor.run(tmp_path / "job.toml", partitions=partitions, fresh=True)._source

    return run


def files(result, folder):
    return {name: result.file(name) for name in result.receipt.files if name.startswith(folder)}


def test_tasks_give_the_same_indexes(run):
    alone, shared = run(), run(partitions=13)
    tasks = [each.manifest["timings"]["report"]["tasks"] for each in (alone, shared)]
    assert tasks == [0, 2]
    assert files(shared, "index").keys() == files(alone, "index").keys() != set()
    for position in range(8):
        ours, theirs = (index.read_index(each, "firm_years", position) for each in (shared, alone))
        assert ours is theirs is None or ours.equals(theirs)


def test_an_index_that_one_task_gives_up_is_left_out_whole(run, monkeypatch):
    counted = index._counted

    def crowded(column, chunk):
        entries = counted(column, chunk)
        return entries[[0] * 2000] if (column.name, chunk) == ("firm", 1) else entries

    monkeypatch.setattr(index, "_counted", crowded)
    monkeypatch.setattr(index, "MOST_ENTRIES", 3000)
    result = run(partitions=13)
    firm, year = (index.read_index(result, "firm_years", position) for position in (0, 2))
    assert (firm, year["rows"].sum()) == (None, result.table("firm_years").height)


def test_every_file_of_a_result_is_on_the_disk_before_its_receipt(run, monkeypatch):
    flushed = []
    monkeypatch.setattr(os, "fsync", lambda file: flushed.append(os.fstat(file).st_ino))
    result = run()
    root = Path(result.storage.url)
    receipt = (root / "outputs" / result.key / "0.json").stat().st_ino
    before = flushed[: flushed.index(receipt)]
    assert {(root / key).stat().st_ino for key in result.receipt.all_keys()} <= {*before}
