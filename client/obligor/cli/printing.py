"""What commands print: findings, and lists in plain columns."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from obligor._result import Result


def printable(value: object) -> str:
    """Other users choose names, and a terminal would obey control characters in them."""
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]], if_empty: str) -> None:
    if not rows:
        typer.echo(if_empty)
        return
    lines = [header, *([printable(cell or "-") for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        typer.echo("  ".join(map(str.ljust, line, widths)).rstrip())


def print_findings(result: Result) -> None:
    width = min(shutil.get_terminal_size().columns, 100)
    for finding in result.findings:
        typer.echo(textwrap.fill(printable(finding), width) + "\n")
    for warning in result.warnings:
        typer.echo(textwrap.fill(f"Warning: {printable(warning)}", width) + "\n", err=True)
