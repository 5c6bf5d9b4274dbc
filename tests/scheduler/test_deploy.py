"""The files in deploy/ agree with the program. `make test-deploy` runs the real Slurm."""

import json
import re
import shlex
import shutil
import sys
from pathlib import Path

import typer
import yaml

from obligor.cli import app
from tests.scheduler.drills import Stand, totals
from tests.scheduler.rig import is_alive, until
from tests.support import ROOT, free_port, require

DEPLOY = ROOT / "deploy"


def test_every_command_is_one_that_obligor_takes(monkeypatch):
    monkeypatch.setenv("OBLIGOR_ENGINE", "redis://redis")
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    assert services["server"]["env_file"] == ".env"
    units = "".join(unit.read_text() for unit in (DEPLOY / "systemd").glob("*.service"))
    commands = [
        services["server"]["command"],
        services["worker"]["command"],
        shlex.split(re.search("obligor ([^;]*)", services["cleaner"]["entrypoint"][-1])[1]),
        json.loads(re.search("^CMD (.*)", (DEPLOY / "Dockerfile").read_text(), re.M)[1]),
        *map(shlex.split, re.findall(r"^ExecStart=\S+/obligor (.*)", units, re.M)),
    ]
    assert len(commands) == 7
    for name, *arguments in commands:
        typer.main.get_command(app).commands[name].make_context(name, arguments)


def test_the_slurm_script_runs_with_a_stand_in_for_srun(rig):
    require(shutil.which("bash") and sys.platform == "linux", "the script is for Linux")
    for name, script in {"srun": 'exec "$@"', "scontrol": "echo NodeAddr=127.0.0.1"}.items():
        (rig.folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (rig.folder / name).chmod(0o755)
    stand = Stand(rig.folder, "gate")
    batch = rig.start(
        "batch",
        *("bash", DEPLOY / "slurm" / "run.sbatch", stand.job_file(), "out"),
        PATH=f"{rig.folder}:{Path(sys.executable).parent}:{rig.environment['PATH']}",
        PORT=str(free_port()),
        SLURMD_NODENAME="node-7",
        SLURM_JOB_NUM_NODES="1",
        SLURM_CPUS_PER_TASK="1",
    )
    until(lambda: stand.counts[1])
    family = batch.children(recursive=True)
    stand.lift("gate")
    assert batch.wait(60) == 0
    until(lambda: not any(map(is_alive, family)), 20)
    written = (rig.folder / "out" / "tables" / "totals.csv").read_text().split()
    assert list(map(float, written[1:])) == totals()
