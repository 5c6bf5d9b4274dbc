"""The tutorial, followed block by block on real downloads."""

import json
import os
import shlex
import shutil
import subprocess
from contextlib import ExitStack

import httpx
import polars as pl

from tests.docs.test_pages import BLOCK
from tests.scheduler.rig import until
from tests.support import OBLIGOR, ROOT, free_port, obligor_command

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text("utf-8")


def collect_files(shared, folder):
    downloads = shared / "as_downloaded"
    (folder / "prices").mkdir()
    for path in (downloads / "yahoo").iterdir():
        shutil.copyfile(path, folder / "prices" / path.name)
    shutil.copyfile(downloads / "fred_DGS1.csv", folder / "DGS1.csv")
    firms = pl.read_csv(shared / "us_firms" / "fundamentals.csv", infer_schema=False)
    firms = firms.filter(pl.col("firm").is_in(["AAPL", "NFLX", "XOM"]))
    firms["firm", "date", "market_cap", "liabilities"].write_csv(folder / "statements.csv")


def with_edit(job, block):
    """A line takes the place of the one that sets the same name, or else goes at the end."""
    start = block.split()[0] + " ="
    old = next((line for line in job.splitlines(True) if line.startswith(start)), None)
    return job.replace(old, block) if old else job + block


def answers(url):
    try:
        return not httpx.get(url, trust_env=False).is_error
    except httpx.TransportError:
        return False


def test_the_tutorial_leads_to_a_report_and_a_scheduled_run(shared, tmp_path):
    collect_files(shared, tmp_path)
    port = free_port()
    url, job, printed = f"http://127.0.0.1:{port}", "", []
    environment = {**os.environ, "OBLIGOR_URL": url, "OBLIGOR_HOME": str(tmp_path / ".home")}
    here = {"cwd": tmp_path, "env": environment}
    with ExitStack() as running:
        for is_not_run, language, block in BLOCK.findall(TUTORIAL):
            if is_not_run:
                continue
            if language == "toml":
                (tmp_path / "job.toml").write_text(job := with_edit(job, block), "utf-8")
                continue
            for line in block.splitlines():
                _, *words = shlex.split(line, comments=True)
                if words[-1] == "&":
                    command = [*OBLIGOR, *words[:-1], "--port", str(port)]
                    running.callback(
                        running.enter_context(subprocess.Popen(command, **here)).terminate
                    )
                    until(lambda: answers(url))
                    continue
                done = obligor_command(*words, **here)
                assert done.returncode == (2 if "# stops" in line else 0), done.stderr
                printed.append(done.stdout + done.stderr)

    refused, _, ran, naive, compared, *_, scheduled = printed
    assert 'percent = ["rate"]' in refused
    assert (ran.count("Warning"), "AAPL on 2000-09-29" in ran) == (1, True)
    rows = pl.read_csv(tmp_path / "monthly" / "tables" / "firm_dates.csv").filter(status="ok")
    assert rows["firm"].n_unique() == 3
    assert rows["rate"].max() < 0.02
    assert "moved" in compared
    assert naive.partition("Report:")[0].strip() in scheduled


def test_the_last_part_leads_from_prices_to_capital(demos):
    """`obligor demo` has run the part's one command already."""
    folder = demos / "pipeline"
    assert BLOCK.findall(TUTORIAL)[-1][2] in (folder / "job.toml").read_text("utf-8")
    manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
    assert 0 < manifest["headline"]["expected_loss"]["value"] < manifest["headline"]["var"]["value"]
    hazard = manifest["inputs"]["pds"]["origin"]["made_by"]
    distances = hazard["inputs"]["panel"]["origin"]["made_by"]
    assert (hazard["study"], distances["study"]) == ("default-hazard", "distance-to-default")
    assert distances["inputs"]["prices"]["files"][0]["name"] == "prices.csv"
