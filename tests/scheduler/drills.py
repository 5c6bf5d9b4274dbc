"""Submitting the drill study, steering its tasks and checking its result."""

import uuid
from collections import Counter

from obligor_scheduler.intake.submission import JobRequest
from obligor_workers.tables.declared.source import Source
from tests.scheduler.rig import until

NUMBERS = b"value\n1\n2\n3\n"


def request(service, name=None, **options):
    file = service.datasets.add("numbers.csv", [NUMBERS]).file
    inputs = {"numbers": Source(files=(file,))}
    return JobRequest(study="drill", name=name, inputs=inputs, options=options)


def totals(tasks=4, factor=1):
    return [factor * sum((value + part) ** 2 for value in (1, 2, 3)) for part in range(tasks)]


def finished(service, job):
    until(lambda: service.jobs.get(job.id).finished)
    return service.jobs.get(job.id)


def totals_of(service, job):
    ended = finished(service, job)
    assert ended.state == "succeeded", ended.error
    return service.jobs.result(job.id).table("totals")["square"].to_list()


def squares(result):
    """The totals of a foreground run."""
    return list(result.tables["totals"]["square"])


def table_files(out):
    return {path.name: path.read_bytes() for path in (out / "tables").iterdir()}


class Stand:
    """Every task but the first waits while there is a "gate", and then meets the mishaps."""

    def __init__(self, parent, *mishaps):
        self.folder = parent / f"stand-{uuid.uuid4().hex[:8]}"
        self.folder.mkdir()
        for name in ("starts", *mishaps):
            (self.folder / name).touch()

    def submit(self, service, priority=0, **options):
        drill = request(service, stand=str(self.folder), **options)
        return service.jobs.submit(drill, priority=priority)

    def job_file(self, **options):
        (self.folder / "numbers.csv").write_bytes(NUMBERS)
        lines = ["study = 'drill'", "inputs.numbers = 'numbers.csv'"]
        for name, value in {"stand": str(self.folder), **options}.items():
            lines.append(f"options.{name} = {value!r}")
        (self.folder / "job.toml").write_text("\n".join(lines))
        return self.folder / "job.toml"

    def bring(self, mishap):
        (self.folder / mishap).touch()

    def lift(self, mishap):
        (self.folder / mishap).unlink()

    @property
    def starts(self):
        """The part and the process id of each start, in order."""
        lines = (self.folder / "starts").read_text().splitlines()
        return [tuple(map(int, line.split())) for line in lines]

    @property
    def counts(self):
        return Counter(part for part, _ in self.starts)
