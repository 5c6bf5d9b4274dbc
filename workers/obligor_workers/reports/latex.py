"""Tables for a paper, in booktabs style."""

from collections.abc import Sequence

from obligor_workers.reports.document import Table
from obligor_workers.reports.formats import curled

ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be read as arguments of the last row's \\.
        "[": "{[}",
        "*": "{*}",
        "\n": " ",
        "\r": " ",
        "−": "$-$",
        "–": "--",
        "‘": "`",
        "’": "'",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
        "²": "$^2$",
        "×": r"$\times$",
        "ρ": r"$\rho$",
    }
)


def render_latex(tables: Sequence[Table]) -> str:
    return "% Needs \\usepackage{booktabs}.\n" + "\n".join(map(_table, tables))


def _table(table: Table) -> str:
    alignment = ("l" * table.text_columns).ljust(len(table.header), "r")
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        rf"\caption{{{_escaped(table.caption)}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        _row(table.header),
        r"\midrule",
        *map(_row, table.rows),
        r"\bottomrule",
        r"\end{tabular}",
        rf"\par\smallskip{{\footnotesize {_escaped(table.note)}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(_escaped(cell) for cell in cells) + r" \\"


def _escaped(text: str) -> str:
    return curled(text).translate(ESCAPES)
