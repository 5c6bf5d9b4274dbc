"""A report as a PDF file, typeset by Typst.

The template gets the layout as JSON, so nothing in a user's text is ever read as markup.
"""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

from obligor_workers.reports.layout import Layout
from obligor_workers.reports.plain_text import without_controls

MISSING_FONT = (
    "Some characters show as boxes, because the machine that made this file has no font for them. "
    "Install one there, such as Noto Sans CJK for Chinese, and make the file again."
)


def render_pdf(layout: Layout, images: Mapping[str, bytes], created: datetime) -> bytes:
    """Make a PDF/A file, the form that archives ask for, unless a character has no font."""
    import typst

    template = resources.files(__package__).joinpath("templates/report.typ").read_bytes()
    # A figure of an earlier release may hold control characters.
    figures = {name: without_controls(svg.decode()) for name, svg in images.items()}
    inputs = {"report": json.dumps(layout), "figures": json.dumps(figures)}
    with _figure_fonts() as fonts:
        typeset: Callable[..., Any] = partial(
            typst.compile, template, font_paths=[fonts], timestamp=created
        )
        try:
            return typeset(sys_inputs=inputs, pdf_standards="a-2b")
        except typst.TypstError as error:
            # PDF/A forbids the box that stands for a missing character.
            if "PDF/A" not in error.message:
                raise
        return typeset(sys_inputs={**inputs, "notice": MISSING_FONT})


@contextmanager
def _figure_fonts() -> Iterator[str]:
    """Make a folder of the fonts that figures are drawn with, to add to the machine's own.

    Matplotlib's folder also has a font of placeholders, which would hide a missing character.
    """
    from matplotlib import get_data_path

    with tempfile.TemporaryDirectory(prefix="obligor-") as folder:
        for font in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            shutil.copy(Path(get_data_path(), "fonts", "ttf", font), folder)
        yield folder
