"""Large inputs are split over tasks, and nothing shows it but the number of tasks."""

import gzip
import io
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import polars as pl
import pytest

from obligor import InputError
from obligor_workers.cache import shards
from obligor_workers.tables.files import delimited, tallies
from obligor_workers.tables.layout import inspection

DAYS = [date(2010, 1, 1) + timedelta(n) for n in range(400)]
PANEL = pl.DataFrame(
    [(f"F{firm:02}", day, firm + n / 8) for firm in range(50) for n, day in enumerate(DAYS)],
    ["firm", "date", "price"],
    orient="row",
)


@pytest.fixture(autouse=True, params=[100, 2], ids=["in one pass", "tallied"])
def small_pieces(monkeypatch, request):
    monkeypatch.setattr(inspection, "TALLIED_PIECES", request.param)
    monkeypatch.setattr(tallies, "CHUNK_BYTES", 10_000)
    monkeypatch.setattr(shards, "SLICED_RUN", 100)
    monkeypatch.setattr(inspection, "PIECE_BYTES", 100_000)
    monkeypatch.setattr(delimited, "SURVEY_CHUNK_BYTES", 10_000)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 70_000)
    monkeypatch.setattr(shards, "SHARD_ROWS", 4_000)


@pytest.mark.parametrize("partitions", [1, 7])
@pytest.mark.parametrize(
    "rows",
    [PANEL, PANEL.sort("date"), PANEL.reverse(), PANEL.sample(fraction=1, shuffle=True, seed=0)],
    ids=["by firm", "by date", "reversed", "shuffled"],
)
def test_any_order_of_rows_gives_the_same_table(read, rows, partitions):
    found = read("prices", rows.write_csv(), partitions=partitions)
    assert found.frame.equals(PANEL)
    assert found.tasks >= 4
    assert rows[found.rows.frame["_line"] - 2].equals(PANEL)


def test_a_task_takes_four_pieces_of_a_very_large_file(read, monkeypatch):
    usual = read("prices", PANEL.write_csv()).tasks
    monkeypatch.setattr(inspection, "MANY_PIECES", 2)
    found = read("prices", PANEL.write_csv())
    assert (found.frame.equals(PANEL), found.tasks) == (True, (usual + 3) // 4)


def test_parquet_is_split_by_rows(read, tmp_path):
    PANEL.sort("date").write_parquet(tmp_path / "prices", row_group_size=3000)
    found = read("prices", tmp_path / "prices")
    assert (found.frame.equals(PANEL), found.tasks) == (True, 7)
    assert PANEL.sort("date")[found.rows.frame["_line"] - 1].equals(PANEL)
    packed = read("prices", gzip.compress((tmp_path / "prices").read_bytes(), 1))
    assert packed.frame.equals(PANEL)


@pytest.mark.parametrize("spelling", [" {} ", "{}\u200b", '="{}"'])
def test_a_name_is_cleaned_in_whichever_row_group_it_is_untidy(read, tmp_path, spelling):
    is_untidy = pl.int_range(pl.len()) // 1000 % 3 == 1
    firm = pl.when(is_untidy).then(pl.format(spelling, "firm")).otherwise("firm")
    rows = PANEL.sort("date").with_columns(firm=firm)
    rows.write_parquet(tmp_path / "prices", row_group_size=1000)
    assert read("prices", tmp_path / "prices", partitions=3).frame.equals(PANEL)


def test_no_cut_falls_inside_a_quoted_cell(read):
    found = read("prices", PANEL.with_columns(note=pl.lit('a\n"b",\nc')).write_csv())
    assert (found.frame.equals(PANEL), found.tasks > 5) == (True, True)
    assert found.rows.frame["_line"].to_list() == list(range(2, 60_002, 3))


def test_a_stray_quote_is_just_a_character(read):
    content = PANEL.with_columns(note=pl.lit("x")).write_csv().replace(",x\n", ',5" disk\n', 1)
    assert read("prices", content).frame.equals(PANEL)


@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode("utf-16"), 1)])
@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("G,2013-12-31,12..5", "column 'price' holds '12..5', which is not a number"),
        ("G,2013-12-32,1", "column 'date' holds '2013-12-32', which is not a date"),
        ("G,2013-12-31", "the row has 2 cells"),
        ("F00,2010-01-01,9", "duplicate rows for firm F00, date 2010-01-01 disagree"),
    ],
)
def test_a_fault_deep_in_a_file_has_its_exact_line(refusal, pack, row, words):
    lines = ["Prices", "", *PANEL.write_csv().splitlines()]
    lines[9_000:9_000] = ["", '"two\nlines",2013-12-31,1']
    lines.insert(17_775, row)
    assert f"t.csv, line 17777: {words}" in refusal("prices", pack("\r\n".join(lines)))


