"""A whole result as one workbook: a summary, a sheet for each table, and their definitions."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import polars as pl

from obligor_workers.jobs.results import excel
from obligor_workers.jobs.results.definitions import ShownColumn, shown_columns
from obligor_workers.jobs.results.kept_report import kept_layout, kept_tables
from obligor_workers.jobs.results.stored import ResultSource
from obligor_workers.kit import OutputTable
from obligor_workers.reports import formats
from obligor_workers.reports.labels import label
from obligor_workers.reports.layout import Layout

SUMMARY, DEFINITIONS = "Summary", "Definitions"
LONGEST_SHEET_NAME = 31
# A small value is shown in scientific notation, so that it does not pass for zero.
NUMBER_FORMATS = {
    "year": "0",
    "count": "#,##0",
    "number": "#,##0.000",
    "small_number": "0.00E+00",
    "percent": "0.00%",
    "probability": "[=0]0%;[<0.00001]0.0E+00;0.000%",
    "p_value": '[<0.001]"< 0.001";0.000',
    "amount": "#,##0.00",
}
_HEADER = {"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom", "bg_color": "#f3f7fb"}
_PROSE = {"text_wrap": True, "valign": "top"}
_SUMMARY_WIDTHS = (44, 16, 16, 16, 30)
_LINE_POINTS, _LABEL_LETTERS = 15, 40

Styles = Callable[..., Any]
"""Gives the workbook's format that has these properties."""


def write_workbook(result: ResultSource, path: Path) -> None:
    tables = kept_tables(result)
    with excel.excel_file(path) as book:
        style: Styles = cache(lambda **properties: book.add_format(properties))
        summary = book.add_worksheet(SUMMARY)
        sheets, columns = {}, {}
        for table in tables:
            frame = result.table(table.name)
            columns[table.name] = shown_columns(table, frame.columns)
            for part in excel.sheet_parts(frame):
                sheet = book.add_worksheet(_sheet_name(book, label(table.name)))
                sheets[sheet.name] = table
                _write_table(sheet, style, table, columns[table.name], part)
        _write_summary(summary, style, kept_layout(result), result.manifest, sheets)
        _write_definitions(book.add_worksheet(DEFINITIONS), style, tables, columns)


def _sheet_name(book: Any, title: str) -> str:
    """Excel limits a name's length and letters, ignores its case, and keeps "History" itself."""
    stem = "".join(letter if letter.isalnum() else " " for letter in title)
    name, number = stem[:LONGEST_SHEET_NAME], 1
    if name.lower() in map(str.lower, (SUMMARY, DEFINITIONS, "History")):
        name = f"{name} table"
    while name.lower() in map(str.lower, book.sheetnames):
        number += 1
        name = f"{stem[: LONGEST_SHEET_NAME - 6]} ({number})"
    return name


def _write_table(
    sheet: Any,
    style: Styles,
    table: OutputTable,
    columns: Sequence[ShownColumn],
    rows: pl.DataFrame,
) -> None:
    shown = pl.DataFrame([_labelled(rows[column.name], column) for column in columns])
    for at, (column, cells) in enumerate(zip(columns, shown, strict=True)):
        sheet.set_column(at, at, _width(column, cells), _number_format(style, column.style, cells))
        excel.write_cell(sheet, 0, at, column.label, style(**_HEADER))
        if column.help:
            sheet.write_comment(0, at, _plain(column.help), {"width": 280, "height": 110})
    sheet.freeze_panes(1, max(sum(name in rows for name in table.key), 1))
    sheet.autofilter(0, 0, rows.height, len(columns) - 1)

    def by_metric(column: ShownColumn) -> Callable[[int], Any]:
        return lambda row: _number_format(style, column.styles.get(rows["metric"][row], "number"))

    varying = {at: by_metric(column) for at, column in enumerate(columns) if column.styles}
    excel.write_body(sheet, shown, varying)


def _labelled(cells: pl.Series, column: ShownColumn) -> pl.Series:
    return cells.replace(column.labels) if column.labels and cells.dtype == pl.String else cells


def _width(column: ShownColumn, cells: pl.Series) -> int:
    texts = cells.drop_nulls().head(1000) if cells.dtype == pl.String else ()
    longest = max(map(len, [*column.label.split(), *texts]), default=0)
    return min(max(longest + 4, 14), 50)


