"""What commands print: findings, and lists in plain columns."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

from obligor_workers.reports.plain_text import columns, printable

if TYPE_CHECKING:
    from obligor._result import Result


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]], if_empty: str) -> None:
    typer.echo(columns(header, rows) if rows else if_empty)


def print_findings(result: Result) -> None:
    from obligor_workers.reports.formats import estimate_text

    width = min(shutil.get_terminal_size().columns, 100)
    if newest := result.manifest.get("data_date"):
        typer.echo(f"Data up to {newest}\n")
    if numbers := [(each["label"], estimate_text(each)) for each in result.headline.values()]:
        typer.echo(columns(numbers[0], numbers[1:]) + "\n")
    for finding in result.findings:
        typer.echo(textwrap.fill(printable(finding), width) + "\n")
    for warning in result.warnings:
        first, *traceback = map(printable, warning.split("\n"))
        typer.echo("\n".join([textwrap.fill(f"Warning: {first}", width), *traceback, ""]), err=True)
