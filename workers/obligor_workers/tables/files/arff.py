"""Weka's ARFF, in which the UCI repository keeps many sets of bankruptcies."""

import csv
import re

from obligor_workers.tables.declared.problems import Problem
from obligor_workers.tables.files.memory import MemoryTable
from obligor_workers.tables.files.table import Dialect, Record

SIGNATURE = re.compile(rb"(?im)^@relation\b")
_ATTRIBUTE = re.compile(r"""(?i)@attribute\s+(?:'([^']*)'|"([^"]*)"|([^\s{]+))""")


def read_arff(content: bytes) -> MemoryTable:
    names, records = [], list[Record]()
    for line, text in enumerate(map(str.strip, content.decode(errors="replace").split("\n")), 1):
        if not text or text.startswith("%"):
            continue
        if attribute := _ATTRIBUTE.match(text):
            names.append("".join(filter(None, attribute.groups())))
        elif text.lower() == "@data":
            records.append(Record(line, names))
        elif text.startswith("{"):
            raise Problem("this is sparse ARFF. Save it as dense ARFF, or as CSV.", line)
        elif records:
            quote = "'" if "'" in text else '"'
            cells = next(csv.reader([text], quotechar=quote, skipinitialspace=True))
            records.append(Record(line, [cell.strip() for cell in cells]))
    table = MemoryTable(records, Dialect(separator=","))
    table.has_named_columns = True
    return table
