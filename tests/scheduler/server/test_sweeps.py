"""A sweep on a cluster: a variant fails alone, and a kill repeats no finished one."""

import pytest

from tests.scheduler.drills import Stand, request
from tests.scheduler.rig import until


@pytest.mark.parametrize("kind", ["celery", "dask"])
def test_a_killed_sweep_goes_on_from_its_finished_variants(service, rig, kind):
    engine = rig.hub(kind)
    rig.server("server", engine)
    rig.worker("worker", engine)
    free, refused, held = (Stand(rig.folder, *each) for each in ((), ["bad input"], ["gate"]))
    sweep = {"stand": [str(each.folder) for each in (free, refused, held)], "factor": [1, 2]}
    job = service.jobs.submit(request(service).model_copy(update={"sweep": sweep}))
    until(lambda: 1 in held.counts)
    assert free.counts == dict.fromkeys(range(4), 1)

    rig.kill("server")
    held.lift("gate")
    rig.revive("server")
    until(lambda: service.jobs.get(job.id).finished, 90)

    variants = service.jobs.result(job.id).table("variants")
    assert variants["status"].to_list() == ["ok", "ok", "refused", "refused", "ok", "ok"]
    assert variants["reason"][2] == "The drill refuses these numbers."
    assert free.counts == dict.fromkeys(range(4), 1)
