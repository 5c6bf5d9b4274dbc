"""deploy/slurm/run.sbatch on a real Slurm of one node, whose name is not its host's."""

import getpass
import re
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.scheduler.drills import Stand, totals
from tests.scheduler.rig import until
from tests.support import ROOT, free_port, program

CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
NodeName=node-7 NodeHostname={host} NodeAddr=127.0.0.1 CPUs=1
PartitionName=all Nodes=ALL Default=YES State=UP
"""


class Slurm:
    def __init__(self, rig):
        self.rig, folder = rig, rig.folder
        key = folder / "munge.key"
        subprocess.run([program("mungekey"), "--create", f"--keyfile={key}"], check=True)
        files = (f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed"))
        munge = "--foreground", "--force", f"--socket={folder}/munge.socket", *files
        rig.start("munge", program("munged"), *munge)
        until((folder / "munge.socket").exists)
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(
                host=socket.gethostname().partition(".")[0],
                controller_port=free_port(),
                node_port=free_port(),
                user=getpass.getuser(),
                folder=folder,
            )
        )
        rig.environment["SLURM_CONF"] = str(folder / "slurm.conf")
        rig.environment["PATH"] = f"{Path(sys.executable).parent}:{rig.environment['PATH']}"
        rig.start("controller", program("slurmctld"), "-D")
        rig.start("node", program("slurmd"), "-D", "-N", "node-7")
        until(lambda: "idle" in self.ask("sinfo"))

    def ask(self, command, *arguments):
        here = {"env": self.rig.environment, "cwd": self.rig.folder}
        line = [program(command), *map(str, arguments)]
        return subprocess.run(line, capture_output=True, text=True, check=False, **here).stdout

    def submit(self, job_file):
        script = ROOT / "deploy" / "slurm" / "run.sbatch"
        size = "--nodes=1", "--cpus-per-task=1", f"--export=ALL,PORT={free_port()}"
        return int(self.ask("sbatch", "--parsable", *size, script, job_file, "out"))

    def end_of(self, job):
        state = "JobState=(COMPLETED|FAILED)"
        return until(lambda: re.search(state, self.ask("scontrol", "show", "job", job)))[1]


@pytest.fixture
def slurm(rig):
    cluster = Slurm(rig)
    yield cluster
    cluster.ask("scancel", "--partition=all")
    until(lambda: not cluster.ask("squeue", "--noheader"))


def test_a_job_runs_to_its_end(slurm, rig):
    stand = Stand(rig.folder, "gate")
    job = slurm.submit(stand.job_file())
    until(lambda: stand.counts[1])
    stand.lift("gate")
    assert slurm.end_of(job) == "COMPLETED"
    written = (rig.folder / "out" / "tables" / "totals.csv").read_text().split()
    assert list(map(float, written[1:])) == totals()


def test_the_allocation_ends_when_its_workers_die(slurm, rig):
    stand = Stand(rig.folder, "gate")
    job = slurm.submit(stand.job_file())
    until(lambda: stand.counts[1])
    task = psutil.Process(stand.starts[-1][1])
    for process in (task.parent(), task):
        process.kill()
    assert slurm.end_of(job) == "FAILED"
    assert "have ended" in (rig.folder / f"slurm-{job}.out").read_text()
