"""Telling a file's format from its first bytes, since names mislead and datasets have none."""

import re
from typing import IO

from obligor_workers.tables.declared.problems import NoRows, Problem, quoted
from obligor_workers.tables.files.arff import SIGNATURE, read_arff
from obligor_workers.tables.files.delimited import DelimitedText
from obligor_workers.tables.files.encoding import marked_encoding
from obligor_workers.tables.files.feather import FeatherTable
from obligor_workers.tables.files.json_records import JsonTable
from obligor_workers.tables.files.packing import Content, unpack
from obligor_workers.tables.files.parquet import ParquetTable
from obligor_workers.tables.files.statistical import StatisticalTable
from obligor_workers.tables.files.table import Dialect, Table
from obligor_workers.tables.files.workbook import Sheet

_STATISTICAL = {
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "sas7bdat": rb"\0{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "sav": rb"\$FL[23]",
}
_JSON = rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[\]{])'
_OTHER_THINGS = {
    "a web page or XML, as a failed download leaves": rb"(?i)\s*<(!doctype|html|\?xml|table)",
    "a PDF": rb"%PDF",
    "an R data file": rb"RD[XA]\d|X\n\0",
    "an SPSS portable file (.por), which SPSS can save as .sav": (
        rb"(?s).{0,200}SPSS PORT FILE|.{450,490}SPSSPORT"
    ),
    "binary data": rb"([^\0-\x08\x0e-\x19]*[\0-\x08\x0e-\x19]){20}",
}


def open_table(file: IO[bytes], dialect: Dialect) -> Table:
    content = unpack(file, dialect.sheet)
    if len(content.members) < 2:
        return _by_content(content, dialect)
    # `sheet` has chosen the member of an archive.
    table = _by_content(content, dialect.model_copy(update={"sheet": None}))
    table.dialect = table.dialect.model_copy(update={"sheet": content.member})
    table.sheets = content.members
    table.choices = [f"Read {quoted(content.member)} from the archive."]
    return table


def _by_content(content: Content, dialect: Dialect) -> Table:
    start = next(content.chunks(512), b"")
    if not start:
        raise NoRows("the file is empty. Export it again.")
    if start.startswith(b"PAR1"):
        return ParquetTable(content)
    if start.startswith((b"ARROW1", b"FEA1")):
        return FeatherTable(content)
    if re.match(_JSON, start):
        return JsonTable(content.whole(), dialect.sheet)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return Sheet(content.whole(), dialect.sheet)
    for suffix, magic in _STATISTICAL.items():
        if re.match(magic, start):
            return StatisticalTable(content, suffix, dialect.encoding)
    if start.lstrip().startswith((b"@", b"%")) and SIGNATURE.search(next(content.chunks())):
        return read_arff(content.whole())
    for thing, magic in _OTHER_THINGS.items():
        if not marked_encoding(start) and re.match(magic, start):
            raise Problem(f"this is {thing}. Give a table as CSV, Parquet, Excel, Stata or SAS.")
    return DelimitedText(content, dialect)
