"""A whole report in reading order, as plain data. The HTML page and the PDF are both set from it.

A result keeps it as `report.json`, so a PDF can be made later without the study that wrote it.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from obligor_workers.reports import formats
from obligor_workers.reports.document import Block, Figure, Section, Table
from obligor_workers.reports.plain_text import without_controls

Layout = dict[str, Any]
LAYOUT_FILE = "report.json"


def lay_out(
    manifest: Mapping[str, Any], sections: Sequence[Section], *, study: str, source: str
) -> Layout:
    """Put the title block, the summary and the findings of a manifest ahead of the sections."""
    title, findings = manifest["job"]["name"], manifest["findings"]
    has_summary = bool(manifest.get("summary"))
    evidence = Section(title="Findings", blocks=findings[1:] if has_summary else [])
    layout = {
        "title": title,
        "study": "" if study == title else study,
        "facts": list(title_block(manifest)),
        "opening": {
            "title": "Summary" if has_summary else "Findings",
            "paragraphs": findings[:1] if has_summary else findings,
            "caution": _caution(len(manifest["warnings"])),
        },
        "headline": [
            [number["label"], *formats.estimate(number)]
            for number in manifest.get("headline", {}).values()
        ],
        "sections": [
            {
                "title": section.title,
                "anchor": re.sub(r"\W+", "-", section.title.lower()),
                "blocks": list(map(_block, section.blocks)),
            }
            for section in (evidence, *sections)
            if section.blocks
        ],
        "footer": [
            *([f"Method: {source}"] if source else []),
            f"Made with Obligor {manifest['versions']['obligor']}. The result's manifest holds the "
            "hashes of the inputs, and its tables hold every number at full precision.",
        ],
    }
    return _typeset(layout)


def title_block(manifest: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the date of the data, the date of the run and the unit of amounts, with labels."""
    if newest := manifest.get("data_date"):
        yield "Data up to", formats.day(date.fromisoformat(newest))
    elif "data_date" in manifest:
        yield "Data", "Not dated"
    run = datetime.fromisoformat(manifest["created"])
    yield "Run on", f"{formats.day(run)}, {run:%H:%M %Z}"
    if amounts := manifest.get("amounts"):
        yield "Amounts", amounts


def _caution(warnings: int) -> str:
    if not warnings:
        return ""
    which = "warning" if warnings == 1 else f"{warnings} warnings"
    return f"Read the {which} before you quote these results."


def _block(block: Block) -> dict[str, Any]:
    if isinstance(block, Figure):
        return {"kind": "figure", "name": block.name, "caption": block.caption}
    if isinstance(block, Table):
        fields = ("caption", "header", "rows", "note", "text_columns")
        return {"kind": "table", **{name: getattr(block, name) for name in fields}}
    return {"kind": "text", "text": block}


def _typeset(value: Any) -> Any:
    """Curl the quotes of every text, and keep a clause such as "p < 0.001" on one line."""
    if isinstance(value, str):
        text = formats.curled(without_controls(value))
        return re.sub(r"\bp ([<=]) ", "p\u00a0\\1\u00a0", text)
    if isinstance(value, dict):
        return {key: item if key == "name" else _typeset(item) for key, item in value.items()}
    return list(map(_typeset, value)) if isinstance(value, list | tuple) else value
