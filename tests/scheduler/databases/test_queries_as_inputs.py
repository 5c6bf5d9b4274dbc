"""Jobs that read a database, as `obligor run` and `obligor check` run them."""

import json
from datetime import datetime, time

import polars as pl
import pytest
import sqlalchemy as sa
from polars.testing import assert_frame_equal

import obligor
from obligor_workers.studies.distance_to_default.demo.simulator import simulate
from tests.databases import only
from tests.scheduler.rig import PASSWORD

SQL_TYPES = {
    "sqlite": {"firm": "text", "date": "date", "market_cap": "numeric"},
    "postgres": {"firm": "numeric(25)", "date": "timestamptz", "market_cap": "numeric(15, 3)"},
    "mariadb": {"firm": "decimal(25)", "date": "timestamp", "market_cap": "decimal(15, 3)"},
}
OPTIONS = {"frequency": "quarter", "method": "naive", "risk_free": 0.03}


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    """Files whose identifiers differ only in digits that a float would lose, and their result."""
    folder, simulated = tmp_path_factory.mktemp("panel"), simulate(firms=3, years=2)
    firm = pl.col("firm").str.replace("F", "1" * 18)
    prices = simulated.prices.with_columns(firm, pl.col("market_cap").round(3))
    prices.write_csv(folder / "prices.csv")
    simulated.statements.with_columns(firm).write_csv(folder / "statements.csv")
    inputs = {name: folder / f"{name}.csv" for name in ("prices", "statements")}
    return prices, inputs, obligor.run("distance-to-default", inputs, OPTIONS)


def test_a_query_gives_the_tables_of_a_csv_file(warehouse, panel):
    prices, files, expected = panel
    columns = ", ".join(map(" ".join, SQL_TYPES[warehouse.kind].items()))
    warehouse.run(f"create table prices ({columns})")
    # Midnight on the servers' clocks is the day before in UTC.
    rows = [
        {**row, "date": str(datetime.combine(row["date"], time()))}
        for row in prices.sample(fraction=1, shuffle=True, seed=0).to_dicts()
    ]
    with warehouse.engine.begin() as session:
        session.execute(sa.text("insert into prices values (:firm, :date, :market_cap)"), rows)
    query = {"connection": "warehouse", "query": "select * from prices;"}
    result = obligor.run("distance-to-default", files | {"prices": query}, OPTIONS)
    assert (expected.tables.firm_dates.status == "ok").sum() > 9
    for name, table in expected.tables.items():
        assert_frame_equal(
            pl.from_pandas(result.tables[name]), pl.from_pandas(table), check_exact=True
        )
    assert result.manifest["inputs"]["prices"]["origin"] == query
    published = json.dumps(result.manifest) + result.report
    assert PASSWORD not in published and warehouse.url.partition("://")[2] not in published


@only("sqlite")
def test_check_reads_a_table_and_names_it(warehouse):
    warehouse.run("create table numbers (value real)", "insert into numbers values (1), (2), (4)")
    checked = obligor.check("drill", {"numbers": {"connection": "warehouse", "table": "numbers"}})
    assert checked.rows == {"numbers": 3}
    assert "numbers: the table numbers on the connection 'warehouse'" in checked.text


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("postgresql://me:hush@127.0.0.1/x", "reads no URL.*connection ="),
        (["a.csv", "mssql+pyodbc://me:hush@dsn"], "reads no URL"),
        ({"job": "postgresql://me:hush@127.0.0.1/x", "table": "t"}, "reads no URL"),
        ({"connection": "postgresql://me:hush@127.0.0.1/x", "table": "t"}, "by its name"),
        ({"schedule": "postgresql://me:hush@127.0.0.1/x", "table": "t"}, "a whole number"),
        ({"connection": "warehouse"}, "either a 'query' or a 'table'"),
        ({"connection": "nowhere", "table": "t"}, "no connection 'nowhere'"),
        ({"path": "a.csv", "query": "select 1"}, "give one source.*not 'path' and 'query'"),
        ({"job": "a.toml"}, "add 'table'"),
        ({"job": 12, "table": "t"}, "job 12 is on a server"),
        ({}, "give one source"),
    ],
)
def test_a_faulty_source_is_refused_without_its_password(given, message):
    with pytest.raises(obligor.InputError, match=rf"inputs\.numbers.*{message}") as raised:
        obligor.run("drill", {"numbers": given})
    assert "hush" not in str(raised.value)


@only("postgres")
def test_midnight_in_utc_is_not_taken_for_the_day_before(warehouse, monkeypatch):
    monkeypatch.setenv("PGTZ", "America/New_York")
    query = """select 'A' as firm, day::timestamptz as date, 9 as market_cap, 5 as liabilities
        from (values ('2013-06-30 00:00Z'), ('2013-12-31 00:00Z')) as days(day)"""
    given = {"connection": "warehouse", "query": query}
    with pytest.raises(obligor.InputError, match="midnight of the next day in UTC"):
        obligor.check("merton", {"fundamentals": given})
