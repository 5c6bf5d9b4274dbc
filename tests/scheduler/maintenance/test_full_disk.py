"""Cleaning when it is needed most. `make test-deploy` does it on a disk that is really full."""

import pytest

from obligor_scheduler.errors import Unavailable
from obligor_scheduler.maintenance import cleaning
from obligor_workers.base.errors import StorageError
from tests.scheduler.drills import request


def test_unused_files_go_although_the_store_cannot_be_opened(service, monkeypatch):
    def full():
        raise Unavailable("database or disk is full")

    job = service.jobs.submit(request(service))
    service.storage.write(unused := f"outputs/{'0' * 32}/0.json", b"12345")
    monkeypatch.setattr(cleaning, "Service", full)
    with pytest.raises(Unavailable):
        cleaning.clean_installation(0)
    monkeypatch.setattr(cleaning, "is_full", lambda path: True)
    assert cleaning.clean_installation(0).freed_bytes == 5
    assert not service.storage.exists(unused)
    assert service.storage.exists(service.jobs.get(job.id).job.inputs["numbers"].files[0].key)


def test_a_mistyped_bucket_is_named(s3, monkeypatch):
    monkeypatch.setenv("OBLIGOR_STORAGE", "s3://riks/obligor")
    with pytest.raises(StorageError, match="s3://riks/obligor does not exist"):
        cleaning.clean_installation(0)
