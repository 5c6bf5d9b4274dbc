"""A report as one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import html
import re
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING

from obligor_workers.reports.layout import Layout

if TYPE_CHECKING:
    import jinja2


def render_html(layout: Layout, images: Mapping[str, bytes]) -> str:
    encoded = {name: base64.b64encode(svg).decode() for name, svg in images.items()}
    return _template().render(layout, images=encoded)


def with_link(page: str, url: str, text: str) -> str:
    """Put a link at the top of a report, which may be one of an earlier release."""
    link = f'<nav><a href="{html.escape(url)}">{html.escape(text)}</a></nav>'
    return page.replace("<body>", f"<body>\n{link}", 1)


@cache
def _template() -> jinja2.Template:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["prose"] = _prose
    return environment.get_template("report.html")


def _prose(text: str) -> str:
    """Escape a text, and set what stands between backticks as code."""
    return re.sub("`([^`]+)`", r"<code>\1</code>", html.escape(text, quote=False))
