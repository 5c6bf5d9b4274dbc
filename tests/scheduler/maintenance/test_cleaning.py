from concurrent.futures import ThreadPoolExecutor

import pytest

import obligor
from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.errors import Conflict
from obligor_scheduler.maintenance.cleaning import clean
from obligor_scheduler.maintenance.verification import verify
from obligor_scheduler.server.coordinator import Coordinator
from obligor_scheduler.server.service import Service
from obligor_workers.cache import outputs
from tests.scheduler.drills import Stand, request, squares, totals, totals_of
from tests.scheduler.rig import until
from tests.support import obligor_command


def test_only_what_no_job_uses_is_freed(store):
    storage = store.storage
    storage.write("outputs/notes.txt", b"Someone else's.")
    with Coordinator(store, ThreadEngine(1)):
        first, second = (store.jobs.submit(request(store, factor=factor)) for factor in (1, 2))
        assert [totals_of(store, job) for job in (first, second)] == [totals(), totals(factor=2)]
    store.datasets.remove(store.datasets.find().items[0].id)
    assert clean(store, 0).freed_bytes == 0

    store.jobs.delete(first.id)
    before = len(storage.names("outputs"))
    assert clean(store, 0, dry_run=True) == clean(store, 0)
    assert len(storage.names("outputs")) == before - 2  # Its totals and its report.
    assert totals_of(store, second) == totals(factor=2)

    store.jobs.delete(second.id)
    assert clean(store, 0).kept_bytes == 0
    assert (storage.names("outputs"), storage.names("datasets")) == (["notes.txt"], [])


def test_uploads_and_the_files_of_schedules_stay(store):
    store.schedules.add(request(store), cron="@daily")
    store.datasets.remove(1)
    store.datasets.add("unused.csv", [b"value\n9\n"])
    assert clean(store, 0).freed_bytes == 0


def test_a_running_job_is_not_disturbed(service, tmp_path):
    stand = Stand(tmp_path, "gate")
    with Coordinator(service, ThreadEngine(1)):
        job = stand.submit(service)
        until(lambda: stand.counts[1])
        cleaned = clean(service, 3600)
        stand.lift("gate")
        assert (cleaned.freed_bytes, totals_of(service, job)) == (0, totals())


def test_a_live_run_is_spared_even_with_no_hours_to_keep(service, tmp_path):
    stand = Stand(tmp_path, "gate")
    with ThreadPoolExecutor(1) as pool, service.storage.drafting() as draft:
        running = pool.submit(obligor.run, stand.job_file(), engine=ThreadEngine(1))
        try:
            until(lambda: stand.counts[1])
            draft.write_text("half")
            clean(service, 0)
        finally:
            stand.lift("gate")
        assert draft.exists()
    assert squares(running.result()) == totals()
    assert set(stand.counts.values()) == {1}
    assert clean(service, 0).kept_bytes == 0


def test_a_receipt_that_outlives_its_table_spoils_no_later_job(service, tmp_path, monkeypatch):
    """A cancelled task has written its table when its job is deleted and the storage cleaned."""
    write_receipt, cleaned, engine = outputs.write_receipt, [], ThreadEngine(1)

    def write_late(storage, step_key, part, receipt):
        if "squares" in receipt.tables and not cleaned:
            service.jobs.cancel(job.id)
            service.jobs.delete(job.id)
            until(lambda: not engine.started)  # Else the job would go on, and repair its table.
            cleaned.append(clean(service, 0))
        write_receipt(storage, step_key, part, receipt)

    monkeypatch.setattr(outputs, "write_receipt", write_late)
    job = service.jobs.submit(request(service, tasks=1))
    with Coordinator(service, engine):
        until(lambda: cleaned and verify(service).findings)
        assert totals_of(service, service.jobs.submit(request(service, tasks=1))) == totals(1)
    assert verify(service).findings == []


def test_the_command_spares_recent_runs(service, tmp_path):
    result = obligor.run(Stand(tmp_path).job_file())
    assert obligor_command("clean").stdout.startswith("Freed 0 bytes")
    assert list(result.tables["totals"]["square"]) == totals()
    assert obligor_command("clean", "--keep-hours", 0).stdout.endswith("use 0 bytes.\n")
    assert service.storage.names("outputs") == []


def test_the_storage_of_another_store_is_not_touched(service, tmp_path):
    with Coordinator(service, ThreadEngine(1)):
        job = service.jobs.submit(request(service))
        totals_of(service, job)
    refusal = pytest.raises(Conflict, match=r"another store, which was opened as .*jobs\.sqlite")
    with Service(str(tmp_path / "wrong.sqlite")) as mistaken, refusal:
        clean(mistaken, 0)
    assert totals_of(service, job) == totals()
