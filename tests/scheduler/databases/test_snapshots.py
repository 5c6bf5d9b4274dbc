"""What a query may do, and what becomes of its rows."""

import io
import threading
from datetime import date

import polars as pl
import pytest
import sqlalchemy as sa

from obligor_scheduler.databases import fetching, snapshot
from obligor_scheduler.databases.catalogue import find_connection
from obligor_scheduler.databases.statements import checked_query
from obligor_scheduler.databases.tables import table_names
from obligor_scheduler.errors import Unavailable
from obligor_workers.base.errors import InputError
from obligor_workers.base.storage import open_storage
from obligor_workers.jobs import snapshots
from obligor_workers.jobs.spec import InputSpec
from tests.databases import only
from tests.scheduler.rig import PASSWORD, until

NUMBERS = {
    "postgres": "select n from (select generate_series(1, {0}) as n) as numbers",
    "mariadb": "select seq as n from seq_1_to_{0}",
    "sqlite": "with recursive r(n) as (select 1 union all select n + 1 from r where n < {0}) "
    "select n from r",
}


@pytest.fixture
def storage(tmp_path):
    return open_storage(str(tmp_path / "storage"))


@pytest.fixture
def rows(storage):
    def read(query=None, **given):
        spec = InputSpec(connection="warehouse", query=query, **given)
        (file,) = snapshot.snapshot("loans", spec, storage, admin=True).files
        return pl.read_parquet(io.BytesIO(storage.read(file.key)))

    return read


def test_signs_that_mean_something_to_a_driver_stay_as_they_are(warehouse, rows):
    found = rows("/* ; */ select '5%; :x ? into' as a, 7 % 4 as b ; -- done; really")
    assert found.rows() == [("5%; :x ? into", 3)]


def test_a_table_is_read_by_its_quoted_name(warehouse, rows):
    quoted = warehouse.engine.dialect.identifier_preparer.quote("Loans; 5.0")
    warehouse.run(f"create table {quoted} (x integer)", "create view v as select 1 as y")
    assert table_names(find_connection("warehouse"))[:2] == ['"Loans; 5.0"', "v"]
    assert rows(table='"Loans; 5.0"').to_dict(as_series=False) == {"x": []}
    with pytest.raises(InputError, match=r"says: .*v; drop view v"):
        rows(table="v; drop view v")
    assert rows(table="v").rows() == [(1,)]


def test_a_query_cannot_write(warehouse, rows, tmp_path):
    warehouse.run("create table t (x integer)", "insert into t values (1)")
    queries = [
        "delete from t",
        "select 1; delete from t",
        "with gone as (delete from t returning x) select * from gone",
        "with one as (select 1) delete from t",
        "select * into u from t",
        "select x from t into outfile '{}'",
        "attach '{}' as other",
        "vacuum into '{}'",
        "select 1) as q) to '{}' --",
    ]
    for query in queries:
        with pytest.raises(InputError):
            rows(query.format(tmp_path / "out"))
    if warehouse.kind == "mariadb":
        with pytest.raises(InputError, match="may only read"):
            rows(f"select x from t /*! into outfile '{tmp_path / 'out'}' */")
    if body := {
        "postgres": "language sql as 'delete from t returning x'",
        "mariadb": "begin delete from t; return 1; end",
    }.get(warehouse.kind):
        warehouse.run(f"create function wipe() returns int {body}")
        with pytest.raises(InputError, match=r"(?i)says: .*read.only transaction"):
            rows("select wipe()")
    assert warehouse.run("select x from t") == [(1,)]
    assert sa.inspect(warehouse.engine).get_table_names() == ["t"]
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("backend", "query", "is_allowed"),
    [
        ("postgresql", "select $a$ ; $a$, E'\\';', 'it''s;'", True),
        ("postgresql", "select '\\'; select 2", False),
        ("mysql", "select 'it\\'s;', `a;b` # ;", True),
        ("mysql", "select 1--1; select 2", False),
        ("mssql", "select [update], updated from t", True),
        ("mssql", "select 1 drop table t", False),
        ("sqlite", "-- nothing", False),
    ],
)
def test_quotes_and_comments_follow_each_database(backend, query, is_allowed):
    if is_allowed:
        assert query.startswith(checked_query(query, backend))
    else:
        with pytest.raises(InputError, match="Give one SELECT"):
            checked_query(query, backend)


def running(warehouse, words):
    """The sessions that run a statement with these words."""
    sessions = {
        "postgres": "select pid, query from pg_stat_activity where state = 'active'",
        "mariadb": "select id, info from information_schema.processlist",
    }
    return [each for each, text in warehouse.run(sessions[warehouse.kind]) if words in (text or "")]


def test_a_query_ends_at_its_time_limit(warehouse, rows, storage, monkeypatch):
    monkeypatch.setenv("OBLIGOR_QUERY_TIMEOUT", "0.5")
    endless = f"select sum(n) as endless from ({NUMBERS[warehouse.kind].format(10**12)}) as q"
    with pytest.raises(InputError, match=r"time limit of 0\.5 s"):
        rows(endless)
    until(lambda: "obligor-query" not in [thread.name for thread in threading.enumerate()])
    until(lambda: warehouse.kind == "sqlite" or not running(warehouse, "endless"))
    assert not storage.files("")


