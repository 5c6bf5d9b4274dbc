"""JSON that holds a list of records, as the APIs of data vendors return it."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from obligor_workers.base.errors import suggest
from obligor_workers.base.remedies import Remedy
from obligor_workers.tables.declared.limits import MAX_COLUMNS
from obligor_workers.tables.declared.problems import NoRows, Problem, listed, quoted
from obligor_workers.tables.declared.schema import Kind
from obligor_workers.tables.files.arrow import ArrowTable
from obligor_workers.tables.files.table import Dialect

Fields = dict[str, Any]


class JsonTable(ArrowTable):
    """The records may be the whole file, one on each line, or a list within an object."""

    format_name = "JSON"

    def __init__(self, content: bytes, member: str | None) -> None:
        self._records = [dict(_flattened(each)) for each in _records(_parsed(content), member)]
        names = list(dict.fromkeys(name for record in self._records for name in record))
        if len(names) > MAX_COLUMNS:
            raise Problem(f"its records have over {MAX_COLUMNS:,} fields, which is the limit.")
        super().__init__(names, [len(self._records)])
        self.dialect = Dialect(sheet=member)

    def _batches(self, kinds: Mapping[str, Kind], groups: list[int], size: int) -> Iterator[Any]:
        import pyarrow as pa

        columns = {name: _typed([record.get(name) for record in self._records]) for name in kinds}
        return iter(pa.table(columns).to_batches(size))


def _parsed(content: bytes) -> Any:
    try:
        try:
            return json.loads(content)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        # Blank lines stay, so that an error's line is the file's.
        lines = content.decode("utf-8-sig").rstrip().split("\n")
        items = "\n".join(line and f"{line}," for line in map(str.strip, lines))
        return json.loads(f"[{items.removesuffix(',')}]")
    except json.JSONDecodeError as error:
        cause = f"the JSON is damaged or cut short ({error.msg}). Fetch it again."
        raise Problem(cause, error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise Problem(f"the JSON cannot be read ({error}). Save it again as UTF-8.") from None


def _records(document: Any, member: str | None) -> list[Fields]:
    if document == []:
        raise NoRows("the JSON list is empty. Fetch it again.")
    if _is_records(document):
        return document
    fields = dict(_flattened(document)) if isinstance(document, dict) else {}
    lists = [name for name, value in fields.items() if _is_records(value)]
    if not lists:
        raise Problem(
            "this is JSON with no list of records in it, as a failed download may leave. Give a "
            "list of objects with one for each row, or a table as CSV."
        )
    if len(lists) > 1 and member is None:
        raise Problem(
            f"the JSON has several lists of records: {listed(lists)}. Name one with `sheet`.",
            remedies=(Remedy(f"Read {quoted(name, 40)}", "sheet", name) for name in lists[:8]),
        )
    if len(lists) > 1 and member not in lists:
        raise Problem(f"the JSON has no list {quoted(member)}. {suggest(str(member), lists)}")
    # Text that stands beside the list, such as the firm's symbol, holds for each record.
    common = {name: value for name, value in fields.items() if isinstance(value, str)}
    return [common | record for record in fields[member if member in lists else lists[0]]]


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, dict) for x in value)


def _flattened(record: Fields, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _typed(cells: list[Any]) -> Any:
    """Keep a column of numbers as numbers. Any other is text, which the reader then parses."""
    import pyarrow as pa

    if all(cell is None or (type(cell) in (int, float) and abs(cell) <= 2**53) for cell in cells):
        return pa.array(cells)
    texts = (cell if cell is None or isinstance(cell, str) else json.dumps(cell) for cell in cells)
    return pa.array([text and text.encode(errors="replace") for text in texts], pa.string())
