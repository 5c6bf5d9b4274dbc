"""Counts of a large text file's lines and quotes, which many tasks can take side by side.

They tell where it can be cut, and each piece's first line, without one pass over all of it.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import IO

from obligor_workers.tables.files.records import count_byte
from obligor_workers.tables.files.table import Tally

CHUNK_BYTES = 1 << 20


def tally_pieces(stream: IO[bytes], marks: range, size: int) -> Iterator[Tally]:
    """The pieces that start with the first whole line after each mark, in a file of that `size`."""
    edges = [_next_line(stream, mark) if mark < size else size for mark in (*marks, marks.stop)]
    for start, stop in pairwise(edges):
        if start is None or stop is None:
            yield Tally(0, 0, 0, is_ascii=False, is_regular=False)
        elif start < stop:
            yield _tally(stream, start, stop)


def _next_line(stream: IO[bytes], offset: int) -> int | None:
    if not offset:
        return 0
    stream.seek(offset)
    rest = stream.readline(CHUNK_BYTES)
    return offset + len(rest) if len(rest) < CHUNK_BYTES else None


def _tally(stream: IO[bytes], start: int, stop: int) -> Tally:
    line_ends = quotes = 0
    is_ascii, has_long_line = True, False
    stream.seek(start)
    for at in range(start, stop, CHUNK_BYTES):
        chunk = stream.read(min(CHUNK_BYTES, stop - at))
        line_ends += (found := count_byte(chunk, b"\n"))
        quotes += count_byte(chunk, b'"') if b'"' in chunk else 0
        is_ascii &= chunk.isascii()
        has_long_line |= not found and len(chunk) == CHUNK_BYTES
    return Tally(start, stop, line_ends, is_ascii, not (quotes % 2 or has_long_line))
