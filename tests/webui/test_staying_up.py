"""Whatever one user asks for, the server still answers the others."""

import errno
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from urllib.parse import urlsplit

import httpx
import pytest
from waitress import buffers
from werkzeug.exceptions import ServiceUnavailable

from obligor_scheduler.server import storage_watch
from obligor_webui import heavy_files, lanes
from obligor_webui.app import create_app
from obligor_webui.heavy_files import HeavyFiles
from obligor_webui.settings import Settings
from obligor_workers.base.storage import FolderStorage
from tests.scheduler.rig import until
from tests.webui.support import serving


def write_slowly(log, path):
    with log.open("a") as started:
        started.write(".")
    until(log.with_suffix(".go").exists)
    path.write_text(log.stem)


@pytest.fixture
def files():
    made = HeavyFiles()
    yield made
    made.close()


def test_equal_requests_share_a_file_and_few_are_made_at_once(files, tmp_path):
    def fetch(name):
        write = partial(write_slowly, tmp_path / f"{name}.log")
        with files.open(name, ".txt", write, lambda: False) as file:
            return file.read().decode()

    with ThreadPoolExecutor(6) as clients:
        fetched = clients.map(fetch, "abcabc")
        until(lambda: len(list(tmp_path.glob("*.log"))) == heavy_files.AT_ONCE)
        time.sleep(0.5)
        assert len(list(tmp_path.glob("*.log"))) == heavy_files.AT_ONCE
        for name in "abc":
            (tmp_path / f"{name}.go").touch()
        assert list(fetched) == list("abcabc")
    assert fetch("a") == "a"
    assert [log.read_text() for log in tmp_path.glob("*.log")] == ["."] * 3


def test_a_file_that_nobody_waits_for_is_given_up(files, tmp_path, monkeypatch):
    monkeypatch.setattr(heavy_files, "UNWANTED_SECONDS", 0.1)
    for name in "ab":
        log = tmp_path / f"{name}.log"
        with pytest.raises(ServiceUnavailable):
            files.open(name, ".txt", partial(write_slowly, log), log.exists)
    (tmp_path / "c.go").touch()
    with files.open("c", ".txt", partial(write_slowly, tmp_path / "c.log"), lambda: False) as file:
        assert file.read() == b"c"


def test_the_quick_lane_names_real_routes(service):
    assert create_app(service, Settings()).view_functions.keys() >= lanes.QUICK


def test_health_and_the_job_list_answer_while_the_storage_is_silent(history, monkeypatch):
    answer, waiting = threading.Event(), []
    read = FolderStorage.read

    def silent(storage, *key):
        waiting.append(key)
        answer.wait(60)
        return read(storage, *key) if key else None

    monkeypatch.setattr(FolderStorage, "read", silent)
    monkeypatch.setattr(FolderStorage, "probe", silent)
    monkeypatch.setattr(storage_watch, "SILENT_SECONDS", 0)
    monkeypatch.setattr(storage_watch, "FRESH_SECONDS", 0)
    paths = ["/jobs/1", "/api/v1/jobs/1/files/tables/firm_years.xlsx"]
    with serving(history) as url, ExitStack() as held:
        held.callback(answer.set)
        for path in paths * (max(lanes.THREADS.values()) + 1):
            address = urlsplit(url).hostname, urlsplit(url).port
            request = f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n"
            held.enter_context(socket.create_connection(address)).sendall(request.encode())
        until(lambda: waiting)
        with httpx.Client(base_url=url, trust_env=False, timeout=20) as web:
            assert web.get("/api/v1/health").json() == {"status": "degraded"}
            assert "does not answer" in web.get("/api/v1/workers").json()["problem"]
            assert web.get("/api/v1/jobs").json()["total"] == 3
            assert "Two years" in web.get("/jobs").text


def test_an_upload_is_answered_when_the_temporary_folder_is_full(service, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(buffers.TempfileBasedBuffer, "newfile", full)
    with serving(service) as url, httpx.Client(base_url=url, trust_env=False) as web:
        refused = web.post("/api/v1/datasets?name=a.csv", content=bytes(2_000_000))
    assert refused.status_code == 503
    assert "temporary folder is full" in refused.json()["error"]["message"]
    assert service.datasets.find().total == 0
