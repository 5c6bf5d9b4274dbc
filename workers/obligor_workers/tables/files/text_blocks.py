"""A stretch of delimited text as a frame: by Polars where it is regular, else line by line."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from obligor_workers.tables.declared.problems import Problem
from obligor_workers.tables.declared.schema import LINE
from obligor_workers.tables.files.records import count_byte, last_record_end, parse_records
from obligor_workers.tables.files.table import Body, Record, numbered

SMALL_BYTES = 64 << 10
NEWLINE, QUOTE = ord("\n"), ord('"')


def read_block(
    text: bytes, line: int, separator: str, body: Body, positions: Sequence[int]
) -> pl.DataFrame:
    """`text` is UTF-8 and holds whole records."""
    if (frame := _regular(text, separator, body.width, positions)) is not None:
        return numbered(frame, line, body)
    # One odd line should not slow the million around it.
    cut = last_record_end(text, len(text) // 2) if len(text) > SMALL_BYTES else 0
    if not cut:
        return frame_of(parse_records(text.decode(), separator, line), body, positions)
    halves = ((text[:cut], line), (text[cut:], line + count_byte(text[:cut], b"\n")))
    return pl.concat(read_block(half, at, separator, body, positions) for half, at in halves)


def _regular(
    text: bytes, separator: str, width: int, positions: Sequence[int]
) -> pl.DataFrame | None:
    """The cells, if every line is a record of the full width. Polars alone pads short ones."""
    lines = count_byte(text, b"\n") + (not text.endswith(b"\n"))
    mark, has_quotes = separator.encode(), b'"' in text
    if is_checked := has_quotes or len(positions) < width:
        if (has_quotes and b' "' in text and mark + b' "' in text) or separator == " ":
            return None
        if not _has_even_rows(text, ord(mark), width, lines):
            return None
    try:
        frame = pl.scan_csv(
            text,
            has_header=False,
            separator=separator,
            quote_char='"' if has_quotes else None,
            schema={str(position): pl.String for position in range(width)},
        )
        # Naming a hundred thousand columns would take longer than reading them.
        wanted = frame if len(positions) == width else frame.select(map(str, positions))
        cells = wanted.collect(engine="in-memory")
    except pl.exceptions.PolarsError:
        return None
    # When Polars reads every column it refuses long rows, and a short one would end in a null.
    may_be_short = not is_checked and cells.to_series(-1).has_nulls()
    if may_be_short and count_byte(text, mark) != lines * (width - 1):
        return None
    return cells if cells.height == lines else None


def _has_even_rows(text: bytes, separator: int, width: int, lines: int) -> bool:
    codes = np.frombuffer(text if text.endswith(b"\n") else text + b"\n", np.uint8)
    ends_cell = (codes == separator) | (codes == NEWLINE)
    if b'"' in text:
        ends_cell &= ~np.logical_xor.accumulate(codes == QUOTE)
    ends = codes.compress(ends_cell)
    return ends.size == lines * width and bool((ends[width - 1 :: width] == NEWLINE).all())


def frame_of(records: Iterable[Record], body: Body, positions: Sequence[int]) -> pl.DataFrame:
    lines, rows = [], []
    for line, cells in records:
        if not any(cells):
            continue
        if any(cells[body.width :]) or (len(cells) < body.width and not body.ragged):
            remedy = (
                "Put quotes around cells that hold the separator, such as 1,234."
                if len(cells) > body.width
                else "Complete or remove the row; the file may have been cut short."
            )
            count = f"{len(cells)} cell{'s' * (len(cells) > 1)}"
            raise Problem(f"the row has {count}, and the header {body.width}. {remedy}", line)
        lines.append(line)
        rows.append(cells + [""] * (body.width - len(cells)))
    columns = {str(position): [row[position] or None for row in rows] for position in positions}
    schema = {LINE: pl.UInt32, **dict.fromkeys(columns, pl.String)}
    return pl.DataFrame({LINE: lines, **columns}, schema=schema)
