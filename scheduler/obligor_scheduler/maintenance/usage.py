"""What the storage holds, and for whom."""

from collections import Counter

import sqlalchemy as sa

from obligor_scheduler.maintenance.cleaning import FOLDERS
from obligor_scheduler.server.service import Service
from obligor_scheduler.store.removals import in_use, uploads
from obligor_scheduler.store.schema import holdings, jobs
from obligor_workers.base.frozen import Frozen
from obligor_workers.base.user_files import CHECKSUMS, DATASETS

LARGEST = 10


class JobUsage(Frozen):
    id: int
    name: str
    locked: bool
    size: int
    """Of what nothing else uses: what deleting it and cleaning would free."""


class Usage(Frozen):
    """In bytes. A file that several use counts once, under the first of these that fits."""

    locked: int
    uploads: int
    """With the files of schedules."""
    jobs: int
    unused: int
    """By anything in the job store. `obligor run` may have used it."""
    largest: list[JobUsage]

    @property
    def total(self) -> int:
        return self.locked + self.uploads + self.jobs + self.unused


def usage(service: Service) -> Usage:
    sizes = _sizes(service)
    with service.database.reading() as connection:
        is_locked = jobs.c.locked_at.is_not(None)
        locked = set(connection.scalars(sa.select(holdings.c.key).join(jobs).where(is_locked)))
        uploaded, used = uploads(connection), in_use(connection)
        sole = sa.select(holdings.c.key, sa.func.min(holdings.c.job_id)).group_by(holdings.c.key)
        by_job: Counter[int] = Counter()
        for key, job_id in connection.execute(sole.having(sa.func.count() == 1)):
            by_job[job_id] += 0 if key in uploaded else sizes[key]
        top = dict(by_job.most_common(LARGEST))
        named = sa.select(jobs.c.id, jobs.c.name, is_locked).where(jobs.c.id.in_(top))
        largest = [
            JobUsage(id=job_id, name=name, locked=lock, size=top[job_id])
            for job_id, name, lock in connection.execute(named)
            if top[job_id]
        ]
    kinds = {"locked": locked, "uploads": uploaded, "jobs": used, "unused": sizes.keys()}
    totals = dict.fromkeys(kinds, 0)
    for key, size in sizes.items():
        totals[next(kind for kind, keys in kinds.items() if key in keys)] += size
    return Usage(**totals, largest=sorted(largest, key=lambda job: (-job.size, job.id)))


def _sizes(service: Service) -> Counter[str]:
    """By the keys that jobs hold: a dataset with its checksums, or a step's whole output."""
    sizes: Counter[str] = Counter()
    for folder in {*FOLDERS, CHECKSUMS}:
        for file in service.storage.files(folder):
            name = file.key.split("/")[1]
            sizes[f"{DATASETS if folder == CHECKSUMS else folder}/{name}"] += file.size
    return sizes
