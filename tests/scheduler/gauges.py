"""Jobs and schedules of the gauge study."""

from obligor_scheduler.engines.threads import ThreadEngine
from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.standing import RunResult
from obligor_scheduler.intake.submission import JobRequest
from obligor_scheduler.server.coordinator import Coordinator
from obligor_scheduler.store import ledger
from obligor_workers.jobs.spec import InputSpec
from obligor_workers.tables.declared.source import Source
from tests.scheduler.drills import finished


def coordinating(service):
    return Coordinator(service, ThreadEngine(1))


def kinds(service):
    return [alert.kind for alert in service.alerts.find().items[::-1]]


def gauge(service, value=6, **fields):
    file = service.datasets.add("numbers.csv", [f"value\n{value}\n0\n".encode()]).file
    return JobRequest(study="gauge", inputs={"numbers": Source(files=(file,))}, **fields)


class Feed:
    """A schedule on a file in the allowed folder."""

    def __init__(self, service, name="Monthly", alert_above=(), alert_below=(), **settings):
        self.service = service
        self.path = service.allowed_folders[0] / f"{name}.csv"
        self.path.parent.mkdir(exist_ok=True)
        self.path.write_text("value\n1\n0\n")
        request = JobRequest(study="gauge", inputs={"numbers": InputSpec(path=self.path.name)})
        limits = Limits(alert_above=dict(alert_above), alert_below=dict(alert_below))
        settings = {"cron": "@yearly"} | settings
        self.id = service.schedules.add(request, name=name, limits=limits, **settings).id

    @property
    def schedule(self):
        return self.service.schedules.get(self.id)

    def start(self):
        return self.service.schedules.run_now(self.id).id

    def succeed(self, result=None, job_id=None):
        """End a run as a coordinator would, with no work done. By default it is a new one."""
        job_id = job_id or self.start()
        with self.service.database.writing() as connection:
            ledger.end(connection, job_id, "succeeded", result or RunResult(), result_key="none")
        return job_id

    def fail(self, job_id=None):
        job_id = job_id or self.start()
        with self.service.database.writing() as connection:
            ledger.end(connection, job_id, "failed", error="It went wrong.")
        return job_id

    def tick(self):
        self.service.schedules.fire_due(self.service.schedules.get(self.id).next_at)

    def run(self, value):
        self.path.write_text(f"value\n{value}\n0\n")
        return finished(self.service, self.service.schedules.run_now(self.id))
