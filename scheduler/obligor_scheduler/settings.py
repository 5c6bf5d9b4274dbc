"""Where this installation keeps things."""

import os
from pathlib import Path


def home() -> Path:
    return Path(os.environ.get("OBLIGOR_HOME") or "~/.obligor").expanduser()


def storage_url() -> str:
    return os.environ.get("OBLIGOR_STORAGE") or str(home() / "storage")


def database_url() -> str:
    return os.environ.get("OBLIGOR_DATABASE") or str(home() / "jobs.sqlite")
