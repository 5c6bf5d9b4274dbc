"""Earlier releases, taken from this repository's history, to measure today's code beside."""

import compileall
import io
import os
import subprocess
import tarfile
import tempfile
from pathlib import Path

from benchmarks.measure import DATA

PROJECT = Path(__file__).parent.parent
FIRST, SECOND = "df51a01", "c6f3a14"
PACKAGE_FOLDERS = ("client", "webui", "scheduler", "workers", "models")


def environment(commit: str = FIRST) -> dict[str, str]:
    """The variables under which a Python process imports a release. Both get their bytecode."""
    folder = DATA / commit
    if not folder.exists():
        command = ["git", "archive", commit, *PACKAGE_FOLDERS]
        packed = subprocess.check_output(command, cwd=PROJECT)
        DATA.mkdir(exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=DATA))
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            for member in filter(tarfile.TarInfo.isfile, archive):
                (draft / member.name).parent.mkdir(parents=True, exist_ok=True)
                (draft / member.name).write_bytes(archive.extractfile(member).read())
        draft.rename(folder)
    # As installed packages have it. Python writes none where PYTHONDONTWRITEBYTECODE is set.
    for source in (root / name for root in (folder, PROJECT) for name in PACKAGE_FOLDERS):
        compileall.compile_dir(source, quiet=1)
    return {"PYTHONPATH": os.pathsep.join(str(folder / name) for name in PACKAGE_FOLDERS)}
