"""Renews the generated parts of the manual: each study's reference, and two whole pages.

Run as `make docs`, or as `python -m docs.generate STUDY` for one page.
"""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from docs.code_reference import commands_page, python_page
from docs.markdown import codes, table
from obligor_workers.kit.declaration import Study
from obligor_workers.studies import load_study, study_names
from obligor_workers.tables.declared.schema import Input

DOCS = Path(__file__).parent
WHOLE_PAGES = {
    DOCS / "reference" / "python-names.md": python_page,
    DOCS / "reference" / "commands.md": commands_page,
}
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
    yield table(("Option", "Default", "Meaning"), options)
    yield "## Output tables"
    yield "The web pages give each column's definition."
    tables = ((f"`{t.name}`", t.help, codes(c.name for c in t.columns)) for t in study.tables)
    yield table(("Table", "Holds", "Columns"), tables)
    yield "## Statuses"
    yield "A `status` is `ok`, or one of these."
    yield table(("Status", "In", "Meaning"), _statuses(study))
    yield "## Headline numbers"
    yield table(("Name", "Is"), ((f"`{each.name}`", each.label) for each in study.headlines))


def _statuses(study: Study) -> Iterator[tuple[str, str, str]]:
    tables: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for output in study.tables:
        for meaning in output.statuses.items():
            tables[meaning].append(output.name)
    return ((f"`{status}`", codes(names), meaning) for (status, meaning), names in tables.items())


def _input(declared: Input) -> Iterator[str]:
    yield f"### `{declared.name}`" + " (required)" * declared.required
    needs = (f"It needs {codes(group, ' or ')}." for group in declared.one_of)
    yield " ".join([declared.help, *needs])
    rows = (
        (f"**`{c.name}`**" if c.required else f"`{c.name}`", c.help, codes(c.aliases))
        for c in declared.columns
    )
    yield table(("Column", "Meaning", "Also found as"), rows)


def _default(value: Any) -> str:
    return "none" if value in (None, [], {}) else f"`{json.dumps(value, ensure_ascii=False)}`"


def _meaning(field: FieldInfo) -> str:
    if get_origin(field.annotation) is not Literal:
        return str(field.description)
    return f"{field.description} One of {codes(get_args(field.annotation))}."


def main(studies: Sequence[str]) -> None:
    for name in studies or study_names():
        (DOCS / "studies" / f"{name}.md").write_text(updated_page(name), "utf-8")
    for path, page in {} if studies else WHOLE_PAGES.items():
        path.write_text(page(), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
