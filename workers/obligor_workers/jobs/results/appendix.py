"""Every report has sections on what was assumed, left out, read and set."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from obligor_workers.kit.declaration import Study
from obligor_workers.reports import formats
from obligor_workers.reports.document import Blocks, Report, Section, Table, sections
from obligor_workers.reports.formats import choice_text
from obligor_workers.reports.labels import option_label
from obligor_workers.tables.assemble.reading import REASONS
from obligor_workers.tables.declared.origin import Origin


def opening_sections(manifest: Mapping[str, Any]) -> list[Section]:
    rows = [[each["text"], f"`{each['setting']}`"] for each in manifest["assumptions"]]
    caption = "What the results rest on, although neither the job nor its data states it"
    table = Table(
        caption=caption, header=["Assumption", "Setting to change"], rows=rows, text_columns=2
    )
    return sections({"What was assumed": [table] if rows else []})


def closing_sections(
    study: Study, report: Report, manifest: Mapping[str, Any], exclusions: pl.DataFrame | None
) -> list[Section]:
    return sections(
        {
            "Warnings": manifest["warnings"],
            "Exclusions": () if exclusions is None else _exclusions(report, manifest, exclusions),
            "Inputs and options": [*_inputs(manifest["inputs"]), *_options(study, manifest)],
        }
    )


def _exclusions(report: Report, manifest: Mapping[str, Any], exclusions: pl.DataFrame) -> Blocks:
    read = manifest["inputs"][report.counted_input]["rows"]
    excluded = int(exclusions["rows"].sum())
    source = f"{formats.plural(read, 'row')} read from the input '{report.counted_input}'"
    if not excluded:
        yield f"Of the {source}, none was excluded."
        return
    yield (
        f"Of the {source}, the study used {formats.count(read - excluded)} and excluded "
        f"{formats.count(excluded)}."
    )
    meanings = {**REASONS, **report.reasons}
    rows = [
        [meanings.get(reason) or formats.status(reason), reason, formats.count(number)]
        for reason, number in exclusions.select("reason", "rows").iter_rows()
    ]
    yield Table(
        caption="Rows excluded, each under the first reason that applies",
        header=["Reason", "Name in the tables", "Rows"],
        rows=rows,
        text_columns=2,
    )


def _inputs(inputs: Mapping[str, Any]) -> Blocks:
    rows = [
        [
            name,
            Origin(**read["origin"]).in_words()
            if "origin" in read
            else formats.listing([file["name"] for file in read["files"]], most=3),
            f"{read['first_date']} to {read['last_date']}" if read["first_date"] else formats.EMPTY,
            formats.count(read["rows"]),
            formats.count(sum(read["dropped"].values())),
        ]
        for name, read in inputs.items()
    ]
    yield Table(
        caption="Inputs",
        header=["Input", "Read from", "Dates", "Rows", "Dropped"],
        rows=rows,
        text_columns=3,
    )
    units = [
        [name, column, unit["written"], unit["evidence"], unit["conversion"] or formats.EMPTY]
        for name, read in inputs.items()
        for column, unit in read["units"].items()
    ]
    if units:
        header = ["Input", "Column", "Written as", "Evidence", "Conversion"]
        yield Table(caption="Units", header=header, rows=units, text_columns=len(header))
    choices = [[name, line] for name, read in inputs.items() for line in _choices(read)]
    if choices:
        yield Table(
            caption="How the inputs were read",
            header=["Input", "Choice"],
            rows=choices,
            text_columns=2,
        )


def _choices(read: Mapping[str, Any]) -> Iterator[str]:
    renamed = [f"{ours} from '{hdr}'" for ours, hdr in read["headers"].items() if ours != hdr]
    if renamed:
        yield f"Read {formats.listing(renamed, most=40)}."
    yield from read["choices"]
    for reason, number in read["dropped"].items():
        yield f"Dropped {formats.plural(number, 'row')}: {formats.status(reason)}."


def _options(study: Study, manifest: Mapping[str, Any]) -> Blocks:
    """The options that the job chose get a table, and those left at their defaults one line."""
    defaults = study.options().model_dump(mode="json")
    swept, rows, untouched = manifest["job"].get("sweep", {}), [], []
    for name, value in manifest["job"]["options"].items():
        title = option_label(study.options, name)
        if name in swept:
            rows.append([title, f"`{name}`", "Each of " + "; ".join(map(choice_text, swept[name]))])
        elif value != defaults[name]:
            rows.append([title, f"`{name}`", _setting(value)])
        elif (text := _setting(value)) != formats.EMPTY:
            untouched.append(f"`{name}` {text}")
    if rows:
        header = ["Option", "Name in a job file", "Value"]
        yield Table(caption="Options that the job set", header=header, rows=rows, text_columns=3)
    if untouched:
        yield f"These options were left at their defaults: {', '.join(untouched)}."


def _setting(value: Any) -> str:
    if value in (None, "", [], {}):
        return formats.EMPTY
    if isinstance(value, list):
        return "; ".join(map(_setting, value))
    if isinstance(value, float):
        return f"{value:.15g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
