import sys

import pytest

from obligor_scheduler.databases.catalogue import connection_names, find_connection
from obligor_scheduler.errors import Unavailable
from obligor_workers.base.errors import InputError
from tests.support import free_port


@pytest.fixture
def named(tmp_path, monkeypatch):
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path))
    return (tmp_path / "connections.toml").write_text


def test_the_file_and_the_environment_name_connections_together(named, tmp_path, monkeypatch):
    named(
        '[risk-mart]\nurl = "sqlite:///mart.db"\nwritable = true\ntimeout = 5\n'
        "[payroll]\nadmin_only = true\n"
    )
    monkeypatch.setenv("OBLIGOR_CONNECTION_PAYROLL", "postgres://me:hush@127.0.0.1/pay")
    monkeypatch.setenv("OBLIGOR_CONNECTION_REPORTS", "mysql://me:hush@127.0.0.1/out")
    monkeypatch.setenv("OBLIGOR_WRITABLE", "REPORTS, other")
    assert connection_names() == ["payroll", "reports", "risk_mart"]
    assert connection_names(admin=False) == ["reports", "risk_mart"]
    mart, payroll, reports = map(find_connection, ["Risk-Mart", "payroll", "reports"])
    assert (mart.url.database, mart.query_seconds) == (str(tmp_path / "mart.db"), 5)
    assert [each.writable for each in (mart, payroll, reports)] == [True, False, True]
    assert "127.0.0.1" not in repr(payroll)
    with pytest.raises(InputError, match="Only admins"):
        find_connection("payroll", admin=False)
    with pytest.raises(InputError, match=r"Choose from: reports, risk_mart\. The operator"):
        find_connection("payrol", admin=False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[a]\nurl = postgresql://me:hush@127.0.0.1/x", "not valid TOML at line 2"),
        ('a = "postgresql://me:hush@127.0.0.1/x"', r"a line \[NAME\]"),
        ('[a]\nurl = "me:hush at home"', "not a SQLAlchemy URL"),
        ('[a]\nurl = "postgresql://me:a@hush@127.0.0.1/x"', "%40"),
        ('[a]\nurl = "sqlite:///x"\nadmin-only = true', "Did you mean 'admin_only'"),
        ('[a]\nurl = "sqlite:///x"\nwritable = "no"', "true or false"),
        ('[a]\nurl = "mysql://me:hush@127.0.0.1/x"', "pip install pymysql"),
        ('[a]\nurl = "snowflake://me:hush@127.0.0.1/x"', "pip install snowflake-sqlalchemy"),
    ],
)
def test_a_faulty_connection_is_explained_without_its_address(named, monkeypatch, text, message):
    named(text)
    monkeypatch.setitem(sys.modules, "pymysql", None)
    with pytest.raises(InputError, match=message) as raised:
        find_connection("a").check_driver()
    assert "hush" not in str(raised.value) and "127.0.0.1" not in str(raised.value)


def test_an_address_in_place_of_a_name_is_not_repeated():
    with pytest.raises(InputError, match="by its name") as raised:
        find_connection("postgresql://me:hush@127.0.0.1/x")
    assert "hush" not in str(raised.value)


@pytest.mark.parametrize("kind", ["postgresql", "mariadb"])
def test_a_database_that_is_down_is_unavailable(monkeypatch, kind):
    monkeypatch.setenv("OBLIGOR_CONNECTION_A", f"{kind}://me:hush@127.0.0.1:{free_port()}/x")
    with pytest.raises(Unavailable, match="'a' failed") as raised, find_connection("a").connect():
        pass
    assert "hush" not in str(raised.value) and "127.0.0.1" not in str(raised.value)


def test_writing_needs_permission_and_is_all_or_nothing(warehouse, monkeypatch):
    warehouse.run("create table t (x integer)")
    with pytest.raises(InputError, match="not writable"), find_connection("warehouse").writing():
        pass
    monkeypatch.setenv("OBLIGOR_WRITABLE", "warehouse")
    with find_connection("warehouse").writing() as session:
        session.exec_driver_sql("insert into t values (1)")
    with (
        pytest.raises(InputError, match="absent"),
        find_connection("warehouse").writing() as session,
    ):
        session.exec_driver_sql("insert into t values (2)")
        session.exec_driver_sql("insert into absent values (3)")
    assert warehouse.run("select x from t") == [(1,)]
