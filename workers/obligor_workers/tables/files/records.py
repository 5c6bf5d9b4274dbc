"""Delimited text as records: where it can be cut, and what its cells are."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from obligor_workers.tables.declared.limits import MAX_FIELD_CHARACTERS, MAX_LINE_BYTES
from obligor_workers.tables.declared.problems import Problem
from obligor_workers.tables.files.table import Record, Span

SEPARATORS = ("\t", ";", "|", ",")


def count_byte(text: bytes, byte: bytes) -> int:
    """Several times as fast as `bytes.count`, and in steps that stay in the cache."""
    codes, step = np.frombuffer(text, np.uint8), 1 << 20
    starts = range(0, len(text), step)
    return sum(int(np.count_nonzero(codes[at : at + step] == ord(byte))) for at in starts)


def last_record_end(text: bytes, before: int) -> int:
    """The offset after the last line end that is outside quotes, or 0 if there is none."""
    end = text.rfind(b"\n", 0, before) + 1
    if text.find(b'"', 0, end) < 0:
        return end
    cut, quotes = end, count_byte(text[:end], b'"')
    while quotes % 2:
        if end - cut > MAX_FIELD_CHARACTERS:
            return end  # No field is so long: the odd quote is a stray one, as in 5" disk.
        previous = text.rfind(b"\n", 0, cut - 1) + 1
        quotes -= text.count(b'"', previous, cut)
        cut = previous
    return cut


def whole_records(chunks: Iterable[bytes]) -> Iterator[tuple[int, bytes]]:
    """The same bytes, cut between records, each stretch with the number of its first line."""
    line, pending = 1, b""
    for chunk in chunks:
        if cut := last_record_end(pending, len(pending)):
            stretch = pending[:cut]
            yield line, stretch
            line += count_byte(stretch, b"\n")
        pending = pending[cut:] + chunk
        if not cut and len(pending) > MAX_LINE_BYTES and b"\n" not in pending[:MAX_LINE_BYTES]:
            raise Problem(
                f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MB. Check that the "
                "file is a table with a row on each line.",
                line,
            )
    if pending:
        yield line, pending


def records_between(stream: IO[bytes], span: Span, size: int) -> Iterator[tuple[int, bytes]]:
    """`whole_records` for a span of a plain file."""
    start, stop, line = span.start, span.stop or 0, span.line
    while start < stop:
        stream.seek(start)
        text = stream.read(min(size, stop - start))
        if len(text) == size < stop - start:
            text = text[: last_record_end(text, size)]
            if not text:
                size *= 2
                continue
        yield line, text
        start += len(text) or stop
        line += count_byte(text, b"\n") if start < stop else 0


def parse_records(text: str, separator: str, first_line: int) -> Iterator[Record]:
    lines = list(io.StringIO(text, newline=None if "\n" not in text else "\n"))
    reader = csv.reader(_without_returns(lines), delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                # An unclosed quote would swallow the rows after it, which only `strict` notices.
                spanned = _without_returns(lines[done : reader.line_num])
                next(csv.reader(spanned, delimiter=separator, skipinitialspace=True, strict=True))
            yield Record(first_line + done, [cell.strip() for cell in cells])
            done = reader.line_num
    except csv.Error:
        raise Problem(
            "a quote is opened and never closed, or a cell is longer than the limit of "
            f"{MAX_FIELD_CHARACTERS:,} characters. Correct the line.",
            first_line + done,
        ) from None


def _without_returns(lines: Iterable[str]) -> Iterator[str]:
    return (line.replace("\r", "") for line in lines)


def find_separator(lines: list[str]) -> str:
    """The one that cuts most lines into the same number of cells."""
    if lines and lines[0].strip('"\r\n').lower().startswith("sep="):
        return lines[0].lstrip('"')[4:5].strip('"\r\n') or ","
    agreement = {separator: _agreement(lines, separator) for separator in SEPARATORS}
    best = max(agreement.values())
    if not best:
        return " " if 2 * _agreement(lines, " ") > len(lines) else ","
    # Decimal commas agree from line to line as well, so a comma needs a clear lead.
    return next(separator for separator, lines in agreement.items() if lines >= 0.7 * best)


def _agreement(lines: list[str], separator: str) -> int:
    unquoted = ("".join(line.split('"')[::2]) for line in lines if separator in line)
    counts = Counter(line.count(separator) for line in unquoted if separator in line)
    return max(counts.values(), default=0)
