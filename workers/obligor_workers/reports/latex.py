"""Tables for a paper, in booktabs style.

Each fits the page of the standard article class at any of its sizes, and needs no other package.
Headings wrap, a wide table gets smaller type, and one that is still too wide or too long is
continued in further floats.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from obligor_workers.reports.document import Table
from obligor_workers.reports.formats import curled


@dataclass(frozen=True)
class _Font:
    """A size of type, and the least room that the page has for it. Widths are in its own em."""

    size: str
    page_width: float
    page_lines: int
    column_gap: float
    widest_cell: float


# The first that needs the fewest floats side by side is taken.
FONTS = (
    _Font(r"\normalsize", 32.5, 34, 1.0, 13),
    _Font(r"\footnotesize", 38.5, 41, 0.9, 13),
    _Font(r"\footnotesize", 38.5, 41, 0.6, 9.5),
    _Font(r"\scriptsize", 42, 48, 0.5, 9.5),
)
# The text columns together, which every part of a wide table repeats.
WIDEST_TEXT = 15.0
# LaTeX can hold only so many floats that wait for a page.
WAITING_FLOATS = 12

# Each character, and after it the name of its command.
_MATHS = (
    "αalpha βbeta γgamma δdelta εepsilon ηeta θtheta κkappa λlambda μmu νnu πpi ρrho σsigma τtau "
    "φphi χchi ωomega ΔDelta ΣSigma ΦPhi ×times ±pm ≤leq ≥geq ≈approx √surd ∞infty ·cdot "
    "→rightarrow"
)
_COMMANDS = (
    "\\textbackslash ~textasciitilde ^textasciicircum <textless >textgreater |textbar …dots †dag "
    "‡ddag £pounds €texteuro ßss øo ØO æae ÆAE œoe łl ŁL ıi"
)
_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{each[0]: f"$\\{each[1:]}$" for each in _MATHS.split()},
    **{each[0]: f"\\{each[1:]}{{}}" for each in _COMMANDS.split()},
    # At the start of a row, these would be read as arguments of the last row's \\.
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    '"': "''",
    "½": "1/2",
}
# Combining marks, and the commands that put them on a letter.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "₀₁₂₃₄₅₆₇₈₉"
_PIECES = re.compile(f"[{_RAISED}]+|[{_LOWERED}]+|.")

FOREIGN = r"\foreignletter"
FOREIGN_DEFINITION = (
    "% XeLaTeX and LuaLaTeX set the letter itself, and pdfLaTeX its Unicode number.\n"
    rf"\providecommand{{{FOREIGN}}}[2]{{\ifdefined\Umathcode#1\else{{[}}#2]\allowbreak\fi}}"
)

# Upper bounds on the widths of Computer Modern's letters, in em.
_WIDTHS = {
    **dict.fromkeys("il.,:;!'[]|‘’", 0.28),
    **dict.fromkeys(" fjrtsI()-", 0.4),
    **dict.fromkeys("0123456789acegoz*/–", 0.5),
    **dict.fromkeys("bdhknpquvxyS", 0.56),
    **dict.fromkeys("%m", 0.84),
    **dict.fromkeys("MW—…", 1.2),
}
_OTHER_WIDTH, _FOREIGN_WIDTH = 0.79, 3.8

Cell = list[str]
"""The lines of a cell."""
Row = list[Cell]


@dataclass(frozen=True)
class _Column:
    cells: list[Cell]
    """The heading comes first."""
    width: float
    alignment: str


def render_latex(tables: Sequence[Table], name: str) -> str:
    """The first table gets the label `tab:NAME`, the second `tab:NAME-2`, and so on."""
    label = "tab:" + re.sub(r"[^A-Za-z0-9:]+", "-", name)
    labels = (label if at == 0 else f"{label}-{at + 1}" for at in range(len(tables)))
    floats = [each for pair in zip(tables, labels, strict=True) for each in _floats(*pair)]
    for at in range(WAITING_FLOATS, len(floats), WAITING_FLOATS):
        floats[at] = "\\clearpage\n" + floats[at]
    body = "\n".join(floats)
    definitions = f"{FOREIGN_DEFINITION}\n" if FOREIGN in body else ""
    return f"% Needs \\usepackage{{booktabs}}.\n{definitions}{body}"


def _floats(table: Table, label: str) -> Iterator[str]:
    around = sum(len(_wrapped(text, FONTS[0].page_width)) for text in (table.caption, table.note))
    font, panels = _laid_out(table, FONTS[0])
    for smaller in FONTS[1:]:
        if len(panels) > 1 and len((other := _laid_out(table, smaller))[1]) < len(panels):
            font, panels = other
    continued = False
    for panel in panels:
        header, *rows = map(list, zip(*(column.cells for column in panel), strict=True))
        for page in _pages(rows, font.page_lines - around - _height(header)):
            lines = [
                r"\begin{table}[htbp]",
                rf"\centering{font.size}\setlength{{\tabcolsep}}{{{font.column_gap / 2}em}}",
                *[r"\addtocounter{table}{-1}"] * continued,
                rf"\caption{{{escaped(table.caption)}{' (continued)' * continued}}}",
                *([] if continued else [rf"\label{{{label}}}"]),
                rf"\begin{{tabular}}{{{''.join(column.alignment for column in panel)}}}",
                r"\toprule",
                _row(header, panel, "b"),
                r"\midrule",
                *(_row(row, panel, "t") for row in page),
                r"\bottomrule",
                r"\end{tabular}",
                rf"\par\smallskip{{\footnotesize {escaped(table.note)}\par}}",
                r"\end{table}",
            ]
            yield "\n".join(lines) + "\n"
            continued = True


def _laid_out(table: Table, font: _Font) -> tuple[_Font, list[list[_Column]]]:
    """In as few parts as can be, each with the text columns and its share of the rest."""
    columns = [_column(table, at, font.widest_cell) for at in range(len(table.header))]
    texts, numbers = columns[: table.text_columns], columns[table.text_columns :]
    for parts in range(1, max(len(numbers), 1) + 1):
        edges = [math.ceil(len(numbers) * part / parts) for part in range(parts + 1)]
        panels = [texts + numbers[first:end] for first, end in pairwise(edges)]
        needed = max(sum(each.width + font.column_gap for each in panel) for panel in panels)
        if needed <= font.page_width:
            break
    return font, panels


def _column(table: Table, at: int, widest: float) -> _Column:
    is_text = at < table.text_columns
    most = min(widest, WIDEST_TEXT / table.text_columns) if is_text else widest
    heading, body = table.header[at], [_wrapped(row[at], most) for row in table.rows]
    filled = max(
        map(width, (*heading.split(), *(line for cell in body for line in cell))), default=0
    )
    cells = [_wrapped(heading, min(max(filled, 4), most)), *body]
    return _Column(cells, max(width(line) for cell in cells for line in cell), "rl"[is_text])


def _wrapped(text: str, room: float) -> Cell:
    """Lines break between words, and inside a word that is longer than a line."""
    if width(text) <= room:
        return [text]
    lines = [""]
    for word in text.split():
        if lines[-1] and width(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
            continue
        lines += [""] * bool(lines[-1])
        for letter in [word] if width(word) <= room else word:
            lines += [""] * (width(lines[-1] + letter) > room and bool(lines[-1]))
            lines[-1] += letter
    return lines


def _pages(rows: Sequence[Row], room: int) -> Iterator[Sequence[Row]]:
    """A row with no label, such as of t-statistics, stays with the one above if it can."""
    first = labelled = 0
    for at, row in enumerate(rows):
        labelled = at if any(row[0]) else labelled
        if at > first and sum(map(_height, rows[first : at + 1])) > room:
            end = labelled if labelled > first else at
            yield rows[first:end]
            first = end
    yield rows[first:]


def _height(row: Row) -> int:
    return max(map(len, row))


def _row(row: Row, columns: Sequence[_Column], baseline: str) -> str:
    cells = (_cell(cell, each.alignment, baseline) for cell, each in zip(row, columns, strict=True))
    return " & ".join(cells) + r" \\"


def _cell(lines: Cell, alignment: str, baseline: str) -> str:
    text = r"\\".join(map(escaped, lines))
    if len(lines) == 1:
        return text
    return rf"\begin{{tabular}}[{baseline}]{{@{{}}{alignment}@{{}}}}{text}\end{{tabular}}"


def escaped(text: str) -> str:
    return "".join(map(_piece, _PIECES.findall(_tidied(text))))


@lru_cache(maxsize=1 << 12)
def width(text: str) -> float:
    """In em, a little too much."""
    return sum(
        _FOREIGN_WIDTH if _piece(letter).startswith(FOREIGN) else _WIDTHS.get(letter, _OTHER_WIDTH)
        for letter in _tidied(text)
    )


def _tidied(text: str) -> str:
    quoted = re.sub(r"`([^`]*)`", r"‘\1’", curled(unicodedata.normalize("NFC", text)))
    return " ".join(quoted.split())


@lru_cache(maxsize=1 << 10)
def _piece(piece: str) -> str:
    for script, mark in ((_RAISED, "^"), (_LOWERED, "_")):
        if piece[0] in script:
            digits = unicodedata.normalize("NFKC", piece).replace("−", "-")
            return f"${mark}{digits}$" if len(digits) == 1 else f"${mark}{{{digits}}}$"
    if piece in _ESCAPES:
        return _ESCAPES[piece]
    if not piece.isprintable():
        return ""
    if piece.isascii():
        return piece
    parts = unicodedata.normalize("NFD", piece)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{FOREIGN}{{{piece}}}{{{ord(piece):04X}}}"
