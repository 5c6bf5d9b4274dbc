import json

import openpyxl
import pandas as pd
import polars as pl
import pytest
from pandas.testing import assert_frame_equal
from pypdf import PdfReader

import obligor
from obligor_workers.jobs.results.documents import DOCUMENTS
from obligor_workers.jobs.results.saved import SavedResult
from obligor_workers.jobs.results.table_formats import table_format
from obligor_workers.reports.labels import label
from obligor_workers.studies.merton.demo.simulator import simulate

MARKUP, FORMULA, TEX = "<b>R&D</b>", "=1+1", r"50%_\x"


@pytest.fixture(scope="module")
def result():
    panel = vars(simulate(firms=12, years=5))
    renamed = pl.col("country").replace({"Country A": MARKUP, "Country B": FORMULA})
    inputs = {n: t.with_columns(renamed) if "country" in t else t for n, t in panel.items()}
    inputs["fundamentals"] = inputs["fundamentals"].rename({"true_asset_vol": TEX})
    return obligor.run("merton", inputs, {"models": [f"pd ~ `{TEX}`"]}, name=MARKUP)


@pytest.fixture(scope="module")
def out(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("out"), ["parquet", "excel", "stata", "pdf"]).parent


def test_the_manifest_lists_every_file(out):
    listed = json.loads((out / "manifest.json").read_text("utf-8"))["files"]
    found = {path.relative_to(out).as_posix() for path in out.rglob("*") if path.is_file()}
    assert found == {"manifest.json", *listed}


def test_every_format_keeps_full_precision(result, out):
    numbers = result.tables["firm_years"].select_dtypes("float")
    table = out / "tables" / "firm_years"
    exact = (
        pd.read_csv(table.with_suffix(".csv")),
        pd.read_parquet(table.with_suffix(".parquet")),
        pd.read_stata(table.with_suffix(".dta")),
    )
    for frame in exact:
        assert_frame_equal(frame[numbers.columns], numbers, check_exact=True)
    sheet = pd.read_excel(table.with_suffix(".xlsx"))
    assert_frame_equal(sheet[numbers.columns], numbers, check_exact=True, check_dtype=False)


def test_stata_renames_only_what_it_must_and_labels_that(tmp_path):
    names = ["default", "class", "in", "_in", "2nd", "a b", "a_b", "x" * 40, "x" * 41, "利率"]
    table_format("stata")[1](pl.DataFrame({name: [1.5] for name in names}), tmp_path / "t.dta")
    with pd.read_stata(tmp_path / "t.dta", iterator=True) as file:
        labels = file.variable_labels()
    assert [label or name for name, label in labels.items()] == names
    kept = [name for name in labels if name in names]
    assert kept == ["default", "class", "_in", "a_b", "利率"]


def test_the_workbook_holds_the_summary_each_table_and_the_definitions(result, out):
    book = openpyxl.load_workbook(out / "result.xlsx")
    titles = [label(name).replace("Summary", "Summary table") for name in result.tables]
    assert book.sheetnames == ["Summary", *titles, "Definitions"]
    summary = {row[0]: row[1] for row in book["Summary"].values}
    assert {MARKUP, result.findings[0].replace("`", ""), "Run on"} <= summary.keys()
    mean_pd = result.headline["mean_pd"]
    assert summary[mean_pd["label"]] == mean_pd["value"]

    sheet, rows = book["Firm years"], result.tables["firm_years"]
    column = next(cells for cells in sheet.iter_cols() if cells[0].value == "Asset volatility")
    assert [cell.value for cell in column[1:]] == rows["asset_vol"].tolist()
    assert column[1].number_format == "0.00%"
    assert sheet.freeze_panes.endswith("2")
    definition = ("Firm years", "Asset volatility", "asset_vol", column[0].comment.text)
    assert definition in book["Definitions"].values
    cell = book["By country"]["A3"]
    assert (cell.value, cell.data_type) == (FORMULA, "s")


