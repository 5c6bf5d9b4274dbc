import io
import re
from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest
import typst
from pypdf import PdfReader

from obligor_workers.reports import pdf
from obligor_workers.reports.document import Figure, Report, Table, sections
from obligor_workers.reports.figures import render_svg
from obligor_workers.reports.html import render_html
from obligor_workers.reports.layout import lay_out
from tests.support import require
from tests.workers.reports.test_latex import random_table

CREATED = datetime(2025, 3, 5, 14, 30, tzinfo=UTC)
MARKUP = '#panic("x") *bold* $a$ <b> @ref \\'
MARGIN, PAGE_WIDTH = 56, 595.3


def laid_out(*blocks, name="Quarterly review"):
    manifest = {
        "job": {"name": name},
        "created": CREATED.isoformat(),
        "data_date": "2024-12-31",
        "amounts": "EUR",
        "summary": ["Risk rose.", "It may be chance."],
        "findings": ["Risk rose. It may be chance.", "The evidence is thin."],
        "warnings": [],
        "versions": {"obligor": "1"},
    }
    return lay_out(manifest, sections({"Details": blocks}), study="A study", source="A paper.")


def pages(layout, images=None):
    return PdfReader(io.BytesIO(pdf.render_pdf(layout, images or {}, CREATED))).pages


def words(layout, images=None):
    return " ".join(" ".join(page.extract_text() for page in pages(layout, images)).split())


def test_the_page_and_the_pdf_say_the_same_in_the_same_order():
    layout = laid_out("A closing remark.")
    order = (
        "A study.*Quarterly review.*31 December 2024.*5 March 2025, 14:30 UTC.*EUR.*Summary.*"
        "Risk rose. It may be chance.*Findings.*The evidence is thin.*Details.*A closing remark"
    )
    for text in (words(layout), render_html(layout, {}).partition("<body>")[2]):
        assert re.search(order, text, re.DOTALL)
        assert text.count("Risk rose") == 1
    assert "Page 1 of 1" in words(layout)


def test_users_text_stays_text():
    table = Table(caption=MARKUP, header=[MARKUP], rows=[[MARKUP]], note=MARKUP)
    assert words(laid_out(MARKUP, table)).count(MARKUP) == 5


def test_a_figure_is_drawn_in_vectors_and_text_whatever_its_labels_hold():
    def draw(canvas):
        canvas.subplots().bar(["Εθνική\x01Bank\x00", "B"], [1, 2])

    figure = Figure(name="bars", caption="Bars\x02", draw=draw)
    svg = render_svg(figure)
    assert "Εθνική Bank" in "".join(ElementTree.fromstring(svg).itertext())
    (page,) = pages(laid_out(figure), {"bars": svg})
    assert not page.images
    assert "Εθνική Bank" in page.extract_text()
    assert "boxes" not in page.extract_text()


def test_chinese_names_show():
    require(any("CJK" in name for name in typst.Fonts().families()), "no CJK font is installed")
    text = words(laid_out("中国工商银行 and Τράπεζα Πειραιώς"))
    assert "中国工商银行 and Τράπεζα Πειραιώς" in text
    assert "boxes" not in text


def test_a_character_that_no_font_has_is_pointed_out():
    assert "Some characters show as boxes" in words(laid_out("A name with \U00013000\u0378"))


def test_a_long_and_wide_table_loses_no_cell():
    rows = [[f"r{row}", *(f"c{row}x{column}z" for column in range(20))] for row in range(80)]
    text = words(laid_out(Table(caption="Long", header=["", *"h" * 20], rows=rows)))
    assert sorted(re.findall(r"c\d+x\d+z", text)) == sorted(c for row in rows for c in row[1:])
    assert "Long (continued)" in text


def test_any_table_starts_every_cell_within_the_margins():
    starts = []

    def note(text, page_matrix, text_matrix, *_):
        if text.strip():
            starts.append(page_matrix[4] + text_matrix[4])

    for page in pages(laid_out(*map(random_table, range(4)))):
        page.extract_text(visitor_text=note)
    assert MARGIN <= min(starts) < max(starts) < PAGE_WIDTH - MARGIN


def test_a_summary_has_at_most_five_sentences():
    with pytest.raises(ValueError, match="at most 5 sentences"):
        Report(summary=["One."] * 6, findings=[], sections=[])
