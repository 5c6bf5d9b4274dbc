"""As a last check on a result, each row must follow from its own printed columns."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from obligor_workers.kit.declaration import OutputTable
from obligor_workers.kit.options import Options


def verify_rows(
    tables: Iterable[OutputTable], options: Options, name: str, frame: pl.DataFrame
) -> None:
    """Fail the job as a defect, rather than publish a row that is `ok` and wrong."""
    identities = [each for table in tables if table.name == name for each in table.identities]
    if identities and "status" in frame:
        frame = frame.filter(status="ok")
    for identity in identities if frame.height else ():
        with np.errstate(all="ignore"):
            left, right = (np.asarray(side, float) for side in identity.sides(frame, options))
        holds = np.isclose(left, right, identity.relative, identity.absolute, equal_nan=True)
        if not holds.all():
            row = frame.row(int(holds.argmin()), named=True)
            raise RuntimeError(f"a row of '{name}' does not meet {identity.equation}: {row}")
