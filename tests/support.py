"""What tests across the suite share."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
OBLIGOR = [sys.executable, "-m", "obligor"]


def require(available, reason, demanded_by="CI"):
    """Skip on a user's machine, and fail in CI, where nothing may go untested."""
    if not available:
        (pytest.fail if os.environ.get(demanded_by) else pytest.skip)(reason)


def program(*names):
    """The path of an installed program, by the first of its names that is found."""
    # Debian keeps servers off an ordinary user's PATH.
    folders = [*os.get_exec_path(), "/usr/sbin", *sorted(Path("/usr/lib/postgresql").glob("*/bin"))]
    search_path = os.pathsep.join(map(str, folders))
    found = next(filter(None, (shutil.which(name, path=search_path) for name in names)), None)
    require(found, f"{names[0]} is not installed")
    return found


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def obligor_command(*arguments, **options):
    """Run the real command line, and return the finished process."""
    command = [*OBLIGOR, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)
