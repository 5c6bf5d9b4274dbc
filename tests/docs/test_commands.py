"""The manual's commands are run, against a real server and on the examples' files."""

import re
import shlex
import shutil
from contextlib import suppress

import pytest
import typer.main

import obligor
from obligor.cli import app
from tests.docs.test_pages import PAGES, blocks
from tests.webui.support import coordinating, open_service, serving

# These never return, or need machines that the manual only imagines. They are parsed and not run.
ONLY_PARSED = re.compile(r"obligor (serve|worker)\b|--engine ")
FOLDERS = re.compile(r"/data/\w+")


def commands(page):
    """Each command of a page's shell blocks, and whether it is to be run."""
    for block, runnable in blocks(page, "sh"):
        for line in block.replace("\\\n", " ").splitlines():
            if line.startswith("obligor "):
                yield line.removesuffix("&"), runnable and not ONLY_PARSED.search(line)


def parse(words):
    command = typer.main.get_command(app)
    while hasattr(command, "commands") and not words[0].startswith("-"):
        command, words = command.commands[words[0]], words[1:]
    with suppress(typer.Exit):
        command.make_context("obligor", list(words))


class Reader:
    """Someone who has what the pages take for granted: a job file, results, jobs and a schedule."""

    def __init__(self, folder, url):
        self.folder, self.client = folder, obligor.Client(url)
        self.job_file = folder / "job.toml"

    def job(self):
        return self.client.submit(self.job_file).wait(120)

    def words(self, line):
        words = shlex.split(line, comments=True)[1:]
        if words[0] == "schedule" and not self.client.schedules():
            self.client.schedule(self.job_file, cron="0 0 1 1 *")
        for at, word in enumerate(words):
            if word.startswith("out/") and words[0] == "compare":
                obligor.run(self.job_file, out=word)
            elif re.fullmatch(r"\d\d", word) and not words[at - 1].startswith("--"):
                words[at] = str(self._numbered(words[0]).id)
        return words

    def _numbered(self, verb):
        """A job in the state that the command needs."""
        if verb in ("cancel", "retry"):
            job = self.client.submit(self.job_file, options={"horizon": len(verb)})
            return job.cancel() if verb == "retry" else job
        return self.job().lock() if verb == "rerun" else self.job()


@pytest.fixture(scope="module")
def reader(demos, tmp_path_factory):
    home = tmp_path_factory.mktemp("manual")
    with (
        pytest.MonkeyPatch.context() as patch,
        open_service(home) as service,
        serving(service) as url,
        coordinating(service),
    ):
        shutil.copytree(demos / "distance-to-default", home / "data", dirs_exist_ok=True)
        (home / "warehouse.sqlite").touch()
        patch.setenv("OBLIGOR_CONNECTION_WAREHOUSE", f"sqlite:///{home / 'warehouse.sqlite'}")
        patch.setenv("OBLIGOR_HOME", str(home))
        patch.setenv("OBLIGOR_URL", url)
        patch.chdir(home / "data")
        yield Reader(home / "data", url)


# The tutorial has a test of its own, on real downloads.
@pytest.mark.parametrize(
    "page", [p for p in PAGES if any(commands(p)) and p.stem != "tutorial"], ids=lambda p: p.stem
)
def test_the_commands_run(page, reader):
    for line, is_run in commands(page):
        line = FOLDERS.sub(str(reader.folder), line)
        if is_run:
            assert not app(reader.words(line), standalone_mode=False), line
        else:
            parse(shlex.split(line, comments=True)[1:])
