"""The storage on a real S3 server, SeaweedFS, with one account that cannot delete."""

import json
import re

import pytest

from tests.scheduler.drills import table_files
from tests.scheduler.rig import listens, until
from tests.support import free_port, obligor_command, program

ACTIONS = {"owner": ["Admin", "Read", "List", "Write"], "reader": ["Read", "List"]}


@pytest.fixture
def run(rig):
    """Start the server with the bucket "risk", and give a function that runs a command on it."""
    accounts = [
        {"name": name, "credentials": [{"accessKey": name, "secretKey": name}], "actions": actions}
        for name, actions in ACTIONS.items()
    ]
    (rig.folder / "s3.json").write_text(json.dumps({"identities": accounts}))
    ports = {
        f"{part}.port{protocol}": free_port()
        for part in ("master", "volume", "filer", "s3")
        for protocol in ("", ".grpc")
    }
    rig.start(
        "s3",
        *(program("weed"), "server", f"-dir={rig.folder}"),
        *("-s3", "-s3.config=s3.json", "-s3.port.iceberg=0"),
        *("-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-s3.ip.bind=127.0.0.1"),
        *("-master.telemetry=false", "-master.volumeSizeLimitMB=64"),
        *(f"-{name}={port}" for name, port in ports.items()),
    )
    until(lambda: listens(ports["s3.port"]))
    endpoint = f"http://127.0.0.1:{ports['s3.port']}"
    import s3fs

    s3fs.S3FileSystem(key="owner", secret="owner", endpoint_url=endpoint).mkdir("risk")

    def run(*arguments, account="owner", bucket="risk"):
        access = {
            "OBLIGOR_STORAGE": f"s3://{bucket}/obligor",
            "AWS_ENDPOINT_URL": endpoint,
            "AWS_ACCESS_KEY_ID": account,
            "AWS_SECRET_ACCESS_KEY": account,
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        return obligor_command(*arguments, env=rig.environment | access, cwd=rig.folder)

    return run


def test_a_job_runs_and_its_files_are_cleaned(run, rig):
    assert obligor_command("demo", "merton", "--out", rig.folder / "demo").returncode == 0
    done = run("run", "demo/merton/job.toml", "--out", "out")
    assert done.returncode == 0, done.stderr
    assert table_files(rig.folder / "out") == table_files(rig.folder / "demo" / "merton")
    assert "all are sound" in run("verify").stdout

    refused = run("clean", "--keep-hours", 0, account="reader")
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "may read, list, write and delete" in refused.stderr
    assert "does not exist. Create it" in run("clean", bucket="riks").stderr
    assert re.match(r"Freed [\d.]+ [kM]B", run("clean", "--keep-hours", 0).stdout)
    assert run("clean", "--keep-hours", 0).stdout.startswith("Freed 0 bytes")
