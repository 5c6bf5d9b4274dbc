"""A report as one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

from obligor_workers.declaration import Study
from obligor_workers.reports.document import Figure, Section, Table


def render_html(
    study: Study,
    manifest: Mapping[str, Any],
    sections: Sequence[Section],
    images: Mapping[str, bytes],
) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["figure"] = lambda block: isinstance(block, Figure)
    return environment.get_template("report.html").render(
        study=study,
        manifest=manifest,
        sections=sections,
        images={name: base64.b64encode(svg).decode() for name, svg in images.items()},
    )
