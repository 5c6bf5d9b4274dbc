"""The store's promises, on SQLite and on PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from obligor_scheduler.engines.health import EngineHealth
from obligor_scheduler.errors import Conflict, NotFound, Unavailable
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.records import Stage
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import leases, schema
from obligor_scheduler.store.database import Database, now
from obligor_scheduler.store.overview import LEASE
from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.jobs.spec import InputSpec
from obligor_workers.tables.declared.source import Source
from tests.scheduler.drills import NUMBERS, request
from tests.scheduler.rig import PASSWORD
from tests.support import free_port


def on(given):
    return JobRequest(study="drill", inputs={"numbers": given})


def test_the_migrations_build_the_schema(store):
    with store.database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "obligor_version"})
        assert compare_metadata(context, schema.metadata) == []


def test_a_store_from_a_later_release_is_refused(store, database):
    with store.database.writing() as connection:
        connection.execute(sa.text("UPDATE obligor_version SET version_num = '999'"))
    with pytest.raises(ObligorError, match="written by a later Obligor"):
        Database(database)


def test_a_store_that_cannot_be_opened_says_why(tmp_path):
    (tmp_path / "notes.txt").write_text("These are not tables. " * 20)
    with pytest.raises(Unavailable, match="not a database"):
        Database(str(tmp_path / "notes.txt"))
    for scheme in ("postgresql", "mysql"):
        with pytest.raises(ObligorError, match=r"obligor:\*\*\*@127") as refusal:
            Database(f"{scheme}://obligor:{PASSWORD}@127.0.0.1:{free_port()}/jobs")
        assert PASSWORD not in str(refusal.value)


def test_an_accepted_job_is_safe_from_later_edits(store, database, tmp_path):
    (tmp_path / "allowed" / "numbers.csv").write_bytes(NUMBERS)
    job = store.jobs.submit(on(InputSpec(path="numbers.csv")))
    (tmp_path / "allowed" / "numbers.csv").unlink()
    with Service(database, store.storage.url) as reopened:
        found = reopened.jobs.get(job.id)
    assert store.storage.read(found.job.inputs["numbers"].files[0].key) == NUMBERS
    assert found.state == "queued"
    assert Stage(name="square", done=0, total=None, running=0, reused=0) in found.stages


def test_a_request_reads_only_datasets_and_allowed_folders(store, tmp_path):
    (tmp_path / "private.csv").write_bytes(NUMBERS)
    file = store.datasets.add("numbers.csv", [NUMBERS]).file
    for given in (
        InputSpec(path=str(tmp_path / "private.csv")),
        Source(files=(file.model_copy(update={"path": str(tmp_path / "private.csv")}),)),
        Source(files=(file.model_copy(update={"sha256": "../../private.csv"}),)),
        Source(files=(file.model_copy(update={"sha256": "0" * 64}),)),
        Source(files=()),
    ):
        with pytest.raises(InputError) as refusal:
            store.jobs.submit(on(given))
        assert refusal.value.field == "inputs.numbers"
    assert store.jobs.find().total == 0


def test_racing_submits_make_one_job_for_each_key(store):
    drill = request(store)

    def submit(number):
        return store.jobs.submit(drill, idempotency_key=f"key-{number % 4}").id

    with ThreadPoolExecutor(20) as pool:
        assert len(set(pool.map(submit, range(20)))) == store.jobs.find().total == 4
    with pytest.raises(Conflict, match="another request"):
        store.jobs.submit(request(store, tasks=9), idempotency_key="key-0")
    assert store.jobs.submit(drill, idempotency_key="key-0", submitted_by="bo").id == 5


def test_jobs_are_found_newest_first(store):
    for name in ("ÅLAND banks", "100% cover", "Shipping", "Åland ferries"):
        store.jobs.submit(request(store, name), submitted_by="ada" if "ks" in name else None)
    store.jobs.cancel(3)

    def ids(**filters):
        return [job.id for job in store.jobs.find(**filters).items]

    assert ids() == ids(search="NUMBERS.csv") == ids(study="drill") == [4, 3, 2, 1]
    assert ids(search="åland") == [4, 1]
    assert ids(search="banks åland") == ids(submitted_by="ada") == [1]
    assert ids(search="%") == [2]
    assert ids(search="3") == ids(state="cancelled") == [3]
    assert ids(search="\0") == ids(search="9" * 30) == ids(offset=10**30) == []
    assert ids(limit=2, offset=1) == [3, 2]
    assert store.jobs.find(limit=1).total == 4
    assert store.counts().jobs == {
        "queued": 3, "running": 0, "succeeded": 0, "failed": 0, "cancelled": 1
    }  # fmt: skip


def test_each_action_needs_its_state(store):
    job = store.jobs.submit(request(store))
    for action in (store.jobs.retry, store.jobs.delete, store.jobs.result):
        with pytest.raises(Conflict, match="is queued"):
            action(job.id)
    assert store.jobs.cancel(job.id, by="ada") == store.jobs.cancel(job.id)
    assert store.jobs.events(job.id)[-1].text == "Cancelled by ada."
    store.jobs.delete(job.id)
    for action in (store.jobs.get, store.jobs.cancel, store.jobs.events, store.jobs.attempts):
        for job_id in (job.id, -1, 10**30):
            with pytest.raises(NotFound, match=f"no job {job_id}"):
                action(job_id)
    assert store.jobs.submit(request(store)).id > job.id


def test_names_and_priorities_are_checked(store):
    for name in ("x" * 201, "a\0b", " "):
        with pytest.raises(InputError, match="name: it should be"):
            store.jobs.submit(request(store, name))
    with pytest.raises(InputError, match="from -100 to 100"):
        store.jobs.submit(request(store), priority=101)


def test_a_lease_holds_until_it_runs_out(store):
    job = store.jobs.submit(request(store))
    first, second, engine = leases.Lease(), leases.Lease(), EngineHealth(kind="dask", address="x")
    with store.database.writing() as connection:
        first.renew(connection, engine)
        first.claim(connection, job.id)
        second.renew(connection, engine)
        assert (first.held(connection), second.claimable(connection)) == ({job.id}, [])
        connection.execute(sa.update(schema.coordinators), {"seen_at": now(connection) - LEASE * 2})
        second.renew(connection, engine)
        first.renew(connection, engine)
        assert (first.held(connection), second.claimable(connection)) == (set(), [job.id])


def test_an_upload_is_kept_whole_or_not_at_all(store):
    def broken():
        yield b"value\n"
        raise InputError("too large")

    with pytest.raises(InputError, match="too large"):
        store.datasets.add("huge.csv", broken())
    assert store.storage.files("drafts") == store.storage.files("datasets") == []

    first = store.datasets.add("Numbers.csv", [NUMBERS[:4], NUMBERS[4:]])
    assert store.datasets.add("Numbers.csv", [NUMBERS]).id == first.id
    renamed = store.datasets.add("other.csv", [NUMBERS])
    assert store.storage.read(renamed.file.key) == NUMBERS
    assert [found.id for found in store.datasets.find(search="numb").items] == [first.id]
    store.datasets.remove(first.id)
    assert store.datasets.find(sha256=first.sha256).items == [renamed]


def test_a_token_is_stored_hashed_and_can_be_revoked(store):
    secret = store.tokens.create("ada")
    assert store.tokens.verify(secret).name == "ada"
    assert store.tokens.verify(secret[:-1]) is None
    with store.database.reading() as connection:
        assert secret not in str(connection.execute(sa.select(schema.tokens)).all())
    with pytest.raises(Conflict, match="already"):
        store.tokens.create("ada")
    store.tokens.revoke("ada")
    with pytest.raises(NotFound):
        store.tokens.revoke("ada")
    assert store.tokens.verify(store.tokens.create("ada"))
    assert store.tokens.verify(secret) is None
    assert [bool(token.revoked_at) for token in store.tokens.all()] == [True, False]


def test_a_database_that_is_not_utf8_works_or_is_refused_with_the_remedy(new_postgres):
    import psycopg

    server = new_postgres()
    with psycopg.connect(server, autocommit=True) as connection:
        for encoding in ("sql_ascii", "latin1"):
            connection.execute(f"CREATE DATABASE {encoding} ENCODING {encoding} TEMPLATE template0")
    server = server.rpartition("/")[0]
    with Service(f"{server}/sql_ascii") as service:
        added = service.datasets.add("平安.csv", [NUMBERS])
        assert service.datasets.get(added.id).name == "平安.csv"
    with pytest.raises(ObligorError, match="createdb --encoding UTF8"):
        Database(f"{server}/latin1")
