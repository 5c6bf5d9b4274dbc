import pytest

from obligor._local_runner import LocalRunner
from obligor_scheduler.intake.check import check_resolved
from obligor_workers.jobs.spec import with_remedy
from tests.remedies import following_remedies


@pytest.fixture(autouse=True)
def remedies_are_followed(monkeypatch):
    """Whichever test gets a study to refuse a job also checks each remedy that is offered."""
    compute = LocalRunner._compute

    def checked(runner, job):
        def problems_after(remedy):
            return check_resolved(with_remedy(job, remedy), runner._storage).problems

        with following_remedies(problems_after):
            return compute(runner, job)

    monkeypatch.setattr(LocalRunner, "_compute", checked)
