"""Only a worker with the same version of an installed study gets its tasks."""

import os

import pytest

import obligor
from obligor_scheduler.server.coordinator import Coordinator
from tests.packages import example_inputs, install_example
from tests.scheduler.drills import finished, request, totals, totals_of
from tests.scheduler.rig import until
from tests.webui.support import serving


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sites")
    return install_example(folder / "old", "0.9.0"), install_example(folder / "new")


@pytest.mark.parametrize("kind", ["celery", "dask"])
def test_a_worker_with_an_older_version_gets_none_of_its_tasks(
    service, rig, sites, kind, monkeypatch
):
    old, new = (os.pathsep.join([str(site), rig.environment["PYTHONPATH"]]) for site in sites)
    monkeypatch.syspath_prepend(sites[1])
    engine = rig.hub(kind)
    rig.worker("old", engine, PYTHONPATH=old)
    with Coordinator(service, engine), serving(service) as url, obligor.Client(url) as client:
        job = client.submit("black-cox", example_inputs(), partitions=6)
        until(lambda: "has obligor-black-cox 0.9.0+" in (service.jobs.get(job.id).waiting or ""))
        assert "needs obligor-black-cox 1.0.0+" in service.jobs.get(job.id).waiting
        # The job that waits keeps no other from the worker.
        assert totals_of(service, service.jobs.submit(request(service))) == totals()

        rig.worker("new", engine, PYTHONPATH=new)
        ended = finished(service, job)
        assert (ended.state, ended.failed_attempts) == ("succeeded", 0)
        assert f"job={job.id} task=estimate/5" in rig.log("new")
        assert f"job={job.id} " not in rig.log("old")
        here = obligor.run("black-cox", example_inputs(), fresh=True)
        assert job.result().tables.results.equals(here.tables.results)
