"""`obligor serve`, and the commands that talk to it."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import polars as pl
import pytest

from obligor.cli import main
from obligor_scheduler.server.service import Service
from obligor_workers import studies
from tests.scheduler.rig import INJECTED
from tests.support import OBLIGOR
from tests.webui.support import ROWS, coordinating, csv, open_service, panel, serving, wait_until


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs the command line in this process, and gives what it printed."""

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["obligor", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        printed = "".join(capsys.readouterr())
        assert ended.value.code == status, printed
        return printed

    return run


@pytest.fixture
def job_file(tmp_path):
    (tmp_path / "firms.csv").write_bytes(csv())
    (tmp_path / "job.toml").write_text('study = "merton"\n[inputs]\nfundamentals = "firms.csv"')
    return tmp_path / "job.toml"


@pytest.mark.skipif(os.name == "nt", reason="It stops the server with SIGTERM.")
def test_waiting_rides_out_a_restart_of_the_server(command, job_file, tmp_path, monkeypatch):
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("OBLIGOR_PROCESSES", "1")
    monkeypatch.setenv("OBLIGOR_TOKEN", command("token", "create", "ada").strip())
    # Without these columns there are no regressions, whose libraries are slow to load.
    (tmp_path / "firms.csv").write_bytes(csv(panel().drop("book_equity", "sales")))
    with ThreadPoolExecutor() as pool:
        # The first server has no coordinator, so the job cannot end before the restart.
        with Service() as service, serving(service) as url:
            monkeypatch.setattr(service.jobs, "get", asked := Mock(wraps=service.jobs.get))
            waiting = pool.submit(
                command, "submit", job_file, "--url", url, "--out", tmp_path / "out"
            )
            wait_until(lambda: asked.called or waiting.done())
        serve = [*OBLIGOR, "serve", "--port", url.rpartition(":")[2], "--require-tokens"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert url in server.stdout.readline()
                assert "report.html" in waiting.result()
                assert "ada" in command("jobs", "--url", url, "--state", "succeeded")
            finally:
                server.terminate()
    assert server.returncode == 0
    assert pl.read_csv(tmp_path / "out" / "tables" / "firm_years.csv").height == ROWS


def test_jobs_and_schedules_from_the_command_line(command, job_file, tmp_path, monkeypatch):
    with open_service(tmp_path) as service, serving(service) as url:
        monkeypatch.setenv("OBLIGOR_URL", url)
        assert command("jobs") == "No jobs.\n"
        assert f"{url}/jobs/1" in command("submit", job_file, "--name", "Red \x1b[31m")
        assert command("jobs").splitlines()[1].endswith("local  Red  [31m")
        assert "No coordinator" in command("jobs", 1)
        assert "Job 1 cancelled" in command("cancel", 1)
        assert "was cancelled" in command("jobs", 1, "--wait", status=1)
        assert "Job 1 queued" in command("retry", 1)
        assert "Cancel it first" in command("delete", 1, status=1)
        assert "--out" in command("submit", job_file, "--format", "excel", status=2)
        assert "is a file" in command("submit", job_file, "--out", job_file, status=2)

        add = "schedule", "add", job_file, "--cron"
        assert "leads outside" in command(*add, "@daily", status=2)
        assert "Give minute, hour" in command(*add, "often", "--upload", status=2)
        assert "06:30+09:00" in command(*add, "30 6 * * *", "--timezone", "Asia/Tokyo", "--upload")
        assert "is paused" in command("schedule", "pause", 1)
        assert "Asia/Tokyo  paused" in command("schedule", "list")
        assert "runs next" in command("schedule", "resume", 1)
        assert "Job 2 queued" in command("schedule", "run", 1)
        command("schedule", "remove", 1)
        assert command("schedule", "list") == "No schedules.\n"


def test_asking_about_a_failed_job_succeeds_and_waiting_for_it_does_not(
    command, job_file, tmp_path
):
    (tmp_path / "firms.csv").write_bytes(csv(panel().drop("firm")))
    with open_service(tmp_path) as service, serving(service) as url, coordinating(service):
        command("submit", job_file, "--url", url, "--wait", status=2)
        assert "Job 1 failed" in command("jobs", 1, "--url", url)
        command("jobs", 1, "--url", url, "--wait", status=2)


def test_locks_limits_and_the_audit_log_from_the_command_line(command, tmp_path, monkeypatch):
    monkeypatch.setattr(studies, "__path__", [*studies.__path__, str(INJECTED / "studies")])
    (tmp_path / "numbers.csv").write_text("value\n1\n2\n")
    (job_file := tmp_path / "job.toml").write_text(
        "study = 'gauge'\ninputs.numbers = 'numbers.csv'"
    )
    with open_service(tmp_path) as service, serving(service) as url, coordinating(service):
        monkeypatch.setenv("OBLIGOR_URL", url)
        command("submit", job_file, "--wait")
        command("lock", 1, "--reason", "Filed.")
        assert "is locked" in command("delete", 1, status=1)
        assert "the same as job 1's" in command("rerun", 1)
        monkeypatch.setenv("GAUGE_DRIFT", "0.5")
        assert "totals: Columns that changed" in command("rerun", 1, status=1)
        assert " yes " in command("storage")
        command("unlock", 1)
        command("delete", 1)
        log = command("audit", "--job", 1, "--by", "local").splitlines()[1:]
        assert [line.split()[3] for line in log] == ["deleted", "unlocked", "locked", "submitted"]

        add = "schedule", "add", job_file, "--upload", "--cron", "@yearly", "--alert-above"
        for wrong in ("sum", "sum=", "sum=nan", "sum=1,5", "sun=1"):
            command(*add, wrong, status=2)
        command(*add, "sum=8%")
        shown = command("schedule", "limits", 1, "--alert-below", "sum=0")
        assert shown.split()[-5:] == ["sum", "0.0", "0.08", "-", "-"]
        assert command("schedule", "limits", 1, "--clear") == "No limits.\n"


def test_a_token_takes_a_role_and_an_end(command, tmp_path, monkeypatch):
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path))
    command("token", "create", "bo", "--role", "viewer", "--expires", "2999-01-31")
    command("token", "create", "cy", "--expires", "36h")
    assert command("token", "list").splitlines()[1].split()[1:] == [
        "viewer",
        "2999-01-31",
        "-",
        "bo",
    ]
    for wrong in ("", "soon", "90", "-1d", "0d", "2020-01-01", "31/01/2999", f"{10**12}w"):
        command("token", "create", "di", "--expires", wrong, status=2)
    with Service() as service:
        token = service.tokens.all()[1]
        assert round((token.expires_at - token.created_at).total_seconds() / 3600) == 36
        assert service.audit.find().items[0].actor.startswith("shell")


def test_tokens_are_created_listed_and_revoked(command, tmp_path, monkeypatch):
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path))
    secret = command("token", "create", "ada").strip()
    assert "already" in command("token", "create", "ada", status=1)
    assert command("token", "list").split()[-2:] == ["-", "ada"]
    command("token", "revoke", "ada")
    listing = command("token", "list")
    assert listing.split()[-2] != "-"
    assert secret not in listing