def test_a_long_and_a_short_row_do_not_cancel_out(refusal):
    content = "firm,date,price,note\nA,2013,1,x\nB,2013,1,234,x\nC,2013,1\nD,2013,1,x\nE,2013,1,x\n"
    assert "line 3: the row has 5 cells" in refusal("prices", content)


def test_a_code_page_that_shows_only_at_the_end(read):
    content = f"{PANEL.write_csv()}Nestlé,2013-12-31,1\n".encode("cp1252")
    assert read("prices", content)["firm"][-1] == "Nestlé"


def test_a_firm_has_one_spelling_and_one_home_in_every_file(read):
    files = {"a.csv": "firm,date,price\n000001,2012,1\n", "b.csv": "firm,date,price\n1.0,2013,2\n"}
    found = read("prices", files, partitions=50)
    assert (found["firm"], set(found.rows.frame["firm_key"])) == (["000001"] * 2, {"1"})


def test_tallies_stand_in_for_the_pass_over_a_regular_file(read, monkeypatch):
    monkeypatch.setattr(inspection, "TALLIED_PIECES", 2)
    monkeypatch.delattr(delimited.DelimitedText, "survey")
    content = f"{PANEL.write_csv(quote_style='non_numeric')}\nSource: an exchange\n"
    found = read("prices", content)
    assert (found.frame.equals(PANEL), found.tasks > 4) == (True, True)


def test_a_line_too_long_to_tally_is_left_to_the_pass(read):
    notes = pl.when(pl.int_range(pl.len()) % 2000 == 1).then(pl.lit("x" * 60_000))
    assert read("prices", PANEL.with_columns(note=notes).write_csv()).frame.equals(PANEL)


@pytest.mark.parametrize("seed", range(4))
def test_rows_keep_their_file_and_line_through_the_shuffle(read, seed):
    random = np.random.default_rng(seed)
    rows = PANEL.sort("date") if seed % 2 else PANEL
    spelt = pl.when(pl.lit(random.random(rows.height) < 0.01)).then(" " + pl.col("firm"))
    rows = rows.with_columns(pl.coalesce(spelt, "firm").alias("firm"))
    edges = [0, *sorted(random.integers(1, rows.height, 5)), rows.height]
    parts = [rows[start:stop] for start, stop in pairwise(edges)]
    files = {
        f"part-{n}.{'parquet' if n % 3 else 'csv'}": parquet(part) if n % 3 else part.write_csv()
        for n, part in enumerate(parts)
    }
    found = read("prices", files, partitions=int(random.integers(1, 9))).rows.frame
    assert found[PANEL.columns].equals(PANEL)
    file, line = (found[name].to_numpy().astype(int) for name in ("_file", "_line"))
    assert rows[np.array(edges)[file] + line - 1 - (file % 3 == 0)][:, 1:].equals(PANEL[:, 1:])


def parquet(frame):
    frame.write_parquet(content := io.BytesIO(), row_group_size=700)
    return content.getvalue()


@pytest.mark.parametrize("seed", range(3))
def test_damage_to_a_parquet_file_is_never_a_defect(read, seed):
    random, refusals = np.random.default_rng(seed), 0
    for _ in range(8):
        content = bytearray(parquet(PANEL.head(1500)))
        at = random.integers(4, len(content) - 24)
        content[at : at + 16] = random.bytes(16)
        try:
            read("prices", bytes(content))
        except InputError:
            refusals += 1
    assert refusals > 2
