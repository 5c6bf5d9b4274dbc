"""Checking every file in the storage, and saying what each damaged one costs."""

import json
import re
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import sqlalchemy as sa

from obligor_scheduler.server.service import Service
from obligor_scheduler.store.schema import datasets, holdings, jobs
from obligor_workers.base.checksums import MISSING, Damaged, expecting, read_sealed
from obligor_workers.base.frozen import digest
from obligor_workers.base.storage import Storage, StoredFile
from obligor_workers.base.user_files import CHECKSUMS, DATASETS, hashed_blocks
from obligor_workers.cache.outputs import (
    OUTPUTS,
    first_release_receipt,
    has_checksum,
    read_chunk,
    read_file,
    read_receipt,
    receipt_key,
)
from obligor_workers.jobs.hashing import HASHES
from obligor_workers.jobs.task_runner import read_job
from obligor_workers.reports.formats import listing
from obligor_workers.tables.declared.source import SourceFile

RECEIPT = re.compile(rf"{OUTPUTS}/(\w+)/(\d+)\.json")
DATASET = re.compile(rf"{DATASETS}/([0-9a-f]{{64}})")
READERS = 4


@dataclass(frozen=True)
class Finding:
    key: str
    flaw: str
    consequence: str
    is_cache: bool
    """Whether nothing is lost with it but time."""


@dataclass(frozen=True)
class Verified:
    files: int
    size: int
    unchecked: int
    """Outputs of the first release, which have no checksums."""
    findings: list[Finding]


def verify(service: Service, *, repair: bool = False) -> Verified:
    """`repair` removes the damaged files of the cache. It is safe while jobs run."""
    storage, before = service.storage, _Needs(service)
    folders = OUTPUTS, DATASETS, CHECKSUMS, HASHES, "jobs"
    files = [file for folder in folders for file in storage.files(folder)]
    present = {file.key for file in files}
    damage = dict.fromkeys((before.results.keys() | before.datasets.keys()) - present, MISSING)
    named_by: defaultdict[str, list[str]] = defaultdict(list)
    with ThreadPoolExecutor(READERS) as pool:
        for file, found in zip(files, pool.map(partial(_check, storage), files), strict=True):
            if isinstance(found, Damaged):
                damage[found.key] = found.flaw
            else:
                for key in found:
                    named_by[key].append(file.key)
    # The listing took time, in which jobs may have added files and cleaning removed some.
    damage |= {key: MISSING for key in named_by.keys() - present if not storage.exists(key)}
    needs, findings = _Needs(service), []
    for key, flaw in sorted(damage.items()):
        receipts = list(filter(storage.exists, named_by[key]))
        finding = needs.finding(key, flaw, receipts)
        if flaw != MISSING or receipts or not finding.is_cache:
            findings.append(finding)
            if repair and finding.is_cache:
                for each in (*receipts, key):
                    storage.remove(each)
    old = [key for key in present if re.match(rf"{OUTPUTS}/\w+/\d+/", key)]
    return Verified(len(files), sum(file.size for file in files), len(old), findings)


class _Needs:
    """The files that the job store cannot do without, and who uses each."""

    def __init__(self, service: Service) -> None:
        self.results: defaultdict[str, list[int]] = defaultdict(list)
        self.datasets: defaultdict[str, list[str]] = defaultdict(list)
        succeeded = sa.select(jobs.c.id, jobs.c.result_key).filter_by(state="succeeded")
        read = sa.select(holdings.c.job_id, holdings.c.key).where(
            holdings.c.key.startswith(f"{DATASETS}/")
        )
        with service.database.reading() as connection:
            for job_id, key in connection.execute(succeeded):
                self.results[receipt_key(key, 0)].append(job_id)
            for name, sha256 in connection.execute(sa.select(datasets.c.name, datasets.c.sha256)):
                self.datasets[f"{DATASETS}/{sha256}"].append(f"the upload {name}")
            for job_id, key in connection.execute(read):
                self.datasets[key].append(f"an input of job {job_id}")

    def finding(self, key: str, flaw: str, receipts: list[str]) -> Finding:
        if ids := sorted(job for each in (key, *receipts) for job in self.results.get(each, ())):
            owners = listing([f"job {job}" for job in ids], most=5)
            consequence = f"It is part of the result of {owners}. Submit the job again."
        elif key in self.datasets:
            owners = listing(self.datasets[key], most=5)
            consequence = f"It is {owners}. Upload or submit the file again."
        elif DATASET.fullmatch(key):
            consequence = "It is the copy of an input. A job that is given the file replaces it."
        else:
            return Finding(key, flaw, "A job that needs it makes it again.", is_cache=True)
        return Finding(key, flaw, consequence, is_cache=False)


def _check(storage: Storage, file: StoredFile) -> list[str] | Damaged:
    """The keys that a file names, or what is wrong with it."""
    key = file.key
    try:
        if receipt := RECEIPT.fullmatch(key):
            return _named_in_receipt(storage, receipt[1], int(receipt[2]))
        if dataset := DATASET.fullmatch(key):
            hashed_blocks(storage, SourceFile(name=key, sha256=dataset[1], size=file.size))
        elif has_checksum(key):
            read_file(storage, key)
        elif key.startswith(OUTPUTS) and key.endswith(".parquet"):
            read_chunk(storage, key)
        elif key.startswith("jobs/"):
            _check_job(storage, key)
        elif key.startswith((CHECKSUMS, HASHES)):
            _check_sealed(storage, key)
    except Damaged as damaged:
        return damaged
    return []


def _named_in_receipt(storage: Storage, step_key: str, part: int) -> list[str]:
    try:
        return read_receipt(storage, step_key, part).all_keys()
    except Damaged:
        if receipt := first_release_receipt(storage, step_key, part):
            return receipt.all_keys()
        raise


def _check_job(storage: Storage, key: str) -> None:
    """An earlier release's has other fields, and so is taken as plain JSON."""
    with suppress(ValueError), expecting(storage, key):
        if key == f"jobs/{digest(json.loads(storage.read(key)))}.json":
            return
    read_job(storage, key)


def _check_sealed(storage: Storage, key: str) -> None:
    with expecting(storage, key):
        is_first_release = re.fullmatch(rb"[0-9a-f]{64}", storage.read(key))
    if not is_first_release:
        read_sealed(storage, key)
