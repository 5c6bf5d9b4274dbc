import sys

from obligor_scheduler.server.coordinator import Coordinator
from tests.scheduler.drills import request, totals, totals_of


def test_celery_runs_tasks_in_spawned_children_as_on_macos(service, rig):
    engine = rig.hub("celery")
    script = "import billiard, obligor.cli; billiard.set_start_method('spawn'); obligor.cli.main()"
    worker = rig.start("worker", sys.executable, "-c", script, "worker", "--engine", engine)
    with Coordinator(service, engine=engine):
        assert totals_of(service, service.jobs.submit(request(service))) == totals()
    assert any("billiard.spawn" in " ".join(child.cmdline()) for child in worker.children())
    assert "task=report/0 started" in rig.log("worker")
