from html import unescape

import polars as pl

import obligor
from tests.workers.studies.diversification.cases import QUICK, simulated
from tests.workers.studies.support import without_figures


def page(tmp_path, losses, **options):
    with without_figures():
        obligor.run("diversification", {"losses": losses}, QUICK | options).save(tmp_path)
    return (tmp_path / "report.html").read_text("utf-8")


def test_a_clean_run_shows_no_warnings_exclusions_or_statuses(tmp_path):
    text = page(tmp_path, {"data": simulated(), "units": {"loss_rate": "decimal a quarter"}})
    assert "Of the 96 rows read from the input ‘losses’, none was excluded." in text
    assert "Warnings" not in text
    assert "Status" not in text


def test_prose_is_typeset_and_stays_escaped(tmp_path):
    losses = simulated(("A", "B", "<b>`<i>`")).filter(
        pl.col("portfolio").is_in(["A", "B"]) | (pl.col("date").dt.year() < 2003)
    )
    text = page(tmp_path, losses)
    assert "Vasicek’s model" in text
    assert "‘<b><code><i></code>’" in unescape(text)
    assert "<b>" not in text
    assert "<i>" not in text