def test_a_result_of_an_earlier_release_still_gives_both_documents(result, tmp_path):
    result.save(tmp_path)
    manifest = json.loads((tmp_path / "manifest.json").read_text("utf-8"))
    manifest["files"].remove("report.json")
    del manifest["summary"], manifest["amounts"], manifest["headline"]
    (tmp_path / "manifest.json").write_text(json.dumps(manifest), "utf-8")
    for name, write in DOCUMENTS.items():
        write(SavedResult(tmp_path), tmp_path / name)
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    assert "made by an earlier Obligor" in text
    assert "Figure 3." in text
    header = next(openpyxl.load_workbook(tmp_path / "result.xlsx")["Firm years"].values)
    assert "Asset volatility" in header


def test_users_text_stays_text(out):
    page = (out / "report.html").read_text("utf-8")
    assert "&lt;b&gt;R&amp;D" in page
    assert MARKUP not in page
    assert r"50\%\_\textbackslash{}x" in (out / "tables" / "regressions.tex").read_text("utf-8")
    assert f"\n'{FORMULA}," in (out / "tables" / "by_country.csv").read_text("utf-8")
    cell = openpyxl.load_workbook(out / "tables" / "by_country.xlsx").active["A3"]
    assert (cell.value, cell.data_type) == (FORMULA, "s")


def test_the_report_loads_nothing(out):
    page = (out / "report.html").read_text("utf-8")
    assert page.count('src="') == page.count('src="data:image/svg+xml') == 3
    assert "://" not in page


def test_saving_again_clears_the_earlier_result_and_nothing_else(result, tmp_path):
    result.save(tmp_path, ["parquet"])
    (tmp_path / "tables" / "mine.csv").write_text("kept")
    result.save(tmp_path)
    assert not list(tmp_path.rglob("*.parquet"))
    assert (tmp_path / "tables" / "mine.csv").read_text() == "kept"


def test_a_bad_destination_is_refused(result, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(obligor.InputError, match="is a file"):
        result.save(tmp_path / "file" / "out")
    with pytest.raises(obligor.InputError, match="Did you mean 'excel'"):
        result.save(tmp_path, ["exel"])


def test_a_saved_result_loads_as_it_was(result, out, tmp_path):
    loaded = obligor.load(out)
    assert (loaded.findings, loaded.headline) == (result.findings, result.headline)
    again = obligor.load(loaded.save(tmp_path).parent)
    for name, table in result.tables.items():
        assert_frame_equal(loaded.tables[name], table, check_exact=True)
        assert_frame_equal(again.tables[name], table, check_exact=True)


def test_a_result_that_was_saved_without_its_types_loads_too(result, tmp_path):
    path = result.save(tmp_path).with_name("manifest.json")
    manifest = json.loads(path.read_text("utf-8"))
    del manifest["column_types"]
    path.write_text(json.dumps(manifest), "utf-8")
    columns = ["firm", "date", "year", "in_sample", "pd"]
    loaded, first = (
        each.tables["firm_years"][columns] for each in (obligor.load(tmp_path), result)
    )
    assert_frame_equal(loaded[columns], first[columns], check_exact=True, check_dtype=False)


def test_large_tables_may_come_as_parquet_alone(result, tmp_path, monkeypatch):
    monkeypatch.setattr("obligor_workers.jobs.results.export.LARGE_ROWS", 50)
    result.save(tmp_path, "parquet-only")
    tables, expected = tmp_path / "tables", result.tables["firm_years"]
    assert (tables / "exclusions.csv").exists()
    assert not (tables / "firm_years.csv").exists()
    assert_frame_equal(pl.read_parquet(tables / "firm_years").to_pandas(), expected)
    assert_frame_equal(obligor.load(tmp_path).tables["firm_years"], expected)
    result.save(tmp_path)
    assert not (tables / "firm_years").exists()
