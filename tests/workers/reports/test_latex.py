import random
import re
import subprocess

import pytest

from obligor_workers.reports.document import Table
from obligor_workers.reports.latex import escaped, render_latex
from tests.support import program

NAMES = [
    *("Côte d'Ivoire", "Łódź & Söhne", "Việt Nam", "中国工商银行", "Сбербанк", "[x]", "*a_b#c%"),
    *("a\\b{c}~^$", "W" * 60, "Loans to individuals for household and family use", "ρ ≥ 10⁻⁶ €"),
]
NUMBERS = ["−0.00380***", "(−12.90)", "[1.20]", "< 0.001%", "12.5% to 100.0%", "1,234,567", "–", ""]


def faults(tex, folder, size="10pt"):
    """What pdflatex complains of."""
    (folder / "paper.tex").write_text(
        rf"\documentclass[{size}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
        f"\n{tex}\n\\end{{document}}\n",
        "utf-8",
    )
    command = [program("pdflatex"), "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout
    return re.findall(r"^!.*|^Overfull.*|.*Float too large.*", log.decode("latin-1"), re.MULTILINE)


def random_table(seed):
    pick = random.Random(seed)
    words, numbers = pick.randint(1, 3), pick.randint(1, 14)
    rows = [
        [*pick.choices(NAMES, k=words), *pick.choices(NUMBERS, k=numbers)]
        for _ in range(pick.choice([0, 5, 70]))
    ]
    header = pick.choices([*NAMES, "PD", "Adjusted R²"], k=words + numbers)
    return Table(
        caption=pick.choice(NAMES[:8]),
        header=header,
        rows=rows,
        note="With m for 10⁶. " * 12,
        text_columns=words,
    )


@pytest.mark.parametrize("size", ["10pt", "11pt", "12pt"])
def test_any_table_compiles_and_fits_the_page(tmp_path, size):
    assert faults(render_latex(list(map(random_table, range(8))), "any"), tmp_path, size) == []


def test_a_table_that_is_continued_loses_no_cell():
    rows = [[f"r{row}", *(f"c{row}x{column}z" for column in range(20))] for row in range(80)]
    tex = render_latex([Table(caption="Long", header=["", *"h" * 20], rows=rows)], "long")
    assert sorted(re.findall(r"c\d+x\d+z", tex)) == sorted(c for row in rows for c in row[1:])
    assert tex.count("(continued)") == tex.count(r"\begin{table}") - 1 > 3


def test_each_table_has_one_label_however_many_floats_it_takes():
    long = Table(caption="Long", header=["h"], rows=[["x"]] * 80)
    tex = render_latex([long, long], "merton:by_year")
    assert re.findall(r"\\caption\{Long\}\n\\label\{(.*)\}", tex) == [
        "tab:merton:by-year",
        "tab:merton:by-year-2",
    ]
    assert tex.count(r"\label") == 2 < tex.count(r"\begin{table}")


def test_powers_and_accents_become_commands():
    assert escaped("10⁶, 10¹² or é") == r"10$^6$, 10$^{12}$ or \'{e}"


def test_every_table_of_every_demo_compiles_and_fits(demos, tmp_path):
    files = sorted(demos.glob("*/tables/*.tex"))
    assert len({file.parents[1] for file in files}) >= 5
    tex = "\\clearpage\n".join(file.read_text("utf-8") for file in files)
    assert faults(tex, tmp_path) == []
    assert "(continued)" not in (demos / "merton" / "tables" / "regressions.tex").read_text("utf-8")
