"""A query that is about to run."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Query:
    text: str
    seconds: float
    """Its time limit, which may be infinite."""
    most_rows: int | None = None
    cancel: Callable[[], object] = lambda: None
    """Stops it from another thread. Whoever runs the query sets this, if the driver can."""
    started: float = field(default_factory=time.monotonic)

    @property
    def seconds_left(self) -> float:
        return self.started + self.seconds - time.monotonic()

    @property
    def milliseconds(self) -> int:
        """The time limit as a database takes it, with 0 for none."""
        return math.ceil(1000 * self.seconds) if 1000 * self.seconds < 2**31 - 1 else 0
