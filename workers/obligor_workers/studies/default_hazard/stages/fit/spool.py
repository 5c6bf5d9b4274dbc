"""The rows of one fit, kept on the worker's disk so that each pass reads them block by block."""

from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile

import numpy as np

from obligor_models.arrays import Floats
from obligor_models.hazard.newton import BLOCK_ROWS, Block

IN_MEMORY_BYTES = 32 << 20


class Spool:
    """The blocks are cut at every `BLOCK_ROWS` rows, however the rows arrived.

    So a fit's sums, and the last bits of its estimate, depend on nothing but its own rows.
    """

    def __init__(
        self, file: SpooledTemporaryFile[bytes], terms: int, pieces: Iterable[Floats]
    ) -> None:
        """Each piece has a row for each term and one of events, and may add firms and years."""
        self._file, self._terms = file, terms
        self._shapes: list[tuple[int, ...]] = []
        waiting = np.empty((0, 0))
        for piece in pieces:
            taken = -waiting.shape[1] % BLOCK_ROWS
            if taken:
                waiting = np.hstack([waiting, piece[:, :taken]])
            for start in range(taken, piece.shape[1], BLOCK_ROWS):
                self._write(waiting)
                waiting = piece[:, start : start + BLOCK_ROWS]
        self._write(waiting)

    def blocks(self) -> Iterator[Block]:
        """A block is overwritten by the next."""
        self._file.seek(0)
        buffer = np.empty(max((height * width for height, width in self._shapes), default=0))
        for height, width in self._shapes:
            rows = buffer[: height * width].reshape(height, width)
            self._file.readinto(rows.data)
            groups = rows[self._terms + 1 :].astype(np.int64)
            yield Block(rows[: self._terms], rows[self._terms] == 1, *groups)

    def _write(self, block: Floats) -> None:
        if block.size:
            self._file.write(block.tobytes())
            self._shapes.append(block.shape)
