import pytest

from obligor_scheduler.running import active_job
from obligor_scheduler.server.service import Service
from obligor_workers import studies
from tests.scheduler.rig import INJECTED, Rig


@pytest.fixture(autouse=True)
def drill_study(monkeypatch):
    monkeypatch.setattr(studies, "__path__", [*studies.__path__, str(INJECTED / "studies")])


@pytest.fixture
def quick_retries(monkeypatch):
    monkeypatch.setattr(active_job, "RETRY_SECONDS", (0.01,) * len(active_job.RETRY_SECONDS))


@pytest.fixture
def rig(tmp_path):
    with Rig(tmp_path) as started:
        yield started
    for log in sorted(tmp_path.glob("*.log")):
        print(f"--- {log.name}\n{log.read_text()[-6000:]}")


@pytest.fixture
def s3(rig, monkeypatch):
    """The bucket "risk" on moto, and the environment that leads to it."""
    import s3fs

    access = rig.s3()
    for name, value in access.items():
        monkeypatch.setenv(name, value)
    s3fs.S3FileSystem.clear_instance_cache()
    s3fs.S3FileSystem().mkdir("risk")
    yield access
    s3fs.S3FileSystem.clear_instance_cache()


@pytest.fixture
def service(tmp_path, monkeypatch):
    """On SQLite, in the home that the rig's processes have too."""
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path / "home"))
    with Service(allowed_folders=[tmp_path / "allowed"]) as opened:
        yield opened


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "jobs.sqlite")
    return request.getfixturevalue("new_postgres")()


@pytest.fixture
def store(database, tmp_path):
    """A service on each of the two databases."""
    (tmp_path / "allowed").mkdir()
    with Service(database, str(tmp_path / "storage"), allowed_folders=[tmp_path / "allowed"]) as s:
        yield s
