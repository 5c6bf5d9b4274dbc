"""Fills the reference section of each study's page from its declaration.

Run as `make docs`, or as `python -m docs.generate STUDY` for one page.
"""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from obligor_workers.kit.declaration import Study
from obligor_workers.studies import load_study, study_names
from obligor_workers.tables.declared.schema import Input

DOCS = Path(__file__).parent
SECTION = re.compile(r"(?<=<!-- reference -->\n).*?(?=<!-- end reference -->)", re.DOTALL)


def updated_page(name: str) -> str:
    """The study's page with its reference made anew."""
    page = (DOCS / "studies" / f"{name}.md").read_text("utf-8")
    reference = "\n\n".join(_sections(load_study(name)))
    updated, found = SECTION.subn(lambda _: f"\n{reference}\n\n", page)
    if not found:
        raise LookupError(f"docs/studies/{name}.md has no place for its reference")
    return updated


def _sections(study: Study) -> Iterator[str]:
    yield "## Inputs"
    yield "Bold columns are required. [Bringing data](../how-to/data.md) says how files are read."
    for declared in study.inputs:
        yield from _input(declared)
    yield "## Options"
    defaults = study.options().model_dump(mode="json")
    options = (
        (f"`{name}`", _default(defaults[name]), _meaning(field))
        for name, field in study.options.model_fields.items()
    )
    yield _table(("Option", "Default", "Meaning"), options)
    yield "## Output tables"
    yield "The web pages give each column's definition."
    tables = ((f"`{t.name}`", t.help, _codes(c.name for c in t.columns)) for t in study.tables)
    yield _table(("Table", "Holds", "Columns"), tables)
    yield "## Statuses"
    yield "A `status` is `ok`, or one of these."
    yield _table(("Status", "In", "Meaning"), _statuses(study))
    yield "## Headline numbers"
    yield _table(("Name", "Is"), ((f"`{each.name}`", each.label) for each in study.headlines))


def _statuses(study: Study) -> Iterator[tuple[str, str, str]]:
    tables: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for table in study.tables:
        for meaning in table.statuses.items():
            tables[meaning].append(table.name)
    return ((f"`{status}`", _codes(names), meaning) for (status, meaning), names in tables.items())


def _input(declared: Input) -> Iterator[str]:
    yield f"### `{declared.name}`" + " (required)" * declared.required
    needs = (f"It needs {_codes(group, ' or ')}." for group in declared.one_of)
    yield " ".join([declared.help, *needs])
    rows = (
        (f"**`{c.name}`**" if c.required else f"`{c.name}`", c.help, _codes(c.aliases))
        for c in declared.columns
    )
    yield _table(("Column", "Meaning", "Also found as"), rows)


def _default(value: Any) -> str:
    return "none" if value in (None, [], {}) else f"`{json.dumps(value, ensure_ascii=False)}`"


def _meaning(field: FieldInfo) -> str:
    if get_origin(field.annotation) is not Literal:
        return str(field.description)
    return f"{field.description} One of {_codes(get_args(field.annotation))}."


def _codes(names: Iterable[str], separator: str = ", ") -> str:
    return separator.join(f"`{name}`" for name in names)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
    )


if __name__ == "__main__":
    for study_name in sys.argv[1:] or study_names():
        (DOCS / "studies" / f"{study_name}.md").write_text(updated_page(study_name), "utf-8")
