"""Every template is filled in as a person would, and read back after LibreOffice has saved it."""

import io
import subprocess
from datetime import date

import openpyxl
import pytest

from obligor_webui.forms.workbook_template import workbook_template
from obligor_workers.studies import load_study, study_names
from obligor_workers.tables.assemble.preview import preview
from obligor_workers.tables.declared.source import Source
from tests.support import program

INPUTS = {
    f"{study}-{declared.name}": declared
    for study in study_names()
    for declared in load_study(study).inputs
}
# For each kind of column, what is typed in a row and what the study should get.
CELLS = {
    "identifier": lambda row: (f"00{row}",) * 2,
    "text": lambda row: (f"MAR{row}",) * 2,
    "number": lambda row: (0.02, "0.02"),
    "integer": lambda row: (row, str(row)),
    "flag": lambda row: (1, "true"),
    "year": lambda row: (2017 + row, str(2017 + row)),
    "date": lambda row: (2017 + row, f"{2017 + row}-12-31"),
}
ROWS = (1, 2, 3)


def filled(declared, date_format=None):
    """A cell that is typed into takes the format of its column."""
    book = openpyxl.load_workbook(io.BytesIO(workbook_template(declared)))
    spans = book.active.column_dimensions.values()
    for place, column in enumerate(declared.columns, 1):
        (kept,) = (span.number_format for span in spans if span.min <= place <= span.max)
        for row in ROWS:
            cell = book.active.cell(row + 1, place, CELLS[column.kind](row)[0])
            cell.number_format = (column.kind == "date" and date_format) or kept
    book.save(content := io.BytesIO())
    return content.getvalue()


def read(service, declared, content):
    file = service.datasets.add("filled.xlsx", [content]).file
    return preview(declared, Source(files=(file,)), service.storage)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("templates")
    for name, declared in INPUTS.items():
        (folder / f"{name}.xlsx").write_bytes(filled(declared))
    command = [program("soffice"), f"-env:UserInstallation={(folder / 'profile').as_uri()}"]
    command += ["--headless", "--convert-to", "xlsx", "--outdir", folder / "saved"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=300)
    return folder


@pytest.mark.parametrize("place", [".", "saved"])
def test_what_is_typed_into_a_template_reaches_the_study(service, folder, place):
    for name, declared in INPUTS.items():
        seen = read(service, declared, (folder / place / f"{name}.xlsx").read_bytes())
        assert (name, seen.problem, len(seen.parsed)) == (name, None, len(ROWS))
        for column in (each for each in declared.columns if each.name in seen.matched):
            typed = [CELLS[column.kind](row)[1] for row in ROWS]
            assert [row[column.name] for row in seen.parsed] == typed, (name, column.name)
        assert seen.matched.keys() >= {each.name for each in declared.columns if each.required}


def test_years_under_a_date_format_are_refused_with_their_cause(service):
    cohorts = INPUTS["default-correlation-cohorts"]
    problem = read(service, cohorts, filled(cohorts, "yyyy-mm-dd")).problem
    assert str(date(1905, 7, 10)) in problem
    assert "Format the column as General" in problem
