"""The rows of one fit, kept on the worker's disk so that each pass reads them block by block."""

from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile

import numpy as np

from obligor_models.arrays import Floats
from obligor_models.hazard.newton import Block, block_rows

IN_MEMORY_BYTES = 4 << 20


class Spool:
    """The blocks are cut to one length, however the rows arrived.

    So a fit's sums, and the last bits of its estimate, depend on nothing but its own rows.
    """

    def __init__(
        self, file: SpooledTemporaryFile[bytes], terms: int, pieces: Iterable[Floats]
    ) -> None:
        """Each piece has a row for each term and one of events, and may add firms and years."""
        self._file, self._terms = file, terms
        self._shapes: list[tuple[int, ...]] = []
        waiting, length = np.empty((0, 0)), block_rows(terms)
        for piece in pieces:
            taken = -waiting.shape[1] % length
            if taken:
                waiting = np.hstack([waiting, piece[:, :taken]])
            for start in range(taken, piece.shape[1], length):
                self._write(waiting)
                waiting = piece[:, start : start + length]
        self._write(waiting)

    def __len__(self) -> int:
        return len(self._shapes)

    def blocks(self, stride: int = 1) -> Iterator[Block]:
        """Every block, or one in `stride`. Each is overwritten by the next."""
        buffer = np.empty(self._shapes[0] if self._shapes else 0).ravel()
        for number in range(0, len(self), stride):
            height, width = self._shapes[number]
            rows = buffer[: height * width].reshape(height, width)
            self._file.seek(number * buffer.nbytes)
            self._file.readinto(rows.data)
            groups = rows[self._terms + 1 :].astype(np.int64)
            yield Block(rows[: self._terms], rows[self._terms] == 1, *groups)

    def _write(self, block: Floats) -> None:
        if block.size:
            self._file.write(block.tobytes())
            self._shapes.append(block.shape)
