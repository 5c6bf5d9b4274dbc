"""The data may have titles above the header, labels under it, and notes at the end."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from obligor_workers.tables.cells.dates import bare_digits, is_date, period_of
from obligor_workers.tables.cells.missing import is_missing
from obligor_workers.tables.cells.numbers import decimal_marks
from obligor_workers.tables.files.table import Record
from obligor_workers.tables.layout.aliases import is_date_header, plain, without_unit

JUDGED_WIDTH = 200
STATEMENT_HEAD_LINES = 10
# These words mark a date on which something was done with the figures, not the one they are for.
OTHER_DATES = re.compile(r"(?i)fil(ed|ing)|publi|announc|accept|releas|updat|load|creat|export")
YAHOO_LEVELS = {"price", "ticker"}
_SUBHEADER_STARTS = {"code", "currency", "name", "ticker", "date", "unit", "units"}
_TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum|average|mean|gesamt|summe|合计|合計|합계)\b:?")
_CAPTION = re.compile(
    r"(?i).*[:：]$|(sources?|notes?|quelle|fonte|fuente|bron|copyright|data from|last updated"
    r"|downloaded|exported|generated|created|printed|(数据|资料)?来源|出所|注)\b"
)
_MARK = re.compile(r"(?i)[#*©`\x1a]|\(?[\d,.]+ (rows?|records?)\b")


def header_index(records: Sequence[Record], known: Collection[str]) -> int:
    """Find the line that has most of the `known` headers, among those wide enough to be one."""
    scores = _header_scores(records, known)
    best = max(scores, key=scores.__getitem__, default=0)
    # Yahoo Finance puts the fields and the tickers on two lines above the one that says Date.
    for index, (upper, lower) in enumerate(pairwise(records[: best + 1])):
        if {plain(upper.cells[0]), plain(lower.cells[0])} == YAHOO_LEVELS:
            return index
    return best


class _Score(NamedTuple):
    known_headers: int = 0
    has_only_words: bool = False
    is_full: bool = False


def _header_scores(records: Sequence[Record], known: Collection[str]) -> dict[int, _Score]:
    """Score each line that could be the header, down to where the data have clearly begun."""
    usual_width = sorted(map(_filled, records))[len(records) * 3 // 4]
    # Details of an export, such as its date, look like the rows of a narrow table.
    most_data_rows = 1 if usual_width > 3 else 12
    scores: dict[int, _Score] = {}
    data_rows = 0
    for index, record in enumerate(records):
        width = _filled(record) + (not record.cells[0])
        if width + _filled(record) <= usual_width:
            continue
        cells = [cell for cell in record.cells[:JUDGED_WIDTH] if cell]
        data = [cell for cell in cells if is_datum(cell)]
        named = sum(plain(without_unit(cell)) in known for cell in cells if cell[-1] != ":")
        follows_header = scores.get(index - 1, _Score()).known_headers > 0
        periods = len(data) > 1 and not follows_header and _are_periods(data)
        # Under a full line of words, a known name beside numbers is an item in a row of data.
        is_below_header = any(each.has_only_words and each.is_full for each in scores.values())
        is_row = is_below_header and not _are_periods(data)
        if not data or periods or (named and _filled(record) > 2 and not is_row):
            scores[index] = _Score(named + periods, not data, width >= usual_width)
        elif not data_rows:
            scores[index] = _Score()
        data_rows = data_rows + 1 if data else 0
        if data_rows > most_data_rows:
            break
    return scores


def lines_of_periods(records: Sequence[Record]) -> list[int]:
    """Find the first lines that are a label and then periods, as at the top of a statement.

    The likeliest header comes first: the line that dates most columns, and dates them to the day.
    """
    ranks = {}
    for index, record in enumerate(records[:STATEMENT_HEAD_LINES]):
        label, *cells = record.cells[:JUDGED_WIDTH]
        days = list(filter(is_datum, cells))
        is_dated = days and not is_datum(label) and len({*days}) == len(days) and _are_periods(days)
        if is_dated and not OTHER_DATES.search(label):
            ranks[index] = (len(days), not any(map(period_of, days)) and not bare_digits(days[0]))
    return sorted(ranks, key=ranks.__getitem__, reverse=True)


def subheader_count(below: Sequence[Record]) -> int:
    """Count the lines under the header that hold labels, units or codes."""
    for count, record in enumerate(below[:5]):
        if plain(record.cells[0]) in _SUBHEADER_STARTS and _starts_with_dates(below):
            continue
        has_data = any(map(is_datum, record.cells[:JUDGED_WIDTH]))
        if has_data or not has_words_over_data(record, below[count + 1 :]):
            return count
    return 0


def closing_notes(
    tail: Sequence[Record], headers: Sequence[str], rows: Sequence[Record]
) -> list[Record]:
    """Return the last lines, as far as they are remarks or totals."""
    filled = [record for record in tail if any(record.cells)]
    dated = {
        at: bare_digits(cells[0])
        for at, (header, *cells) in enumerate(
            zip(headers, *(r.cells for r in (rows[:-1] or rows)[:5]), strict=False)
        )
        if cells and all(map(is_date, cells))
        if is_date_header(header) or not any(map(bare_digits, cells))
    }
    count = 0
    while count < len(filled) and (
        _is_remark(filled[-1 - count], rows, starts_dated=0 in dated)
        or _is_total(filled[: len(filled) - count], dated)
    ):
        count += 1
    return filled[len(filled) - count :]


def is_datum(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and bool(decimal_marks(cell) or is_date(cell))


def heads_periods(record: Record) -> bool:
    """Tell whether a line's numbers are periods in order, unlike amounts that look like years."""
    data = [cell for cell in record.cells[:JUDGED_WIDTH] if is_datum(cell)]
    if len(data) < 2 or not _are_periods(data):
        return False
    bare = [float(cell.replace(",", ".")) for cell in data if bare_digits(cell) in (4, 5)]
    return all(abs(later - earlier) == 1 for earlier, later in pairwise(bare))


