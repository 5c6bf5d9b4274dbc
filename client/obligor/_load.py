"""Opening a result that was saved to a folder."""

import os
from pathlib import Path

from obligor._result import Result
from obligor_workers.jobs.results.saved import SavedResult


def load(folder: str | os.PathLike[str]) -> Result:
    """Open a result that `obligor run --out` or `Result.save` wrote, without running anything.

    Args:
        folder: The folder that holds the result's `manifest.json`.

    Returns:
        The `Result`, whose tables are read when they are first used.

    Raises:
        InputError: The folder holds no whole result.

    >>> result = obligor.load("demo/diversification")
    >>> result.tables["portfolios"].stressed_capital.dtype
    dtype('float64')
    """
    return Result(SavedResult(Path(folder).expanduser()))