def _number_format(style: Styles, name: str, cells: pl.Series | None = None) -> Any:
    if cells is not None and name == "number":
        if not cells.dtype.is_float():
            return None
        if 0 < (cells.abs().quantile(0.5) or 0) < 0.01:
            name = "small_number"
    return style(num_format=NUMBER_FORMATS[name]) if name in NUMBER_FORMATS else None


def _write_summary(
    sheet: Any,
    style: Styles,
    layout: Layout,
    manifest: Mapping[str, Any],
    sheets: Mapping[str, OutputTable],
) -> None:
    page = _Page(sheet, style)
    page.line([layout["title"]], bold=True, font_size=15)
    for fact in [("Study", layout["study"] or layout["title"]), *layout["facts"]]:
        page.line(list(map(_plain, fact)))
    findings = manifest["findings"]
    opening = len(layout["opening"]["paragraphs"])
    page.paragraphs(layout["opening"]["title"], findings[:opening])
    if numbers := manifest.get("headline", {}).values():
        page.heading("Headline number", "Value", "Lower", "Upper", "Status")
    for number in numbers:
        values = (number[name] for name in ("label", "value", "lower", "upper"))
        shown = NUMBER_FORMATS.get(number["style"], "General")
        sheet.set_row(page.row, _LINE_POINTS * math.ceil(len(number["label"]) / _LABEL_LETTERS))
        page.line([*values, formats.status(number["status"])], num_format=shown, text_wrap=True)
    page.paragraphs("Findings", findings[opening:])
    page.paragraphs("Warnings", manifest["warnings"])
    page.heading("Sheet", "Contents")
    for name, table in sheets.items():
        sheet.write_url(page.row, 0, f"internal:'{name}'!A1", string=name)
        page.paragraph(table.help, first_column=1)
    page.paragraphs("Source", layout["footer"])


class _Page:
    """A sheet of prose, which is written from the top down."""

    def __init__(self, sheet: Any, style: Styles) -> None:
        self._sheet, self._style, self.row = sheet, style, 0
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        for at, width in enumerate(_SUMMARY_WIDTHS):
            sheet.set_column(at, at, width)

    def line(self, values: Sequence[object], **properties: object) -> None:
        excel.write_row(self._sheet, self.row, values, self._style(align="left", **properties))
        self.row += 1

    def heading(self, *titles: str) -> None:
        self.row += 1
        self.line([*titles, *[""] * (len(_SUMMARY_WIDTHS) - len(titles))], **_HEADER)

    def paragraphs(self, title: str, texts: Sequence[str]) -> None:
        if texts:
            self.heading(title)
        for text in texts:
            self.paragraph(text)

    def paragraph(self, text: str, first_column: int = 0) -> None:
        """Excel does not fit a row's height to merged cells, so the height is estimated."""
        lines = math.ceil(len(text) / sum(_SUMMARY_WIDTHS[first_column:]))
        self._sheet.set_row(self.row, _LINE_POINTS * max(lines, 1) + 4)
        prose = self._style(**_PROSE)
        self._sheet.merge_range(
            self.row, first_column, self.row, len(_SUMMARY_WIDTHS) - 1, "", prose
        )
        excel.write_cell(self._sheet, self.row, first_column, _plain(text), prose)
        self.row += 1


def _write_definitions(
    sheet: Any,
    style: Styles,
    tables: Sequence[OutputTable],
    columns: Mapping[str, Sequence[ShownColumn]],
) -> None:
    for at, width in enumerate((22, 32, 28, 90)):
        sheet.set_column(at, at, width)
    sheet.freeze_panes(1, 0)
    excel.write_row(sheet, 0, ["Table", "Label", "Name in files", "Definition"], style(**_HEADER))
    rows = (row for table in tables for row in _definitions(table, columns[table.name]))
    for number, row in enumerate(rows, 1):
        excel.write_row(sheet, number, row, style(**_PROSE))


def _definitions(table: OutputTable, columns: Sequence[ShownColumn]) -> Iterator[list[str]]:
    title = label(table.name)
    for column in columns:
        yield [title, column.label, column.name, _plain(column.help)]
    for status, meaning in table.statuses.items():
        yield [title, f"Status: {formats.status(status)}", status, _plain(meaning)]


def _plain(text: str) -> str:
    return text.replace("`", "")