def _are_periods(cells: Sequence[str]) -> bool:
    """Years may stand among their quarters, but not among numbers of other lengths."""
    return len(set(map(bare_digits, cells)) - {None}) <= 1 and all(map(is_date, cells))


def _filled(record: Record) -> int:
    return len(record.cells) - record.cells.count("")


def _starts_with_dates(records: Sequence[Record]) -> bool:
    return any(is_date(record.cells[0]) for record in records[:5])


def has_words_over_data(record: Record, below: Sequence[Record]) -> bool:
    return any(
        not is_missing(cell) and not re.search(r"[1-9]\d", cell) and is_datum(under)
        for lower in below[:8]
        for cell, under in zip(record.cells[:JUDGED_WIDTH], lower.cells, strict=False)
    )


def _is_remark(record: Record, rows: Sequence[Record], *, starts_dated: bool) -> bool:
    cells = [cell for cell in record.cells if cell]
    if any(map(is_datum, cells)):
        return len(cells) <= 2 and _CAPTION.match(cells[0]) is not None
    if _CAPTION.match(cells[0]) or _MARK.match(cells[0]):
        return True
    # Words alone, where every row starts with a date, are a note in whatever language.
    if starts_dated and len(cells) > 1 and record.cells[0] and not any(map(str.isdigit, cells[0])):
        return True
    # A lone word with no space may be the start of a row that was cut off.
    is_prose = " " in cells[0] and not cells[0][0].isdigit()
    return is_prose and (len(cells) == 1 or len(record.cells) < len(rows[0].cells))


def _is_total(records: Sequence[Record], dated: Mapping[int, int | None]) -> bool:
    """Judge the last record. Total is also a company and SUM a ticker, but those have dates."""
    *earlier, (_, cells) = records
    label = next(filter(None, cells))
    if not _TOTAL.match(label):
        return False
    if dated:
        dates = ((cell, dated[at]) for at, cell in enumerate(cells) if at in dated)
        return not any(is_date(cell) and bare_digits(cell) == digits for cell, digits in dates)
    is_repeated = bool(earlier) and label in earlier[-1].cells
    return _TOTAL.fullmatch(label) is not None and not is_repeated
