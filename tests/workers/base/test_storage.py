import os
import shutil
import socket

import pytest

from obligor_workers.base.errors import StorageError
from obligor_workers.base.passwords import masked
from obligor_workers.base.storage import open_storage


def test_a_file_appears_whole_or_not_at_all(tmp_path):
    storage = open_storage(str(tmp_path))
    storage.write("a/b", b"old")
    with pytest.raises(KeyboardInterrupt), storage.drafting() as draft:
        draft.write_bytes(b"half")
        raise KeyboardInterrupt
    assert [(file.key, file.size) for file in storage.files("")] == [("a/b", 3)]


def test_the_last_of_the_disk_is_left_to_the_job_store(tmp_path, monkeypatch):
    nearly_full = shutil.disk_usage(tmp_path)._replace(total=10**12, free=10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: nearly_full)
    with pytest.raises(StorageError, match="The disk is full"):
        open_storage(str(tmp_path)).write("a", b"x")


def test_credentials_have_no_place_in_a_storage_url():
    with pytest.raises(StorageError, match=r"s3://key:\*\*\*@bucket .*AWS_ACCESS_KEY_ID"):
        open_storage("s3://key:hush@bucket")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("redis://:hush@host:6379/0", "redis://:***@host:6379/0"),
        ("at postgresql://me:h@u/s:h@host/db now", "at postgresql://me:***@host/db now"),
        ("postgresql://me@corp:hush@host", "postgresql://me@corp:***@host"),
        ("postgresql://h/db?password=hush&a=1", "postgresql://h/db?password=***&a=1"),
        ("tcp://host:8786 or ask me@example.org", "tcp://host:8786 or ask me@example.org"),
    ],
)
def test_passwords_are_masked(text, shown):
    assert masked(text) == shown


def test_a_durable_file_is_flushed_with_the_folders_that_lead_to_it(tmp_path, monkeypatch):
    flushed = set()
    monkeypatch.setattr(os, "fsync", lambda descriptor: flushed.add(os.fstat(descriptor).st_ino))
    storage = open_storage(str(tmp_path))
    storage.write("a/b/passing", b"1", durable=False)
    assert not flushed
    storage.write("a/b/c", b"1")
    assert flushed == {(tmp_path / name).stat().st_ino for name in ("", "a", "a/b", "a/b/c")}


def test_an_object_store_that_is_silent_is_given_up(monkeypatch):
    monkeypatch.setattr("obligor_workers.base.storage.SILENT_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{silent.getsockname()[1]}")
        for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
            monkeypatch.setenv(name, "testing")
        monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        with pytest.raises(StorageError, match=r"Cannot reach the storage.*timeout"):
            open_storage("s3://risk/prefix").read("a")
