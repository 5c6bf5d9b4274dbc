"""Whatever happens to the storage, a job gives the clean tables or names the damage."""

import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import obligor
from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.intake.check import check_resolved
from obligor_scheduler.maintenance.verification import verify
from obligor_scheduler.running import active_job
from obligor_scheduler.running.foreground import run_to_end
from obligor_scheduler.server.coordinator import Coordinator
from obligor_workers.base import user_files
from obligor_workers.base.checksums import Damaged
from obligor_workers.base.errors import StorageError
from obligor_workers.base.storage import FolderStorage, open_storage
from obligor_workers.cache.outputs import read_chunk, scan_chunk
from obligor_workers.jobs import task_runner
from obligor_workers.jobs.results.export import export
from obligor_workers.jobs.results.stored import StoredResult
from obligor_workers.tables.declared.source import SourceFile
from tests.scheduler import damage
from tests.scheduler.drills import (
    NUMBERS,
    Stand,
    finished,
    request,
    squares,
    table_files,
    totals,
    totals_of,
)
from tests.support import obligor_command


class Cached:
    """A storage with one finished run in it, which can be put back as that run left it."""

    def __init__(self, service, folder):
        self.root, self._copy = service.storage.root, folder / "copy"
        self.stand, self.out = Stand(folder), folder / "out"
        self.result = self.run()
        self.tables = table_files(self.out)
        shutil.copytree(self.root, self._copy)
        self.files = sorted(self.root / file.key for file in service.storage.files(""))

    def run(self, **options):
        # Given an engine, a run copies its inputs to the storage, as it does for a cluster.
        job = self.stand.job_file(**{"tasks": 2, **options})
        return obligor.run(job, out=self.out, engine=ThreadEngine(1))

    def put_back(self):
        shutil.rmtree(self.root)
        shutil.copytree(self._copy, self.root)
        task_runner._plan.cache_clear()


@pytest.fixture
def cached(service, tmp_path, quick_retries):
    return Cached(service, tmp_path)


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    harms=st.lists(
        st.tuples(st.integers(0, 999), st.sampled_from(damage.HARMS), st.floats(0, 1)),
        min_size=1,
        max_size=8,
    ),
    # The same job reads its result, and the others read earlier and earlier outputs.
    options=st.sampled_from([{}, {"factor": 2}, {"tasks": 3}]),
)
def test_a_run_gives_the_clean_tables_whatever_is_damaged(cached, harms, options):
    cached.put_back()
    for number, harm, share in harms:
        if (path := cached.files[number % len(cached.files)]).exists():
            harm(path, share)
    assert squares(cached.run(**options)) == totals(**{"tasks": 2, **options})
    assert options or table_files(cached.out) == cached.tables


@pytest.mark.parametrize("is_cached", [True, False])
def test_a_run_replaces_a_damaged_copy_of_its_input(cached, is_cached):
    [copy] = (cached.root / "datasets").iterdir()
    damage.change_a_digit(copy, 0.9)
    if not is_cached:
        shutil.rmtree(cached.root / "outputs")
    assert squares(cached.run()) == totals(2)
    assert copy.read_bytes() == NUMBERS


@pytest.mark.parametrize("harm", [damage.change_a_digit, damage.remove])
def test_a_run_from_the_cache_outlasts_the_loss_of_its_file_and_of_the_copy(
    cached, monkeypatch, harm
):
    def run_and_harm(*arguments, **options):
        run_to_end(*arguments, **options)
        for path in (cached.stand.folder / "numbers.csv", *(cached.root / "datasets").iterdir()):
            harm(path, 0.9)

    monkeypatch.setattr("obligor._local_runner.run_to_end", run_and_harm)
    assert squares(cached.run(factor=2)) == totals(2, factor=2)


def test_a_run_leaves_it_to_its_tasks_to_read_a_stored_input(cached, monkeypatch):
    monkeypatch.setattr(user_files, "check_dataset", lambda *_: pytest.fail("It was read ahead."))
    shutil.rmtree(cached.root / "outputs")
    assert squares(cached.run()) == totals(2)


def test_a_stored_result_is_whole_or_names_its_damage_and_so_does_verify(service, tmp_path):
    with Coordinator(service, ThreadEngine(1)):
        job = finished(service, service.jobs.submit(request(service, tasks=1)))

    def exported():
        export(service.jobs.result(job.id), out := tmp_path / "out")
        return {path: path.read_bytes() for path in out.rglob("*.*")}

    clean, refused = exported(), set()
    checked = [
        file.key for folder in ("outputs", "datasets") for file in service.storage.files(folder)
    ]
    for key in checked:
        path = service.storage.root / key
        content = path.read_bytes()
        for harm in (damage.cut, damage.change_a_digit, damage.remove):
            harm(path, 0.6)
            found = {finding.key: finding for finding in verify(service).findings}
            # A part with no receipt is only work to do.
            assert set(found) == {key} or (harm is damage.remove and key.endswith("/0.json"))
            try:
                assert exported() == clean
            except StorageError as error:
                assert key in str(error) or "is not in the storage" in str(error)
                assert f"the result of job {job.id}." in found[key].consequence
                refused.add(path.name)
            path.write_bytes(content)
    assert refused >= {"0.json", "manifest.json", "report.html", "totals.0.parquet"}


