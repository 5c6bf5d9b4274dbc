"""A real disk that another program has filled to the last byte."""

import subprocess
from contextlib import suppress

import httpx
import pytest

from tests.scheduler.rig import listens, until
from tests.support import OBLIGOR, free_port, obligor_command, require


@pytest.fixture
def disk(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    mounted = subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", folder], check=False
    )
    require(mounted.returncode == 0, "a small disk cannot be mounted without root")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk):
    with suppress(OSError), (disk / "filler").open("ab", buffering=0) as filler:
        while filler.write(bytes(4096)):
            pass


@pytest.mark.parametrize("has_store", [False, True])
def test_cleaning_frees_a_full_disk(disk, rig, has_store):
    def obligor(*arguments):
        home = {"OBLIGOR_HOME": str(disk / "home")}
        return obligor_command(*arguments, env=rig.environment | home, cwd=rig.folder)

    assert obligor("demo", "merton").returncode == 0
    assert not has_store or obligor("token", "create", "ada").returncode == 0
    fill(disk)
    spared = obligor("clean")
    assert spared.returncode == 1
    assert "`--keep-hours 0` frees that" in spared.stdout
    assert "still full" in spared.stderr
    freed = obligor("clean", "--keep-hours", 0)
    assert freed.returncode == 0, freed.stderr
    assert obligor("token", "create", "bob").returncode == 0


def test_a_server_says_what_is_full(disk, rig):
    port = free_port()
    full = {"TMPDIR": str(disk), "OBLIGOR_STORAGE": str(disk / "storage")}
    rig.start("server", *OBLIGOR, "serve", "--port", port, **full)
    until(lambda: listens(port))
    with httpx.Client(base_url=f"http://127.0.0.1:{port}/api/v1", trust_env=False) as web:
        until(lambda: web.get("/health").json()["status"] == "ok")
        fill(disk)
        until(lambda: web.get("/health").json()["status"] == "degraded")
        assert "disk is full" in web.get("/workers").json()["problem"]
        refused = web.post("/datasets?name=a.csv", content=bytes(2_000_000))
    assert refused.status_code == 503
    assert "temporary folder is full" in refused.text
