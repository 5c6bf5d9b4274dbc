import os
from unittest.mock import patch

import pytest
from hypothesis import settings
from locket import lock_file

from obligor_workers.jobs import plan
from tests.databases import Warehouse, mariadb
from tests.scheduler.rig import postgres
from tests.support import ROOT, obligor_command, require

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Tests that wait for servers go first, so that none is left to run alone at the end."""
    slow = "test_crashes.py", "test_hangs.py", "test_engines.py", "test_browser.py"
    items.sort(key=lambda item: (item.path.name not in slow, "models" in item.path.parts))


@pytest.fixture(scope="session", autouse=True)
def obligor_home(tmp_path_factory):
    """Keep every test away from the user's own store and storage."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("OBLIGOR_")]:
            patch.delenv(name)
        home = tmp_path_factory.mktemp("home")
        patch.setenv("OBLIGOR_HOME", str(home))
        yield home


@pytest.fixture(scope="session", autouse=True)
def documented_statuses():
    """Whichever test gets a study to write a status also checks that its page explains it."""
    verify_rows = plan.verify_rows

    def verify(tables, options, name, frame):
        for table in tables:
            if table.name == name and "status" in frame:
                assert set(frame["status"]) <= {"ok", *table.statuses}, name
        verify_rows(tables, options, name, frame)

    with patch.object(plan, "verify_rows", verify):
        yield


@pytest.fixture(scope="session")
def shared():
    """Real data that may not be shipped, in a folder beside the checkout."""
    data = ROOT.parent / "shared" / "data"
    require(data.is_dir(), "the real test data is not in ../shared/data", "REQUIRE_REAL_DATA")
    return data


@pytest.fixture(scope="session")
def demos(tmp_path_factory, worker_id):
    """What `obligor demo` leaves, made once for all test processes. Do not write to it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "demos"
    with lock_file(folder.with_suffix(".lock")):
        if not folder.exists():
            done = obligor_command("demo", "--out", folder)
            assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="session")
def new_postgres():
    with postgres() as create:
        yield create


@pytest.fixture(scope="session")
def new_mariadb():
    with mariadb() as create:
        yield create


@pytest.fixture(params=["sqlite", "postgres", "mariadb"])
def warehouse(request, tmp_path, monkeypatch):
    """An empty database of each kind, as the connection "warehouse". It is not yet writable."""
    if request.param == "sqlite":
        (tmp_path / "warehouse.sqlite").touch()
        url = f"sqlite:///{tmp_path / 'warehouse.sqlite'}"
    else:
        url = request.getfixturevalue(f"new_{request.param}")()
    monkeypatch.setenv("OBLIGOR_CONNECTION_WAREHOUSE", url)
    return Warehouse(request.param, url)