@pytest.mark.parametrize("pattern", ["?.json", "?-*/squares.0.parquet"])
def test_one_sound_file_cannot_stand_in_for_another(cached, pattern):
    step = next(cached.root.rglob("squares.*")).parents[1]
    shutil.copy(*sorted(step.glob(pattern)))
    assert squares(cached.run(factor=2)) == totals(2, factor=2)


def test_only_the_damaged_output_is_computed_again_and_an_older_result_is_whole_again(cached):
    for path in (*cached.root.glob("outputs/*/1-*/squares.*"), *cached.root.rglob("totals.*")):
        damage.cut(path, 0.5)
    with pytest.raises(Damaged, match=r"totals\.0\.parquet does not match its checksum"):
        squares(cached.result)
    cached.run()
    assert cached.stand.counts == {0: 1, 1: 2}
    assert squares(cached.result) == totals(2)


def test_a_fresh_run_reuses_nothing(cached):
    obligor.run(cached.stand.job_file(tasks=2), fresh=True)
    assert cached.stand.counts == {0: 2, 1: 2}


def test_a_check_repairs_what_it_reads(service):
    job = service.jobs.get(service.jobs.submit(request(service)).id).job
    assert check_resolved(job, service.storage).inputs["numbers"].rows == 3
    damage.flip_a_bit(next(service.storage.root.rglob("shard.*")), 0.5)
    assert check_resolved(job, service.storage).inputs["numbers"].rows == 3


@pytest.mark.parametrize("harm", [damage.cut_at_a_line_end, damage.change_a_digit])
def test_a_damaged_upload_is_named_and_leaves_nothing_wrong_in_the_cache(service, harm):
    job = service.jobs.submit(request(service))
    harm(service.storage.root / service.datasets.get(1).file.key, 0.9)
    with Coordinator(service, ThreadEngine(1)):
        failed = finished(service, job)
        assert (failed.state, failed.failed_attempts) == ("failed", 1)
        assert failed.error.startswith("The stored copy of numbers.csv is damaged")
        service.datasets.add("numbers.csv", [NUMBERS])
        assert totals_of(service, service.jobs.retry(job.id)) == totals()


def test_a_storage_that_keeps_damaging_files_fails_the_job(cached, monkeypatch):
    publish = FolderStorage.publish

    def publish_half(storage, draft, key, **_):
        if "totals" in key:
            damage.cut(draft, 0.5)
        publish(storage, draft, key)

    monkeypatch.setattr(FolderStorage, "publish", publish_half)
    monkeypatch.setattr(active_job, "MAX_REPAIRS", 2)
    with pytest.raises(obligor.ObligorError, match=r"keeps losing .*totals\.0\.parquet"):
        cached.run(factor=2)


def test_the_verify_command_names_damage_and_drops_it_from_the_cache(cached):
    shard = next(cached.root.rglob("shard.*"))
    damage.flip_a_bit(shard, 0.5)
    found = obligor_command("verify")
    assert found.returncode == 1
    assert found.stdout.startswith(f"{shard.relative_to(cached.root)} does not match its checksum.")
    assert obligor_command("verify", "--repair").returncode == 0
    assert not shard.exists()
    assert squares(cached.run(tasks=3)) == totals(3)


def test_losing_s3_in_mid_read_is_an_infrastructure_error(rig, s3, monkeypatch):
    monkeypatch.setenv("AWS_MAX_ATTEMPTS", "1")
    monkeypatch.setattr("s3fs.S3FileSystem.retries", 1)
    monkeypatch.setattr("s3fs.S3FileSystem.cachable", False)
    monkeypatch.setattr(user_files, "BLOCK_BYTES", 4)
    storage = open_storage("s3://risk/obligor")
    sha256, size = user_files.store_dataset(storage, [NUMBERS])
    file = SourceFile(name="numbers.csv", sha256=sha256, size=size)
    with pytest.raises(StorageError, match="Cannot reach") as lost, file.opened(storage) as stream:
        assert stream.read(4) == b"valu"
        rig.kill("s3")
        stream.read()
    outcome = task_runner.failure(lost.value)
    assert (outcome.fault, outcome.damaged) == ("machinery", None)


@pytest.mark.parametrize("harm", [damage.cut, damage.empty, damage.remove])
def test_a_result_of_the_first_release_names_what_cannot_be_opened(tmp_path, harm):
    shutil.unpack_archive(Path(__file__).parent / "version_1" / "storage.zip", tmp_path)
    [manifest] = tmp_path.rglob("manifest.json")
    result = StoredResult(open_storage(str(tmp_path)), manifest.parents[1].name)
    assert result.table("totals")["square"].to_list() == totals(2)
    [chunk, *_] = result.chunks["totals"]
    for path in (tmp_path / chunk, manifest):
        harm(path, 0.5)
    for read in (read_chunk, scan_chunk):
        with pytest.raises(Damaged, match=chunk):
            read(result.storage, chunk)
    with pytest.raises(Damaged, match=r"manifest\.json"):
        export(result, tmp_path / "out")
