"""A resolved job has nothing left open: every option has its value and every input its content."""

from typing import Any

from pydantic import Field

from obligor_workers.base.frozen import Frozen, digest
from obligor_workers.tables.declared.source import Source


class ResolvedJob(Frozen):
    study: str
    name: str
    inputs: dict[str, Source]
    options: dict[str, Any]
    partitions: int
    sweep: dict[str, list[Any]] = Field(default_factory=dict)
    """These options have several values, and the job runs every combination."""
    salt: str = ""
    """It is part of every step's key, so a job with a new one reuses nothing."""

    @property
    def key(self) -> str:
        """Tasks find the job under this key in the storage."""
        return f"jobs/{digest(self.model_dump(mode='json'))}.json"
