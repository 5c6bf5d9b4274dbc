"""Use a release as a team would, and keep what it leaves for later releases to open.

    python -m tests.scheduler.keep_store CHECKOUT tests/scheduler/version_N/served

CHECKOUT is that release's, with its `.venv`. Never write a kept store anew.
"""

import json
import os
import re
import shutil
import socket
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import httpx

from tests.scheduler.drills import NUMBERS
from tests.scheduler.rig import Rig, listens, postgres, until
from tests.support import free_port, program
from tests.webui.support import csv, panel

DRILL = {"study": "drill", "inputs": {"numbers": {"datasets": [1]}}, "options": {"tasks": 2}}
KEYED = {"json": {**DRILL, "name": "Keyed ä"}, "headers": {"Idempotency-Key": "june"}}


def keep(checkout, database, folder):
    """Returns the tokens' secrets and what the API said at the end."""
    obligor = checkout / ".venv/bin/obligor"
    injected = str(checkout / "tests/scheduler/injected")
    settings = {"OBLIGOR_DATABASE": database, "PYTHONPATH": injected, "LOGNAME": "operator"}
    settings |= {"OBLIGOR_CONNECTION_OUT": "sqlite:///out.sqlite", "OBLIGOR_WRITABLE": "out"}
    with Rig(folder, **settings) as rig:

        def token(*arguments):
            command = [obligor, "token", *arguments]
            return subprocess.check_output(command, env=rig.environment, text=True).strip()

        has_roles = "--role" in token("create", "--help")
        secrets = {name: token("create", name) for name in ("ada", "gone")}
        token("revoke", "gone")
        if has_roles:
            secrets["bo"] = token("create", "bo", "--role", "analyst", "--expires", "2999-01-01")
        with served(rig, obligor, "local", secrets["ada"]) as api:
            finish_jobs(api)
            if has_roles:
                share_the_server(api)
            if "destinations" in api.get("server").json():
                deliver_a_stale_run(api)
        with served(rig, obligor, rig.hub("celery"), secrets["ada"]) as api:
            for factor in (2, 3):
                job = api.post("jobs", json={**DRILL, "options": {"tasks": 2, "factor": factor}})
            api.post(f"jobs/{job.json()['id'] - 1}/cancel")
            return {"secrets": secrets, "answers": answers(api, has_roles)}


@contextmanager
def served(rig, obligor, engine, secret):
    port = free_port()
    server = rig.start("server", obligor, "serve", "--port", port, "--engine", engine)
    until(lambda: listens(port))
    with httpx.Client(
        base_url=f"http://127.0.0.1:{port}/api/v1/",
        headers={"Authorization": f"Bearer {secret}"},
        event_hooks={"response": [httpx.Response.raise_for_status]},
        timeout=120,
        trust_env=False,
    ) as api:
        yield api
    server.terminate()
    server.wait()


def settle(api):
    until(lambda: all(job["ended_at"] for job in api.get("jobs").json()["items"]), 280)


def finish_jobs(api):
    firms = csv(panel().drop("book_equity", "sales"))
    for name, content in {"numbers.csv": NUMBERS, "firms.csv": firms, "x.csv": b"x\n1\n"}.items():
        api.post("datasets", params={"name": name}, content=content)
    merton = {"study": "merton", "inputs": {"fundamentals": {"datasets": [2]}}}
    api.post("jobs", **KEYED)
    api.post("jobs", json={**merton, "priority": 5})
    api.post("jobs", json={**merton, "inputs": {"fundamentals": {"datasets": [3]}}})
    api.post("schedules", json={**DRILL, "cron": "30 6 29 2 *", "timezone": "Europe/Helsinki"})
    api.post("schedules", json={**merton, "cron": "@daily", "name": "Paused"})
    api.post("schedules/2/pause")
    api.post("schedules/1/runs")
    settle(api)


def share_the_server(api):
    api.put("schedules/2/limits", json={"alert_above": {"mean_pd": 0}})
    api.post("schedules/2/runs")
    api.post("jobs/1/lock", params={"reason": "Filed."})
    api.post("jobs/1/rerun")
    settle(api)
    api.get("jobs/6/reproduction")


def deliver_a_stale_run(api):
    deliver = [{"table": "totals", "connection": "out", "into": "totals"}]
    expected = {"after": 2, "deadline": "0 9 29 2 *", "max_age": "3d"}
    api.post("schedules", json={**DRILL, **expected, "deliver": deliver})
    job = api.post("schedules/3/runs").json()["id"]
    until(lambda: api.get(f"jobs/{job}").json()["deliveries"][0]["state"] == "delivered", 280)


def answers(api, has_roles):
    jobs = api.get("jobs").json()["items"]
    paths = ["jobs", "datasets", "schedules", "schedules/1/runs", "jobs/2/tables/summary"]
    paths += [f"jobs/{job['id']}{part}" for job in jobs for part in ("", "/events")]
    paths += [f"jobs/{job['id']}/result" for job in jobs if job["state"] == "succeeded"]
    paths += ["audit", "alerts", "jobs/6/reproduction"] * has_roles
    return {path: api.get(path).json() for path in paths}


def dump(database):
    if "://" not in database:
        with closing(sqlite3.connect(database)) as connection:
            return "\n".join(connection.iterdump()) + "\n"
    pg_dump = program("pg_dump")
    text = subprocess.check_output([pg_dump, "--inserts", "--no-owner", database], text=True)
    return re.sub(r"^(--.*|\\.*|)\n", "", text, flags=re.MULTILINE)


def main(checkout, kept):
    os.environ.pop("PYTHONPATH", None)
    kept.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch, postgres() as create:
        for kind, database in {"sqlite": f"{scratch}/jobs.sqlite", "postgresql": create()}.items():
            (folder := Path(scratch, kind)).mkdir()
            said = json.dumps(keep(checkout.resolve(), database, folder), ensure_ascii=False)
            for suffix, text in {"json": said + "\n", "sql": dump(database)}.items():
                text = re.sub(
                    rf"(?<![\w-]){re.escape(socket.gethostname())}(?![\w-])", "server", text
                )
                (kept / f"{kind}.{suffix}").write_text(text, "utf-8")
            storage = folder / "home" / "storage"
            for marker in (storage / "stores").iterdir():
                marker.write_text("the kept store")
            shutil.make_archive(str(kept / kind), "xztar", storage, owner="root", group="root")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
