"""Tables delivered to real databases."""

import io
import math
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import polars as pl
import pytest
import sqlalchemy as sa

from obligor_scheduler.databases.catalogue import find_connection
from obligor_scheduler.delivery.parcel import Parcel
from obligor_scheduler.delivery.tables import deliver_table
from obligor_workers.base.errors import InputError, StorageError
from obligor_workers.base.storage import open_storage
from obligor_workers.jobs.deliveries import Delivery
from tests.databases import only

ROWS = pl.DataFrame({"firm": ["007", "B"], "pd": [0.1, None]})


@pytest.fixture
def deliver(warehouse, tmp_path, monkeypatch):
    """A function that delivers frames as the pieces of one table. A None is a lost piece."""
    monkeypatch.setenv("OBLIGOR_WRITABLE", "warehouse")
    storage = open_storage(str(tmp_path / "pieces"))

    def deliver(job, *frames, into="risk", mode="append", alerts=()):
        keys = [uuid.uuid4().hex for _ in frames]
        for key, frame in zip(keys, frames, strict=True):
            if frame is not None:
                frame.write_parquet(content := io.BytesIO())
                storage.write(key, content.getvalue())
        parcel = Parcel(storage, "none", job, alerts)
        vars(parcel)["chunks"] = {"rows": keys}
        delivery = Delivery(table="rows", connection="warehouse", into=into, mode=mode)
        deliver_table(parcel, delivery, find_connection("warehouse"))

    return deliver


def jobs_in(warehouse):
    return dict(warehouse.run("SELECT obligor_job, count(*) FROM risk GROUP BY obligor_job"))


def tables_in(warehouse):
    return sa.inspect(warehouse.engine).get_table_names()


def test_a_job_delivered_twice_leaves_one_copy_even_at_the_same_moment(deliver, warehouse):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda job: deliver(job, ROWS, ROWS), ["a", "a", "b", "a", "a"]))
    assert jobs_in(warehouse) == {"a": 4, "b": 4}
    deliver("c", ROWS, mode="replace", alerts=("Its data are stale.",))
    assert jobs_in(warehouse) == {"c": 2}
    assert "stale" in warehouse.run("SELECT obligor_alert FROM risk")[0][0]
    deliver("d", ROWS.clear().rename({"pd": "other"}), mode="replace")
    assert (warehouse.run("SELECT other FROM risk"), tables_in(warehouse)) == ([], ["risk"])


def test_a_delivery_that_breaks_off_leaves_what_was_there(deliver, warehouse):
    with pytest.raises(StorageError):
        deliver("a", ROWS, None)
    assert "risk" not in tables_in(warehouse)
    deliver("a", ROWS)
    other = ROWS.rename({"pd": "other"})
    for job, frame, mode in [
        ("a", ROWS, "append"),
        ("b", ROWS, "replace"),
        ("b", other, "replace"),
    ]:
        with pytest.raises(StorageError):
            deliver(job, frame, frame, None, mode=mode)
        assert jobs_in(warehouse) == {"a": 2}


def test_values_and_odd_names_arrive_as_they_are(deliver, warehouse):
    name, text = "x'; drop table `keep`; -- 5% :y", "'); DROP TABLE keep; -- 日本 😀 %s"
    warehouse.run("CREATE TABLE keep (x INTEGER)")
    values = {
        'a "b" `c` 5% (d):e': [text, None],
        "default": [True, False],
        "order": [2**62, None],
        "date": [date(2008, 9, 15), None],
        "pd": [1.2345678901234567e-300, 0.1 + 0.2],
        "distance": [math.inf, math.nan],
    }
    for _ in range(2):
        deliver("a", pl.DataFrame(values), into=name)
    kinds = {"date": sa.Date, "default": sa.Boolean}
    names = [*values, "obligor_job", "obligor_alert"]
    table = sa.table(name, *(sa.column(each, kinds.get(each)) for each in names))
    with warehouse.engine.connect() as connection:
        rows = connection.execute(sa.select(table).order_by(table.c.pd))
        *columns, distances, jobs, alerts = map(list, zip(*rows, strict=True))
    assert (columns, jobs, alerts) == (list(values.values())[:5], ["a", "a"], [None, None])
    assert distances[0] == (None if warehouse.kind == "mariadb" else math.inf)
    assert sorted(tables_in(warehouse)) == ["keep", name]


@pytest.mark.parametrize("mode", ["append", "replace"])
def test_a_table_that_obligor_did_not_make_is_left_alone(deliver, warehouse, mode):
    warehouse.run("CREATE TABLE risk (firm TEXT, pd REAL)", "INSERT INTO risk VALUES ('mine', 1)")
    with pytest.raises(InputError, match="did not make it"):
        deliver("a", ROWS, mode=mode)
    assert warehouse.run("SELECT firm FROM risk") == [("mine",)]


def test_a_prepared_table_takes_only_what_it_can_hold(deliver, warehouse):
    warehouse.run("CREATE TABLE risk (firm TEXT, pd REAL, rank_ INTEGER, obligor_job TEXT)")
    deliver("a", ROWS)
    with pytest.raises(InputError, match="no fitting column for 'rank_'"):
        deliver("b", ROWS.with_columns(rank_=0.5))
    with pytest.raises(InputError, match="no fitting column for 'obligor_alert'"):
        deliver("b", ROWS, alerts=("Its data are stale.",))
    assert jobs_in(warehouse) == {"a": 2}


@only("postgres")
def test_replacing_keeps_the_views_on_a_table_in_a_schema(deliver, warehouse):
    warehouse.run("CREATE SCHEMA reports")
    deliver("a", ROWS, into="reports.risk", mode="replace")
    warehouse.run("CREATE VIEW jobs AS SELECT DISTINCT obligor_job FROM reports.risk")
    deliver("b", ROWS, into="reports.risk", mode="replace")
    assert warehouse.run("SELECT * FROM jobs") == [("b",)]
