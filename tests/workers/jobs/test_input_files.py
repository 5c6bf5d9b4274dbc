import hashlib
import os
import random
import subprocess
import sys
import threading
import time

import pytest

from obligor import InputError
from obligor_workers.base.storage import open_storage
from obligor_workers.jobs import hashing, input_files
from obligor_workers.jobs.input_files import describe_files, display_names, find_files, keep_file


@pytest.fixture
def folder(tmp_path):
    for name in ("b.csv", "2020/a.csv", "[1].csv", ".DS_Store", "~$b.xlsx", ".git/c.csv"):
        (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "data" / name).write_text(name)
    return tmp_path


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("data", ["2020/a.csv", "[1].csv", "b.csv"]),
        ("data/*.csv", ["[1].csv", "b.csv"]),
        ("data/[1].csv", ["[1].csv"]),
    ],
)
def test_finds_a_folder_a_glob_or_a_file(folder, pattern, names):
    assert display_names(find_files(pattern, folder)) == names


def test_a_missing_file_is_named(folder):
    with pytest.raises(InputError, match=r"no file found at .*c\.csv"):
        find_files("data/c.csv", folder)


def test_a_kept_file_is_safe_from_edits_and_another_notices_them(folder):
    path, storage = folder / "data" / "b.csv", open_storage(str(folder / "storage"))
    (in_place,) = describe_files([path])
    kept = keep_file(in_place, storage)
    path.write_text("edited")
    with kept.opened(storage) as copy:
        assert copy.read().decode() == "b.csv"
    with pytest.raises(InputError, match="changed while"), in_place.opened(storage):
        pass


def test_a_remembered_hash_lasts_until_any_edit(folder, monkeypatch):
    monkeypatch.setattr(hashing, "WORTH_REMEMBERING_BYTES", 0)
    monkeypatch.setattr(hashing, "SETTLING_SECONDS", 0.05)
    path, memory = folder / "data" / "b.csv", open_storage(str(folder / "storage"))
    before = path.stat()
    time.sleep(0.1)
    first = describe_files([path], memory)
    with monkeypatch.context() as patch:
        patch.delattr(hashing, "_sha256")
        assert describe_files([path], memory) == first

    path.write_text("c.csv")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    time.sleep(0.1)
    assert describe_files([path], memory)[0].sha256 == hashlib.sha256(b"c.csv").hexdigest()


def test_only_the_new_file_of_a_folder_is_hashed_whatever_else_is_read_there(tmp_path, monkeypatch):
    monkeypatch.setattr(hashing, "WORTH_REMEMBERING_BYTES", 0)
    monkeypatch.setattr(hashing, "SETTLING_SECONDS", -1)
    memory = open_storage(str(tmp_path / "storage"))
    *days, rates = (tmp_path / name for name in ("1.csv", "2.csv", "3.csv", "rates.csv"))
    for path in (*days, rates):
        path.write_text(path.name)
    describe_files(days[:2], memory)
    describe_files([rates], memory)
    expected, read, sha256 = describe_files(days), [], hashing._sha256
    monkeypatch.setattr(
        hashing, "_sha256", lambda *file: read.append(file[0].name) or sha256(*file)
    )
    assert describe_files(days, memory) == expected
    assert read == [str(days[2])]


def test_a_list_of_paths_and_a_path_from_windows(tmp_path):
    (tmp_path / "data").mkdir()
    files = [tmp_path / "data" / name for name in ("b.csv", "a.csv")]
    for file in files:
        file.write_text("x")
    assert find_files(["data\\b.csv", "data/*.csv"], tmp_path) == files
    for path, words in {
        "C:\\data\\a.csv": "C: is a Windows drive",
        "data\tables.csv": "a backslash starts a special character",
        "data/A.CSV": "Did you mean 'a.csv'",
    }.items():
        with pytest.raises(InputError, match=words):
            find_files(path, tmp_path)


def test_a_file_that_is_being_hashed_ahead_is_not_hashed_again(folder, monkeypatch):
    for module in (hashing, input_files):
        monkeypatch.setattr(module, "WORTH_REMEMBERING_BYTES", 0)
    monkeypatch.setattr(hashing, "SETTLING_SECONDS", -1)
    begun, threads, sha256 = threading.Event(), [], hashing._sha256

    def slowly(*file):
        threads.append(threading.current_thread())
        begun.set()
        time.sleep(0.2)
        return sha256(*file)

    monkeypatch.setattr(hashing, "_sha256", slowly)
    (folder / "job.toml").write_text('study = "merton"\ninputs = { prices = "data/b.csv" }')
    memory = open_storage(str(folder / "storage"))
    input_files.hash_ahead(folder / "job.toml", memory)
    assert begun.wait(10)
    (found,) = describe_files([folder / "data" / "b.csv"], memory)
    assert found.sha256 == hashlib.sha256(b"b.csv").hexdigest()
    assert [thread.name for thread in threads] == ["obligor-hashing"]


def test_hashing_ahead_needs_none_of_the_slow_libraries():
    program = "import sys, obligor_workers.jobs.input_files; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert {"numpy", "polars"}.isdisjoint(loaded)


@pytest.mark.parametrize("size", [0, 63, 64, 65, 128, 1000])
def test_a_hash_in_steps_is_that_of_the_whole(tmp_path, monkeypatch, size):
    monkeypatch.setattr(hashing, "STEP_BYTES", 64)
    content = random.Random(size).randbytes(size)
    (tmp_path / "a.csv").write_bytes(content)
    assert describe_files([tmp_path / "a.csv"])[0].sha256 == hashlib.sha256(content).hexdigest()


@pytest.mark.parametrize("pattern", ["_in/data", "_in/data/**/*"])
def test_unfinished_work_is_passed_over_but_a_folder_that_is_spelt_out_is_not(tmp_path, pattern):
    unfinished = ("_temporary/0/b.csv", "b.csv.part", "c.TMP", "d.tmp/e.csv", "f.csv.crdownload")
    for name in ("a.csv", "_year=2020/a.csv", *unfinished):
        (path := tmp_path / "_in" / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(name)
    assert display_names(find_files(pattern, tmp_path)) == ["_year=2020/a.csv", "a.csv"]
