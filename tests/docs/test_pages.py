"""The manual is true: its examples run, its tables are current and its links lead somewhere."""

import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from docs.generate import WHOLE_PAGES, updated_page
from obligor_workers.jobs.spec import read_job_file
from obligor_workers.studies import study_names
from tests.support import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(<!-- not run -->\s*)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def blocks(page, language):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(code, not skipped) for skipped, named, code in found if named == language]


@each_page
def test_python_examples_run(page, demos, tmp_path, monkeypatch):
    shutil.copytree(demos, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    names = {}
    for source, runnable in blocks(page, "python"):
        code = compile(source, page.name, "exec")
        if runnable:
            exec(code, names)


@each_page
def test_job_files_are_valid(page, tmp_path):
    for text, _ in blocks(page, "toml"):
        if "study" in tomllib.loads(text):
            (tmp_path / "job.toml").write_text(text, "utf-8")
            read_job_file(tmp_path / "job.toml")


@each_page
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!\w+://)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("path", WHOLE_PAGES, ids=lambda path: path.stem)
def test_the_generated_pages_are_current(path):
    assert path.read_text("utf-8") == WHOLE_PAGES[path](), "run `make docs`"


@pytest.mark.parametrize("study", study_names())
def test_the_reference_is_current(study):
    page = (ROOT / "docs" / "studies" / f"{study}.md").read_text("utf-8")
    assert page == updated_page(study), "run `make docs`"


def test_the_site_builds_with_no_warning(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "distance to default" in (tmp_path / "search" / "search_index.json").read_text("utf-8")
