import base64
import re
import zipfile

import polars as pl

import obligor
from tests.workers.studies.diversification.cases import QUICK, changed, run, simulated
from tests.workers.studies.support import warned

NAMES = ["Aland", "Borduria", "Carpania", "Drusselstein", "Elbonia", "Freedonia"]


def troubled(names):
    """Losses that make the warnings name the first two portfolios."""
    losses = changed(simulated(names), names[0], loss_rate=-pl.col("loss_rate"))
    return losses.filter((pl.col("portfolio") != names[1]) | (pl.col("date").dt.year() > 2006))


def readable(path):
    if path.suffix == ".parquet":
        return pl.read_parquet(path).write_csv()
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return " ".join(book.read(name).decode() for name in book.namelist())
    text = path.read_bytes().decode("latin-1")
    return re.sub(r"xml;base64,([^\"]+)", lambda image: base64.b64decode(image[1]).decode(), text)


def test_no_output_file_holds_a_name(tmp_path):
    for (name,), rows in troubled(NAMES).group_by("portfolio"):
        rows.write_csv(tmp_path / f"{name.lower()}_2008.csv")
    options = QUICK | {
        "anonymise": True,
        "weights": {name.upper(): 1 for name in NAMES},
        "caveat": "Elbonia changed its rules.",
    }
    result = obligor.run(
        "diversification",
        {"losses": tmp_path / "*.csv"},
        options,
        name="Carpania and its peers",
        out=tmp_path / "out",
        formats=["parquet", "excel", "stata"],
    )
    files = [path for path in (tmp_path / "out").rglob("*") if path.is_file()]
    kinds = {".html", ".json", ".svg", ".tex", ".csv", ".parquet", ".xlsx", ".dta"}
    assert {path.suffix for path in files} == kinds
    for path in files:
        content = f"{path.name} {readable(path)}".casefold()
        assert [name for name in NAMES if name.casefold() in content] == [], path
    assert warned(result, "complete years: 'Portfolio 6'")
    # The order in which the weights were typed would give the names away.
    assert list(result.manifest["job"]["options"]["weights"]) == [
        f"Portfolio {n}" for n in range(1, 7)
    ]


def test_numbers_follow_stressed_capital_and_not_the_names():
    named = run(troubled(NAMES)).tables["portfolios"]
    hidden, renamed = (run(troubled(names), anonymise=True) for names in (NAMES, NAMES[::-1]))
    portfolios = hidden.tables["portfolios"]
    assert portfolios["portfolio"].tolist() == [*(f"Portfolio {n}" for n in range(1, 7)), "pooled"]
    assert portfolios["stressed_capital"][:5].is_monotonic_increasing
    assert portfolios.drop(columns="portfolio").equals(named.drop(columns="portfolio"))
    assert not named["portfolio"][:5].is_monotonic_increasing
    assert all(hidden.tables[name].equals(renamed.tables[name]) for name in hidden.tables)
    assert hidden.warnings == renamed.warnings


def test_codes_and_common_words_are_masked_without_harm():
    result = run(troubled(["12", "5", "rows", "losses"]), anonymise=True)
    assert warned(result, "fewer than 5 complete years: 'Portfolio 4'")
    assert result.manifest["inputs"]["losses"]["rows"] == 104
