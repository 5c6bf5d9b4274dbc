"""The last task of every job writes the report, its figures and the manifest."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from obligor_workers.base.remedies import Assumption
from obligor_workers.cache.outputs import MANIFEST
from obligor_workers.jobs.results.appendix import closing_sections, opening_sections
from obligor_workers.jobs.results.definitions import dump_definitions
from obligor_workers.jobs.results.headline import headline_numbers
from obligor_workers.jobs.results.index import attach_indexes
from obligor_workers.jobs.results.manifest import describe_run, worded_warnings
from obligor_workers.jobs.results.watch import as_entries, by_main_input, watch_entries
from obligor_workers.jobs.step_task import StepTask
from obligor_workers.kit import OutputTable, Study
from obligor_workers.kit.amounts import describe_amounts, unit_warnings
from obligor_workers.reports.aliases import Mask
from obligor_workers.reports.document import Report, Table, sections
from obligor_workers.reports.figures import render_svg
from obligor_workers.reports.html import render_html
from obligor_workers.reports.latex import render_latex
from obligor_workers.reports.layout import LAYOUT_FILE, lay_out


@dataclass(frozen=True)
class Publication:
    """A single job and a sweep each have this to say."""

    report: Report
    tables: Sequence[OutputTable]
    headline: Mapping[str, Mapping[str, Any]]
    warnings: Sequence[str]
    aliases: Mapping[str, str]
    assumptions: Sequence[Assumption]
    watched: Mapping[str, Any] | None = None
    """These are the entries of `watch_entries`, if the inputs alone do not give them."""


def publish_study(study: Study, task: StepTask) -> None:
    report, headline = study.report(task.for_study()), headline_numbers(study, task)
    warnings, aliases = worded_warnings(task), study.aliases(task.for_study())
    publication = Publication(
        report,
        study.tables,
        headline,
        warnings,
        aliases,
        task.assumptions(),
        watch_entries(study, task),
    )
    publish(study, task, publication)


def publish(study: Study, task: StepTask, publication: Publication) -> None:
    report, mask = publication.report, Mask(publication.aliases)
    figures = report.figures
    typeset: defaultdict[str, list[Table]] = defaultdict(list)
    for block in report.blocks:
        if isinstance(block, Table) and block.latex:
            typeset[block.latex].append(block)
    images = {figure.name: render_svg(figure) for figure in figures}
    files = {f"figures/{name}.svg": svg for name, svg in images.items()}
    for name, tables in typeset.items():
        files[f"tables/{name}.tex"] = render_latex(tables, f"{study.name}:{name}").encode()

    rows = task.deliver(table.name for table in publication.tables)
    for table in publication.tables:
        attach_indexes(task, table, rows.get(table.name, 0))
    manifest = describe_run(task, mask) | {
        **(publication.watched or as_entries(by_main_input(study, task))),
        "headline": publication.headline,
        "summary": list(report.summary),
        "findings": list(filter(None, [" ".join(report.summary), *report.findings])),
        "warnings": [mask.text(text) for text in (*publication.warnings, *unit_warnings(task))],
        "amounts": describe_amounts(task),
        "anonymised": bool(publication.aliases),
        "assumptions": [
            {"text": mask.text(each.text), "setting": each.setting}
            for each in publication.assumptions
        ],
        "tables": {name: {"rows": count} for name, count in rows.items()},
        "figures": {figure.name: figure.caption for figure in figures},
        "files": ["report.html", LAYOUT_FILE, *files],
    }
    exclusions = task.table("exclusions") if report.counted_input else None
    closing = closing_sections(study, report, manifest, exclusions)
    paper = sections({"Comparison with the source paper": report.paper})
    parts = [*opening_sections(manifest), *report.sections, *closing, *paper]
    layout = lay_out(manifest, parts, study=study.title, source=study.source)
    files["report.html"] = render_html(layout, images).encode()
    kept = layout | {"tables": dump_definitions(publication.tables)}
    files[LAYOUT_FILE] = json.dumps(kept, ensure_ascii=False).encode()
    files[MANIFEST] = json.dumps(manifest, indent=2, ensure_ascii=False).encode()
    for name, content in files.items():
        task.attach(name, content)
