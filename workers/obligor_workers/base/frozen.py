"""Values that are checked on the way in and travel as JSON are built on `Frozen`."""

import hashlib
import json

from pydantic import BaseModel, ConfigDict


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def digest(value: object) -> str:
    """Hash JSON-like content. The order of keys counts, as it can in a job's options."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]
