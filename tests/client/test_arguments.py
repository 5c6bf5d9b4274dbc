from datetime import date, timedelta, timezone
from pathlib import Path

import dask.dataframe as dd
import pandas as pd
import polars as pl
import pytest
from pandas.testing import assert_frame_equal

import obligor
from obligor._arguments import job_from_arguments
from obligor_workers.studies.merton.demo.simulator import simulate
from tests.workers.tables.reading import ingest


@pytest.fixture(scope="module")
def panel():
    return vars(simulate(firms=6, years=2))


def test_paths_polars_and_indexed_pandas_give_one_result(panel, tmp_path):
    for name, table in panel.items():
        table.write_csv(tmp_path / f"{name}.csv")
    frames = {name: table.to_pandas() for name, table in panel.items()}
    frames["prices"] = frames["prices"].astype({"firm": "category"}).set_index(["firm", "date"])
    frames["rates"] = {
        "data": frames["rates"].rename(columns={"rate": 1}),
        "columns": {"rate": "1"},
    }
    paths = {name: tmp_path / f"{name}.csv" for name in panel}
    first, *others = (
        obligor.run("merton", each).tables["firm_years"] for each in (panel, paths, frames)
    )
    for other in others:
        assert_frame_equal(other, first, check_exact=True)


def test_arguments_override_a_job_file(demos):
    result = obligor.run(demos / "merton" / "job.toml", options={"method": "naive"}, name="Mine")
    job = result.manifest["job"]
    assert (job["name"], job["options"]["method"]) == ("Mine", "naive")


@pytest.mark.parametrize(
    ("given", "message"),
    [([1, 2], "not int"), (pd.DataFrame([[1, 2]], columns=["a", "a"]), "two columns 'a'")],
)
def test_what_is_no_table_is_refused(given, message):
    with pytest.raises(obligor.InputError, match=message):
        obligor.run("merton", {"fundamentals": given})


def test_two_levels_of_headers_are_read_as_yahoo_gives_them(panel):
    wide = panel["prices"].to_pandas().pivot(index="date", columns="firm", values="price")
    prices = pd.concat({"Close": wide, "Volume": wide * 0 + 100}, axis=1)
    long, downloaded = (obligor.run("merton", each) for each in (panel, panel | {"prices": prices}))
    assert_frame_equal(downloaded.tables["firm_years"], long.tables["firm_years"])


def saved(table, folder):
    spec, _ = job_from_arguments("merton", {"prices": table}, None, None, folder)
    return ingest("prices", Path(spec.inputs["prices"].path), folder).values


@pytest.mark.parametrize(
    "index",
    [
        [date(2015, 12, 31)],
        ["2015-12-31"],
        pd.PeriodIndex(["2016Q3"], freq="Q-MAR"),
        pd.DatetimeIndex(["2015-12-31"], tz=timezone(timedelta(hours=5, minutes=30))),
        pd.DatetimeIndex(["2015-12-31"], tz="dateutil/Asia/Tokyo"),
    ],
)
def test_a_nameless_index_holds_the_dates(index, tmp_path):
    table = pd.DataFrame({"AAA": [10.0], "BBB": [5.0]}, index)
    assert saved(table, tmp_path) == [("AAA", "2015-12-31", 10), ("BBB", "2015-12-31", 5)]


def test_a_list_of_tables(tmp_path):
    tables = [pl.DataFrame({"firm": [firm], "date": [2015], "price": [1]}) for firm in "AB"]
    spec, _ = job_from_arguments("merton", {"prices": tables}, None, None, tmp_path)
    assert [pl.read_parquet(path)["firm"][0] for path in spec.inputs["prices"].paths] == ["A", "B"]


def test_a_dask_frame_is_told_to_compute():
    lazy = dd.from_pandas(pd.DataFrame({"a": [1]}), 1)
    with pytest.raises(obligor.InputError, match=r"Call \.compute\(\) on it"):
        obligor.run("merton", {"fundamentals": lazy})


@pytest.mark.parametrize("function", [obligor.run, obligor.check])
def test_a_fault_in_a_dataframe_names_no_file(function, panel):
    rates = pd.DataFrame({"date": ["2015-12-31", "2016-12-31"], "rate": ["0.01", "high"]})
    with pytest.raises(obligor.InputError, match=r"^rates \(DataFrame\), row 2: "):
        function("merton", panel | {"rates": rates})


def test_a_check_gives_the_rows_and_the_text(panel):
    checked = obligor.check("merton", panel)
    assert checked.rows["fundamentals"] == panel["fundamentals"].height
    assert "prices: prices (DataFrame)" in repr(checked)
