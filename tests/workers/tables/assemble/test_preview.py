from obligor_workers.tables.assemble import preview as previewing
from obligor_workers.tables.assemble.overlap import overlap_warning
from tests.workers.tables.files.test_formats import SHEET, workbook
from tests.workers.tables.reading import declared_input, source_at


def preview(tmp_path, content, name="XOM.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return previewing.preview(declared_input("prices"), source_at(tmp_path / name), None)


def test_a_preview_shows_the_match_and_the_rows_before_and_after(tmp_path):
    seen = preview(tmp_path, "Date;Open;Adj Close\n31.12.2013;2;1,5\n")
    assert (seen.matched, seen.unmatched) == ({"date": "Date", "price": "Adj Close"}, ["Open"])
    assert seen.implied == {"firm": "the file name"}
    assert seen.rows == [["31.12.2013", "2", "1,5"]]
    assert seen.parsed == [{"firm": "XOM", "date": "2013-12-31", "price": "1.5"}]
    assert seen.problem is None


def test_a_problem_leaves_what_a_user_needs_to_mend_it(tmp_path):
    seen = preview(tmp_path, "firm,date,kurs\nA,2013,1\n")
    assert "no column 'price'" in seen.problem
    assert (seen.headers, seen.unmatched) == (["firm", "date", "kurs"], ["kurs"])
    seen = preview(tmp_path, workbook(A=SHEET, B=SHEET))
    assert ("`sheet = " in seen.problem, seen.sheets) == (True, ["A", "B"])


def test_only_a_small_file_is_read_to_its_end(tmp_path, monkeypatch):
    content = "firm,date,price\n" + "A,2013-12-31,1\n" * 500 + "A,2013-12-31,x\n"
    assert "line 502" in preview(tmp_path, content).problem
    monkeypatch.setattr(previewing, "WHOLE_FILE_BYTES", 100)
    seen = preview(tmp_path, content)
    assert (seen.problem, len(seen.parsed)) == (None, 5)


def test_overlap_is_measured_against_the_smaller_input():
    universe = ("prices", [f"{n:06}" for n in range(100)])
    assert overlap_warning(("ratings", ["1", "2", "x"]), universe) is None
    assert overlap_warning(("ratings", []), universe) is None
    warning = overlap_warning(universe, ("ratings", ["1", "AAPL", "aapl", "XOM"]))
    assert warning.startswith("Only 1 of the 3 firms in 'ratings' is also in 'prices'")
