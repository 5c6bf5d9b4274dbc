"""A folder is read in batches, and a batch that did not change is not read again."""

from datetime import date, timedelta

import polars as pl
import pytest

from obligor_workers.base.storage import open_storage
from obligor_workers.tables.assemble.pieces import PieceReader
from obligor_workers.tables.declared.source import Source, SourceFile
from obligor_workers.tables.layout import batches
from obligor_workers.tables.layout.inspection import Inspector
from tests.workers.tables.reading import ingest

DAYS = [date(2010, 1, 1) + timedelta(n) for n in range(40)]
PANEL = pl.DataFrame(
    [(f"F{firm}", day, firm + n / 4) for firm in range(1, 4) for n, day in enumerate(DAYS)],
    ["firm", "date", "price"],
    orient="row",
)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "BATCH_FILES", 3)


def by_day(rows, **form):
    return {f"{day}.csv": each.write_csv(**form) for (day,), each in rows.group_by("date")}


def test_every_row_knows_its_file(read):
    found = read("prices", by_day(PANEL))
    assert found.frame.equals(PANEL)
    assert found.rows.frame["_file"].to_list() == list(range(len(DAYS))) * 3
    assert found.reading.rows == PANEL.height


def test_firms_are_named_by_the_files_of_any_batch(read):
    names = [f"F{n:02}" for n in range(20)]
    found = read("prices", {f"px_{name}.csv": "date,price\n2010-01-04,1\n" for name in names})
    assert found["firm"] == names
    assert sum("file's name" in each.text for each in found.reading.assumptions) == 1


def test_a_batch_learns_the_order_of_its_dates_from_the_others(read):
    found = read("prices", by_day(PANEL, date_format="%d/%m/%Y"))
    assert found.frame.equals(PANEL)
    assert found.tasks > 1


def test_a_batch_is_brought_to_the_multiple_of_the_others(read):
    values = PANEL.rename({"price": "market_cap (millions)"})
    thousands = PANEL.select("firm", "date", (pl.col("price") * 1000).alias("market_cap (000s)"))
    late = pl.col("date") > DAYS[30]
    found = read("prices", by_day(values.remove(late)) | by_day(thousands.filter(late)))
    assert found["market_cap"] == PANEL["price"].to_list()


def test_rows_of_two_batches_that_disagree_are_both_placed(refusal):
    files = by_day(PANEL) | {"z.csv": f"firm,date,price\nF2,{DAYS[5]},99\n"}
    message = refusal("prices", files)
    assert "z.csv, line 2: duplicate rows" in message
    assert f"{DAYS[5]}.csv, line 3" in message


@pytest.mark.parametrize("changed", [0, 20, -1], ids=["first", "middle", "last"])
def test_a_new_file_is_read_with_few_others(tmp_path, monkeypatch, changed):
    (folder := tmp_path / "prices").mkdir()
    storage, files = open_storage(str(tmp_path / "storage")), by_day(PANEL)
    for name in files.keys() - {f"{DAYS[changed]}.csv"}:
        (folder / name).write_text(files[name])
    ingest("prices", folder, tmp_path, storage=storage)

    touched = []
    for owner, name in ((Inspector, "inspect"), (PieceReader, "read")):
        monkeypatch.setattr(owner, name, counted(getattr(owner, name), touched))
    (folder / f"{DAYS[changed]}.csv").write_text(files[f"{DAYS[changed]}.csv"])
    assert ingest("prices", folder, tmp_path, storage=storage).frame.equals(PANEL)
    assert 2 <= len(touched) <= 2 * len(DAYS) // 3


def counted(function, calls):
    return lambda *arguments: calls.append(function) or function(*arguments)


def test_a_large_file_is_a_batch_by_itself():
    sizes = [10, batches.BATCH_BYTES, batches.BATCH_BYTES]
    files = [SourceFile(name=f"{n}.csv", sha256="", size=size) for n, size in enumerate(sizes)]
    found = batches.batches(Source(files=files))
    assert [len(batch.files) for batch in found] == [1, 1, 1]
