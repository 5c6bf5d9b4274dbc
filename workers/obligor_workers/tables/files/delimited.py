"""CSV and its relatives."""

import codecs
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, islice

import numpy as np
import polars as pl

from obligor_workers.tables.declared.limits import MAX_REARRANGED_BYTES
from obligor_workers.tables.declared.problems import Problem
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files import encoding
from obligor_workers.tables.files.packing import Content
from obligor_workers.tables.files.records import (
    count_byte,
    find_separator,
    parse_records,
    records_between,
    whole_records,
)
from obligor_workers.tables.files.table import (
    HEAD_ROWS,
    TAIL_ROWS,
    Body,
    Dialect,
    Record,
    Span,
    Table,
    Tally,
)
from obligor_workers.tables.files.text_blocks import read_block

HEAD_CHUNK_BYTES = 32 << 10
MAX_HEAD_BYTES = 4 << 20
SURVEY_CHUNK_BYTES = 1 << 20
BLOCK_BYTES = 30 << 20  # A usual piece is a little smaller, and is then read with no copy.
FOREIGN_LINES = 200
_FOREIGN_LINE = re.compile(rb"^.*[\x80-\xff].*$", re.MULTILINE)


class DelimitedText(Table):
    def __init__(self, content: Content, dialect: Dialect) -> None:
        self._content = content
        start = next(content.chunks(HEAD_CHUNK_BYTES), b"")
        stated = dialect.encoding and encoding.codec_name(dialect.encoding)
        self._known_encoding = encoding.marked_encoding(start) or stated
        self._wide = bool(self._known_encoding and encoding.is_wide(self._known_encoding))
        self._returns_only = b"\r" in start and b"\n" not in start
        self._foreign: list[bytes] = []
        self._size: int | None = None
        self.dialect = dialect.model_copy(update={"encoding": self._known_encoding})
        if dialect.separator is None:
            self._read_head()

    def survey(self, piece_bytes: int) -> list[Span]:
        starts, offset = [Span()], 0
        previous = last = (1, b"")
        for line, stretch in whole_records(self._chunks(SURVEY_CHUNK_BYTES)):
            if offset - starts[-1].start >= piece_bytes:
                starts.append(Span(offset, None, line))
            offset += len(stretch)
            if offset <= MAX_REARRANGED_BYTES and not self.has_gaps:
                self.has_gaps = self._has_gap(stretch)
            self._note_foreign(stretch)
            previous, last = last, (line, stretch)
        self._conclude(offset, previous[0], previous[1] + last[1])
        if not self._can_be_cut:
            return [Span()]
        stops = [span.start for span in starts[1:]] + [offset]
        return [span._replace(stop=stop) for span, stop in zip(starts, stops, strict=True)]

    def survey_from(self, tallies: Sequence[Tally]) -> list[Span] | None:
        if not (self._can_be_cut and tallies and all(each.is_regular for each in tallies)):
            return None
        stream, size = self._content.stream, tallies[-1].stop
        *lines, last_line = accumulate((each.line_ends for each in tallies), initial=1)
        spans = [Span(t.start, t.stop, line) for t, line in zip(tallies, lines, strict=True)]
        for span, tally in zip(spans, tallies, strict=True):
            if not tally.is_ascii and self._wants_foreign:
                for _, stretch in records_between(stream, span, SURVEY_CHUNK_BYTES):
                    self._note_foreign(stretch)
        start = Span(0, min(MAX_REARRANGED_BYTES, size))
        stretches = records_between(stream, start, SURVEY_CHUNK_BYTES)
        self.has_gaps = any(self._has_gap(stretch) for _, stretch in stretches)
        stream.seek(max(size - 2 * SURVEY_CHUNK_BYTES, 0))
        ending = stream.read(2 * SURVEY_CHUNK_BYTES).partition(b"\n")[2]
        self._conclude(size, last_line - count_byte(ending, b"\n"), ending)
        return spans

    def blocks(self, body: Body, wanted: Mapping[int, Kind], span: Span) -> Iterator[pl.DataFrame]:
        for line, text in self._stretches(body, span):
            if text:
                text = encoding.to_utf8(text, self._byte_encoding, line)
                yield read_block(text, line, str(self.dialect.separator), body, sorted(wanted))

    def records(self) -> Sequence[Record] | None:
        if self._size is None or self._size > MAX_REARRANGED_BYTES:
            return None
        raw = b"".join(self._chunks(SURVEY_CHUNK_BYTES)).removeprefix(codecs.BOM_UTF8)
        text = encoding.to_utf8(raw, self._byte_encoding, 1).decode()
        return list(parse_records(text, str(self.dialect.separator), 1))

    @property
    def _can_be_cut(self) -> bool:
        return not (self._content.packed or self._wide or self._returns_only)

    @property
    def _wants_foreign(self) -> bool:
        """Whether more lines that are not ASCII would help to tell the encoding."""
        return len(self._foreign) < FOREIGN_LINES and not self._known_encoding

    def _conclude(self, size: int, line: int, ending: bytes) -> None:
        """Given the file's last lines, and the number of the first of those."""
        self._size = size
        if self._guess_encoding() != self.dialect.encoding:
            self._read_head()
        self.tail = self._last_records(line, ending)

    def _has_gap(self, stretch: bytes) -> bool:
        """Whether a line starts as a blank one does."""
        codes = np.frombuffer(stretch.rstrip(), np.uint8)
        starts = np.flatnonzero(codes[:-2] == ord("\n")) + 1
        blank = list(f"\r\n {self.dialect.separator}".encode())
        ends_at_once = np.isin(codes[starts], list(b"\r\n"))
        return bool(
            (ends_at_once | np.isin(codes[starts], blank) & np.isin(codes[starts + 1], blank)).any()
        )

    def _stretches(self, body: Body, span: Span) -> Iterator[tuple[int, bytes]]:
        if span.stop is None:
            stretches = whole_records(self._chunks(BLOCK_BYTES // 4))
        else:
            stretches = records_between(self._content.stream, span, BLOCK_BYTES)
        return (_within(body, line, text) for line, text in stretches)

    @property
    def _byte_encoding(self) -> str:
        """That of `_chunks`."""
        return encoding.UTF8 if self._wide else str(self.dialect.encoding)

    def _chunks(self, size: int) -> Iterator[bytes]:
        chunks = self._content.chunks(size)
        if self._wide:
            chunks = encoding.narrowed(chunks, str(self._known_encoding))
        return (chunk.replace(b"\r", b"\n") for chunk in chunks) if self._returns_only else chunks

    def _read_head(self) -> None:
        raw = b""
        for _, stretch in whole_records(self._chunks(HEAD_CHUNK_BYTES)):
            raw += stretch
            if raw.count(b"\n") > HEAD_ROWS or len(raw) > MAX_HEAD_BYTES:
                break
        self._note_foreign(raw)
        self.dialect = self.dialect.model_copy(update={"encoding": self._guess_encoding()})
        text = encoding.to_utf8(raw.removeprefix(codecs.BOM_UTF8), self._byte_encoding, 1).decode()
        separator = find_separator(text.split("\n", HEAD_ROWS)[:HEAD_ROWS])
        self.dialect = self.dialect.model_copy(update={"separator": separator})
        self.head = list(islice(parse_records(text, separator, 1), HEAD_ROWS))
        if not self._known_encoding and self.dialect.encoding != encoding.UTF8:
            self.warnings = [encoding.guess_warning(self._foreign, self._byte_encoding)]

    def _note_foreign(self, text: bytes) -> None:
        if self._wants_foreign and not text.isascii():
            room = FOREIGN_LINES - len(self._foreign)
            self._foreign += [line[0] for line in islice(_FOREIGN_LINE.finditer(text), room)]

    def _guess_encoding(self) -> str:
        return self._known_encoding or encoding.likeliest_encoding(self._foreign)

    def _last_records(self, first_line: int, text: bytes) -> list[Record]:
        text = text.rstrip(b"\r\n\t ,;")
        lines = text.rsplit(b"\n", TAIL_ROWS)[-TAIL_ROWS:]
        line = first_line + count_byte(text, b"\n") + 1 - len(lines)
        ending = b"\n".join(lines).decode(self._byte_encoding, "replace")
        # These lines may start inside a quoted cell. A true problem is reported when they are read.
        with suppress(Problem):
            return list(parse_records(ending, str(self.dialect.separator), line))
        return []


def _within(body: Body, line: int, text: bytes) -> tuple[int, bytes]:
    """The part of a stretch that holds data, and its first line."""
    start, stop = 0, len(text)
    if body.last_line < line + len(text):
        last = line + count_byte(text, b"\n")
        for _ in range(min(last - body.last_line, last - line + 1)):
            stop = max(text.rfind(b"\n", 0, stop), 0)
    while line < body.first_line and start < stop:
        start = text.find(b"\n", start) + 1 or stop
        line += 1
    return line, text[start:stop]
