"""The layout of a result's report and the definitions of its tables, as the result keeps them."""

import json

from obligor_workers.jobs.results.definitions import load_definitions
from obligor_workers.jobs.results.stored import ResultSource
from obligor_workers.kit import OutputTable
from obligor_workers.reports.document import Figure, sections
from obligor_workers.reports.layout import LAYOUT_FILE, Layout, lay_out
from obligor_workers.studies import find_study

_ABRIDGED = (
    "This result was made by an earlier Obligor, which kept the report's tables in report.html "
    "alone. Run the job again for a whole document."
)


def kept_layout(result: ResultSource) -> Layout:
    """For a result from before layouts were kept, lay out what its manifest holds."""
    manifest = result.manifest
    if LAYOUT_FILE in manifest["files"]:
        return json.loads(result.file(LAYOUT_FILE))
    figures = [
        Figure(name=name, caption=caption, draw=lambda canvas: None)
        for name, caption in manifest["figures"].items()
    ]
    parts = sections({"Figures": figures, "Warnings": manifest["warnings"], "Note": [_ABRIDGED]})
    return lay_out(manifest, parts, study=manifest["job"]["study"], source="")


def kept_tables(result: ResultSource) -> list[OutputTable]:
    """Define each of a result's tables, as far as the result or else its study can tell."""
    declared = load_definitions(kept_layout(result).get("tables", {}))
    if not declared and (study := find_study(result.manifest["job"]["study"])):
        declared = list(study.tables)
    known = {table.name: table for table in declared}
    return [
        known.get(name) or OutputTable(name=name, help="") for name in result.manifest["tables"]
    ]