@only("postgres")
def test_the_time_limit_covers_the_wait_for_a_locked_table(warehouse, rows, monkeypatch):
    warehouse.run("create table t (x integer)")
    monkeypatch.setenv("OBLIGOR_QUERY_TIMEOUT", "0.5")
    with warehouse.engine.begin() as loading:
        loading.exec_driver_sql("lock table t")
        with pytest.raises(InputError, match="time limit"):
            rows(table="t")


@only("postgres", "mariadb")
@pytest.mark.parametrize("pauses", [(), (0,)], ids=["refused", "retried"])
def test_a_dropped_connection_never_gives_a_short_dataset(
    warehouse, rows, storage, monkeypatch, pauses
):
    add, ended = snapshot._Spool._add, []
    query = f"select n, repeat('x', 500) as filler from ({NUMBERS[warehouse.kind]}) as q"
    end = {"postgres": "select pg_terminate_backend({})", "mariadb": "kill {}"}[warehouse.kind]

    def add_then_drop(spool, batch, path):
        add(spool, batch, path)
        if spool.rows and not ended:
            ended.extend(running(warehouse, "filler"))
            warehouse.run(*map(end.format, ended))

    monkeypatch.setattr(snapshot._Spool, "_add", add_then_drop)
    monkeypatch.setattr(snapshot, "RETRY_SECONDS", pauses)
    monkeypatch.setattr(fetching, "BATCH_CELLS", 10_000)
    if pauses:
        assert rows(query.format(60_000))["n"].sum() == 60_000 * 60_001 // 2
    else:
        with pytest.raises(Unavailable, match="'warehouse' failed") as raised:
            rows(query.format(60_000))
        assert PASSWORD not in str(raised.value)
        assert not storage.files("")
    assert ended


@only("postgres")
def test_an_error_after_many_rows_is_the_querys_own(warehouse, rows, storage):
    with pytest.raises(InputError, match="says: division by zero"):
        rows(f"select 1 / (700000 - n) from ({NUMBERS['postgres'].format(10**6)}) as q")
    assert not storage.files("")


def test_a_preview_stops_after_its_first_rows(warehouse, storage):
    given = InputSpec(connection="warehouse", query=NUMBERS[warehouse.kind].format(10**9))
    source, is_whole = snapshot.first_rows("loans", given, storage, admin=True)
    found = pl.read_parquet(io.BytesIO(storage.read(source.files[0].key)))
    assert (found.height, is_whole) == (snapshot.PREVIEW_ROWS, False)


@only("sqlite")
def test_a_column_gets_a_type_that_suits_its_last_rows_too(warehouse, rows, monkeypatch):
    monkeypatch.setattr(fetching, "BATCH_CELLS", 1)
    found = rows(
        "select 9007199254740993 as id, 1 as amount, null as late, 2.0 as mixed union all "
        "select null, 2.5, 7, 'n.a.'"
    )
    assert found.rows() == [(9007199254740993, 1.0, None, "2"), (None, 2.5, 7, "n.a.")]


@only("postgres")
def test_the_types_of_postgresql(warehouse, rows):
    warehouse.run("create type grade as enum ('A')", "create domain euros as numeric(9, 3)")
    expected = {
        "12345678901234567890123::numeric": "12345678901234567890123",
        "1.234::euros": 1.234,
        "0.1::real": 0.1,
        "'A'::grade": "A",
        "'x '::char(4)": "x",
        "array[1, 2]": "{1,2}",
        "'00000000-0000-0000-0000-000000000001'::uuid": "00000000-0000-0000-0000-000000000001",
        "'infinity'::date": date.max,
        "'-infinity'::date": "0001-01-01",
        "'infinity'::timestamptz": "9999-12-31",
        "'2013-12-30 15:00Z'::timestamptz": "2013-12-31 00:00:00+09",
        "null": None,
    }
    columns = ", ".join(f"{each} as c{at}" for at, each in enumerate(expected))
    assert rows(f"select {columns}").row(0) == tuple(expected.values())


def test_columns_of_one_name_are_refused(warehouse, rows):
    with pytest.raises(InputError, match="several columns named 'a'"):
        rows("select 1 as a, 2 as a")


@only("sqlite")
def test_a_missing_sqlite_file_is_not_created(warehouse, rows, tmp_path):
    (tmp_path / "warehouse.sqlite").unlink()
    with pytest.raises(Unavailable, match="does not exist"):
        rows("select 1")
    assert not (tmp_path / "warehouse.sqlite").exists()


def test_the_same_rows_are_one_dataset_however_they_are_batched(storage, monkeypatch):
    monkeypatch.setattr(snapshots, "GROUP_ROWS", 4)
    table = pl.DataFrame({"n": range(12), "name": [*"abcabcabcab", None]})
    files = {snapshots.store_rows(storage, "t", table.iter_slices(size)) for size in (1, 5, 12)}
    (file,) = files
    assert pl.read_parquet(io.BytesIO(storage.read(file.key))).equals(table)
