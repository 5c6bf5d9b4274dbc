"""What each version left on disk, which every later release must open. Never write it anew."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.maintenance.cleaning import clean
from obligor_scheduler.server.coordinator import Coordinator
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import schema
from obligor_workers.jobs.results.export import export
from tests.scheduler.drills import NUMBERS, totals, totals_of
from tests.scheduler.keep_store import KEYED
from tests.webui.support import ROWS, web_client

VERSION_1 = Path(__file__).parent / "version_1"
SERVED = sorted(Path(__file__).parent.glob("version_*/served"))
BY_THE_CLOCK = {"seconds_queued", "next_times", "waiting"}

# Kills a migration before its first statement, then one before its second, until one gets through.
KILLING = """
import itertools, os, signal, sys
import alembic.command, psycopg, sqlalchemy as sa
from obligor_scheduler.store.database import Database

for last in itertools.count():
    if not os.fork():
        numbers = itertools.count()
        def step(*event):
            if next(numbers) == last:
                os.kill(os.getpid(), signal.SIGKILL)
        for event in ("before_cursor_execute", "commit"):
            sa.event.listen(sa.Engine, event, step)
        Database(sys.argv[1]).close()
        os._exit(0)
    if (status := os.waitstatus_to_exitcode(os.wait()[1])) != -signal.SIGKILL:
        print(last)
        sys.exit(status)
"""


def restore(kept, database, storage):
    """Returns the tokens' secrets, and what the API said before the store was kept."""
    kind = "postgresql" if "://" in database else "sqlite"
    script = (kept / f"{kind}.sql").read_text("utf-8")
    if kind == "sqlite":
        with closing(sqlite3.connect(database)) as connection:
            connection.executescript(script)
    else:
        with psycopg.connect(database) as connection:
            # A setting of the dumping session, which servers before 17 do not know.
            connection.execute(script.replace("SET transaction_timeout = 0;", ""))
    shutil.unpack_archive(kept / f"{kind}.tar.xz", storage, filter="data")
    said = json.loads((kept / f"{kind}.json").read_text("utf-8"))
    return said["secrets"], said["answers"]


def as_before(answer, before):
    """The answer without the fields that came later. Those that follow the clock are let be."""
    if isinstance(before, dict):
        moving = BY_THE_CLOCK | ({"stages"} if before.get("state") == "queued" else set())
        return {k: v if k in moving else as_before(answer[k], v) for k, v in before.items()}
    if isinstance(before, list):
        return [as_before(*pair) for pair in zip(answer, before, strict=True)]
    return answer


def signed_in(service, secret):
    web = web_client(service, require_tokens=True)
    web.set_cookie("obligor_token", secret)
    return web


def assert_whole(service, secrets, answers):
    with service.database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "obligor_version"})
        assert compare_metadata(context, schema.metadata) == []
    web = signed_in(service, secrets["ada"])
    for path, before in answers.items():
        assert as_before(web.get(f"/api/v1/{path}").json, before) == before, path
    tokens = {name: service.tokens.verify(secret) for name, secret in secrets.items()}
    roles = {name: token and token.role for name, token in tokens.items()}
    assert roles.items() <= {"ada": "admin", "gone": None, "bo": "analyst"}.items()


@pytest.mark.parametrize("kept", SERVED, ids=lambda kept: kept.parent.name)
def test_a_served_store_opens_whole_and_carries_on(kept, database, tmp_path):
    secrets, answers = restore(kept, database, tmp_path / "storage")
    with Service(database, str(tmp_path / "storage")) as service:
        clean(service, 0)
        assert_whole(service, secrets, answers)
        web, (queued, cancelled, *_) = signed_in(service, secrets["ada"]), service.jobs.find().items
        pages = "jobs", "jobs/2", "jobs/3", "jobs/2/tables/firm_years", "jobs/2/copy", "schedules/1"
        for page in (*pages, "storage", "api/v1/jobs/2/archive"):
            with web.get(f"/{page}") as answer:
                assert answer.status_code == 200, page
        assert service.jobs.result(2).table("firm_years").height == ROWS
        assert web.post("/api/v1/jobs", **KEYED).json["id"] == 1
        deeds = service.audit.find(subject="job", subject_id=cancelled.id).items
        assert [(e.actor, e.action) for e in deeds] == [("ada", "cancelled"), ("ada", "submitted")]

        with Coordinator(service, ThreadEngine(1)):
            assert totals_of(service, queued) == totals(2, factor=3)
            assert totals_of(service, service.jobs.retry(cancelled.id)) == totals(2, factor=2)
            assert totals_of(service, service.schedules.run_now(1)) == totals(2)
            rerun = service.locks.rerun(service.locks.lock(1).id)
            assert totals_of(service, rerun) == totals(2)
        assert service.locks.reproduction(rerun.id).same


def test_a_breach_and_a_pause_of_version_2_stand_without_a_new_alert(database, tmp_path):
    restore(SERVED[1], database, tmp_path / "storage")
    with Service(database, str(tmp_path / "storage")) as service:
        raised, limits = service.alerts.find().total, service.schedules.get(2).limits
        schedule = service.schedules.set_limits(2, limits)
        assert (schedule.paused, schedule.breaches["mean_pd"].side) == (True, "above")
        assert service.alerts.find().total == raised
        assert service.schedules.latest_job(2) == service.jobs.find(schedule_id=2).items[0].id


@pytest.mark.skipif(not hasattr(os, "fork"), reason="It forks.")
def test_a_migration_killed_at_any_statement_leaves_a_store_that_opens(database, tmp_path):
    secrets, answers = restore(SERVED[0], database, tmp_path / "storage")
    assert int(subprocess.check_output([sys.executable, "-c", KILLING, database])) > 20
    with Service(database, str(tmp_path / "storage")) as service:
        assert_whole(service, secrets, answers)
        assert service.audit.find(action="submitted").total == answers["jobs"]["total"]


def test_a_version_1_installation_carries_on(tmp_path):
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as database:
        database.executescript((VERSION_1 / "store.sql").read_text())
    shutil.unpack_archive(VERSION_1 / "storage.zip", tmp_path / "storage")

    with Service(str(tmp_path / "jobs.sqlite"), str(tmp_path / "storage")) as service:
        assert clean(service, 0).freed_bytes == 0
        queued, cancelled, succeeded = service.jobs.find().items
        assert totals_of(service, succeeded) == totals(2)
        export(service.jobs.result(succeeded.id), tmp_path / "out")
        assert "The drill is over." in (tmp_path / "out" / "report.html").read_text("utf-8")
        assert service.tokens.verify("obligor_example").name == "analyst"
        assert service.storage.read(service.datasets.get(1).file.key) == NUMBERS

        with Coordinator(service, ThreadEngine(1)):
            assert totals_of(service, queued) == totals(2, factor=3)
            assert totals_of(service, service.jobs.retry(cancelled.id)) == totals(2, factor=2)
            assert totals_of(service, service.schedules.run_now(1)) == totals(2, factor=3)
