"""Deliveries of whole jobs: on a server, and in the foreground."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest

import obligor
from obligor_scheduler.delivery import folders, foreground
from obligor_scheduler.delivery.destinations import read_destinations
from obligor_scheduler.delivery.outlets import Outlets
from obligor_scheduler.maintenance.retention import apply_retention
from obligor_scheduler.server import coordinator, delivering
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import deliveries, outbox
from obligor_workers.base.errors import InputError
from tests.scheduler.drills import finished
from tests.scheduler.gauges import coordinating, gauge, kinds
from tests.scheduler.listeners import mailbox
from tests.scheduler.rig import INJECTED
from tests.support import obligor_command, program
from tests.webui.support import web_client

TABLE = {"table": "totals", "connection": "reports", "into": "totals"}
FOLDER = {"folder": "morning"}

# Delivers what is due, and is killed at the given call of the given function.
KILLED = """
import datetime, os, pathlib, pydoc, signal, sys
from obligor_scheduler.delivery.outlets import Outlets
from obligor_scheduler.server.delivering import deliver_next
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import deliveries

module, _, name = sys.argv[1].rpartition(".")
work = getattr(pydoc.locate(module), name)
def work_and_die(*arguments):
    work(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)
setattr(pydoc.locate(module), name, work_and_die)
deliveries.LEASE = datetime.timedelta(seconds=0.01)
deliver_next(Service(outlets=Outlets([pathlib.Path(sys.argv[2])])))
"""


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture
def reports(tmp_path, monkeypatch):
    """A function that queries the writable connection "reports"."""
    monkeypatch.setenv("OBLIGOR_CONNECTION_REPORTS", f"sqlite:///{tmp_path}/reports.sqlite")
    monkeypatch.setenv("OBLIGOR_CONNECTION_WAREHOUSE", f"sqlite:///{tmp_path}/warehouse.sqlite")
    monkeypatch.setenv("OBLIGOR_WRITABLE", "reports")

    def run(statement):
        with closing(sqlite3.connect(tmp_path / "reports.sqlite")) as connection:
            return connection.execute(statement).fetchall()

    return run


@pytest.fixture
def server(tmp_path, out, reports, monkeypatch):
    """Its coordinator only runs jobs, so that a test decides when deliveries are made."""
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(coordinator, "delivering", lambda service: {})
    monkeypatch.setattr(outbox, "FIRST_PAUSE", timedelta(0))
    with mailbox() as box:
        named = read_destinations([f"committee={box.url},gone@example.org"])
        with Service(outlets=Outlets([out], named)) as service:
            service.box = box
            yield service


def done(server, *deliver, value=6):
    with coordinating(server):
        return finished(server, server.jobs.submit(gauge(server, value, deliver=deliver))).id


def send(server, times=1):
    for _ in range(times):
        delivering.deliver_next(server)


def states(server, job_id):
    return [each.state for each in server.deliveries.of_job(job_id)]


def total_in(folder):
    return float((folder / "tables/totals.csv").read_text().split()[1])


def test_a_stale_run_says_so_in_all_that_it_delivers(server, out, reports, tmp_path):
    attach = ["report.pdf", "tables/totals.csv"]
    request = gauge(server, deliver=[TABLE, FOLDER, {"notify": "committee", "attach": attach}])
    server.schedules.add(request, cron="@yearly", max_age="1d")
    with coordinating(server):
        finished(server, server.schedules.run_now(1))
    send(server, 3)
    assert states(server, 1) == ["delivered"] * 3
    ((total, job, alert),) = reports("SELECT * FROM totals")
    assert (total, job) == (6, server.deliveries.of_job(1)[0].identifier)
    assert "cannot be shown to be under 1d old" in alert
    for name in ("ALERT.txt", "report.html", "manifest.json"):
        assert alert in (out / "morning" / name).read_text("utf-8")
    assert "This is not a good run." in web_client(server).get("/jobs/1").text
    mail = server.box.received[0]
    assert "stale" in mail["Subject"]
    assert alert in mail.get_body(("plain",)).get_content()
    pdf, table = (part.get_payload(decode=True) for part in mail.iter_attachments())
    assert table.split() == [b"sum", b"6.0"]
    text = subprocess.check_output([program("pdftotext"), "-", "-"], input=pdf)
    assert b"This is not a good run." in text


def test_a_failed_delivery_alerts_once_is_retried_and_reaches_each_recipient_once(server):
    server.box.refusing.add("gone@example.org")
    job = done(server, {"notify": "committee", "attach": []})
    send(server, 3)
    (status,) = server.deliveries.of_job(job)
    assert (status.state, status.failures, server.jobs.get(job).state) == ("failed", 3, "succeeded")
    assert apply_retention(server, None, 0) == 0
    server.box.refusing.clear()
    send(server, 2)
    assert server.box.reached == ["risk@example.org", "gone@example.org"]
    assert kinds(server) == ["undelivered", "delivered"]
    server.deliveries.send_again(job, by="ada")
    send(server)
    assert (len(server.box.reached), server.audit.find().items[0].action) == (4, "resent")


def test_a_delivery_is_given_up_in_the_end_and_can_be_sent_again(server, reports, monkeypatch):
    job = done(server, TABLE)
    reports("CREATE TABLE totals (mine)")
    monkeypatch.setattr(deliveries, "STALE", timedelta(0))
    send(server, 2)
    (status,) = server.deliveries.of_job(job)
    assert (status.failures, status.next_attempt_at) == (1, None)
    reports("DROP TABLE totals")
    server.deliveries.send_again(job, 1)
    send(server)
    assert reports("SELECT sum FROM totals") == [(6,)]


def test_an_older_result_never_replaces_a_newer_one_unasked(server, out):
    older = server.jobs.cancel(server.jobs.submit(gauge(server, 1, deliver=[FOLDER])).id).id
    done(server, FOLDER, value=2)
    send(server)
    with coordinating(server):
        finished(server, server.jobs.retry(older))
    send(server)
    assert (states(server, older), total_in(out / "morning")) == (["superseded"], 2)
    server.deliveries.send_again(older)
    send(server)
    assert total_in(out / "morning") == 1


def test_only_one_of_many_servers_takes_what_goes_to_one_place(server):
    for _ in range(2):
        done(server, TABLE)
    with ThreadPoolExecutor(6) as pool:
        taken = list(filter(None, pool.map(lambda _: server.deliveries.take(), range(6))))
    assert [attempt.job_id for attempt in taken] == [1]


@pytest.mark.parametrize(
    ("target", "after", "seen"),
    [
        (TABLE, "tables._insert", 1),
        (FOLDER, "folders._carry_over", 1),
        (FOLDER, "folders._exchange", 2),
    ],
)
def test_a_server_killed_in_the_middle_leaves_one_whole_copy(
    server, out, reports, target, after, seen
):
    def delivered():
        if target is FOLDER:
            return total_in(out / "morning")
        ((total,),) = reports("SELECT sum FROM totals")
        return total

    delivery = target if target is FOLDER else target | {"mode": "replace"}
    done(server, delivery, value=1)
    send(server)
    job = done(server, delivery, value=2)
    command = [sys.executable, "-c", KILLED, f"obligor_scheduler.delivery.{after}", out]
    killed = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(INJECTED)}, check=False)
    assert (killed.returncode, delivered()) == (-signal.SIGKILL, seen)
    send(server)
    assert (states(server, job), delivered()) == (["delivered"], 2)
    assert len(list(out.iterdir())) == (target is FOLDER)


@pytest.mark.parametrize("in_one_step", [True, False])
def test_a_folder_is_replaced_whole_but_keeps_what_people_added(
    server, out, monkeypatch, in_one_step
):
    if not in_one_step:
        monkeypatch.setattr(folders.ctypes, "CDLL", lambda name: None)
    done(server, FOLDER | {"formats": ["parquet"]}, value=1)
    send(server)
    (out / "morning/tables/notes.txt").write_text("Mine.")
    job = done(server, FOLDER, value=2)
    send(server)
    names = sorted(path.name for path in (out / "morning/tables").iterdir())
    assert (names, total_in(out / "morning")) == (["exclusions.csv", "notes.txt", "totals.csv"], 2)
    manifest = json.loads((out / "morning/manifest.json").read_text("utf-8"))
    assert manifest["delivery"]["obligor_job"] == server.deliveries.of_job(job)[0].identifier
    assert list(out.iterdir()) == [out / "morning"]


@pytest.mark.parametrize(
    ("deliver", "words"),
    [
        ([TABLE | {"connection": "warehouse"}], "not writable"),
        ([TABLE | {"table": "total"}], "Did you mean 'totals'"),
        ([TABLE, TABLE | {"table": "exclusions"}], "the second would undo the first"),
        ([{"folder": "../elsewhere"}], "outside those that may be written"),
        ([{"folder": "link/in"}], "outside those that may be written"),
        ([{"folder": "."}], "needs one of its own"),
        ([{"folder": "theirs"}], "did not deliver"),
        ([FOLDER | {"formats": ["word"]}], "no format 'word'"),
        ([{"notify": "comittee"}], "Did you mean 'committee'"),
        ([{"notify": "committee", "attach": ["../../etc/passwd"]}], "no file"),
    ],
)
def test_a_delivery_that_could_not_be_made_is_refused_with_its_job(server, out, deliver, words):
    (out / "link").symlink_to(out.parent)
    (out / "theirs").mkdir()
    (out / "theirs/keep.txt").touch()
    request = gauge(server, deliver=deliver)
    with pytest.raises(InputError, match=words):
        server.jobs.submit(request)
    with pytest.raises(InputError, match=words):
        server.schedules.add(request, cron="@daily")


def test_what_is_writable_is_asked_again_when_a_delivery_is_made(server, out, monkeypatch):
    job = done(server, TABLE, FOLDER)
    monkeypatch.setattr(outbox, "FIRST_PAUSE", timedelta(hours=1))
    monkeypatch.delenv("OBLIGOR_WRITABLE")
    server.outlets = replace(server.outlets, folders=())
    send(server, 2)
    assert (states(server, job), list(out.iterdir())) == (["failed"] * 2, [])


@pytest.mark.parametrize(
    ("delivery", "words"),
    [
        ({"folder": "postgresql://ada:secret@127.0.0.1/risk"}, "takes no URL"),
        ({"connection": "reports", "table": "totals"}, "'into'"),
        (FOLDER | {"notify": "committee"}, "give one place"),
        (FOLDER | {"mode": "append"}, "'mode' does not go with 'folder'"),
        ({"foldr": "x"}, "Did you mean 'folder'"),
    ],
)
def test_a_misstated_delivery_is_explained(delivery, words):
    with pytest.raises(InputError, match=words) as refusal:
        obligor.run("gauge", {"numbers": "absent.csv"}, deliver=[delivery])
    assert "secret" not in str(refusal.value)


def test_a_check_refuses_what_a_run_would(tmp_path, reports):
    (tmp_path / "job.toml").write_text(
        'study = "gauge"\n[inputs]\nnumbers = "numbers.csv"\n'
        '[[deliver]]\ntable = "totals"\nconnection = "warehouse"\ninto = "totals"\n'
    )
    for work in (obligor.check, obligor.run):
        with pytest.raises(InputError, match=r"deliver\.0: .* not writable"):
            work(tmp_path / "job.toml")


def test_a_run_in_the_foreground_saves_its_result_and_fails_with_its_delivery(
    tmp_path, reports, monkeypatch
):
    monkeypatch.setattr(foreground, "RETRY_SECONDS", ())
    (tmp_path / "numbers.csv").write_text("value\n6\n0\n")
    (tmp_path / "job.toml").write_text(
        'study = "gauge"\n[inputs]\nnumbers = "numbers.csv"\n'
        '[[deliver]]\ntable = "totals"\nconnection = "reports"\ninto = "totals"\n'
        '[[deliver]]\nfolder = "morning"\n'
    )
    reports("CREATE TABLE totals (mine)")
    environment = os.environ | {"PYTHONPATH": str(INJECTED)}
    ran = obligor_command("run", tmp_path / "job.toml", "--out", tmp_path / "o", env=environment)
    assert (ran.returncode, "The drill is over." in ran.stdout) == (1, True)
    assert "The delivery to the table totals of reports failed." in ran.stderr
    assert total_in(tmp_path / "o") == total_in(tmp_path / "morning") == 6
    with pytest.raises(obligor.DeliveryError) as failure:
        obligor.run(tmp_path / "job.toml")
    assert failure.value.result.findings == ["The drill is over."]
    reports("DROP TABLE totals")
    for home in ("first", "first", "second"):
        monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path / home))
        obligor.run(tmp_path / "job.toml")
    assert reports("SELECT count(*), count(DISTINCT obligor_job) FROM totals") == [(2, 2)]
