"""What the environment says about this installation."""

import math
import os
import re
from pathlib import Path

from obligor_workers.base.errors import InputError

TASK_SECONDS = 7200
QUERY_SECONDS = 1800


def home() -> Path:
    return Path(os.environ.get("OBLIGOR_HOME") or "~/.obligor").expanduser()


def storage_url() -> str:
    return os.environ.get("OBLIGOR_STORAGE") or str(home() / "storage")


def database_url() -> str:
    return os.environ.get("OBLIGOR_DATABASE") or str(home() / "jobs.sqlite")


def notify_urls() -> list[str]:
    return os.environ.get("OBLIGOR_NOTIFY", "").split()


def writable_folders() -> list[Path]:
    listed = os.environ.get("OBLIGOR_WRITABLE_FOLDERS", "").split(os.pathsep)
    return [Path(folder).expanduser().resolve() for folder in listed if folder]


def task_seconds() -> float:
    """How long a task may run."""
    return _time_limit("OBLIGOR_TASK_TIMEOUT", TASK_SECONDS)


def query_seconds() -> float:
    """How long a query may run, unless its connection has a limit of its own."""
    return _time_limit("OBLIGOR_QUERY_TIMEOUT", QUERY_SECONDS)


def _time_limit(variable: str, default: int) -> float:
    given = os.environ.get(variable) or str(default)
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", given):
        raise InputError(f"{variable} is '{given}'. Give seconds, or 0 for no limit.")
    return float(given) or math.inf


def processes() -> int | None:
    given = os.environ.get("OBLIGOR_PROCESSES")
    if given and not (given.isdecimal() and int(given)):
        raise InputError(f"OBLIGOR_PROCESSES is '{given}'. Give a whole number from 1.")
    return int(given) if given else None
