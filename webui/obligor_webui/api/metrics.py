"""Gauges for Prometheus. They are read from the store, so every server gives the same."""

from collections.abc import Iterable, Iterator, Sequence

from flask import Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from obligor_scheduler.intake.limits import value_of
from obligor_webui.api.routing import route
from obligor_webui.site import service

Sample = tuple[Sequence[object], float]


@route("GET", "/metrics", allow="viewer", media=("text/plain",), prefix="")
def get_metrics() -> Response:
    """Get gauges for Prometheus."""
    registry = CollectorRegistry()
    registry.register(_Gauges())
    return Response(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)


class _Gauges(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        yield from _of_the_store()
        yield from _of_schedules()
        yield from _of_destinations()


def _of_the_store() -> Iterator[GaugeMetricFamily]:
    counts, health = service().counts(), service().health()
    yield _gauge("jobs", "Stored jobs.", ["state"], (([k], n) for k, n in counts.jobs.items()))
    yield _gauge("alerts", "Alerts raised.", ["kind"], (([k], n) for k, n in counts.alerts.items()))
    usable = [worker for worker in health.workers if not worker.refused]
    for name, meaning, value in (
        ("ready", "1 if jobs can run, else 0.", int(not health.problem)),
        ("coordinators", "Live coordinators.", len(health.coordinators)),
        ("workers", "Workers that take tasks.", len(usable)),
        ("worker_slots", "Tasks that can run at once.", sum(each.slots for each in usable)),
        ("running_tasks", "Tasks under way.", counts.running_tasks),
        ("failed_attempts", "Failed attempts of stored jobs' tasks.", counts.failed_attempts),
        ("oldest_queued_seconds", "The longest present wait.", counts.oldest_queued_seconds),
        ("stalled_seconds", "How long jobs have waited with no worker.", counts.stalled_seconds),
        ("locked_jobs", "Jobs that cannot be deleted.", counts.locked_jobs),
        ("schedules", "Schedules, the paused among them.", counts.schedules),
        ("datasets", "Uploaded datasets.", counts.datasets),
        ("dataset_bytes", "The size of the uploaded datasets.", counts.dataset_bytes),
    ):
        yield GaugeMetricFamily(f"obligor_{name}", meaning, value)


def _of_schedules() -> Iterator[GaugeMetricFamily]:
    failing: list[Sample] = []
    breached: list[Sample] = []
    ended: list[Sample] = []
    values: list[Sample] = []
    good_runs = service().schedules.last_runs(good=True)
    for schedule in service().schedules.all():
        own = schedule.id, schedule.name
        failing.append((own, schedule.failing_since is not None))
        breached += [((*own, name), name in schedule.breaches) for name in schedule.limits.names]
        if run := good_runs.get(schedule.id):
            headline = run.headline or {}
            ended.append((own, (run.ended_at or run.fired_at).timestamp()))
            numbers = {name: value_of(headline, name) for name in headline}
            values += [((*own, name), n) for name, n in numbers.items() if n is not None]
    labels, by_number = ["schedule", "name"], ["schedule", "name", "headline"]
    yield _gauge("schedule_failing", "1 if its last run went wrong or is late.", labels, failing)
    yield _gauge("schedule_last_success_timestamp_seconds", "Of its last good run.", labels, ended)
    yield _gauge("schedule_headline", "As of its last good run.", by_number, values)
    yield _gauge("schedule_limit_crossed", "1 if past a limit, or missing.", by_number, breached)


def _of_destinations() -> Iterator[GaugeMetricFamily]:
    # Servers with different lists of destinations can give two of them one label.
    unsent: dict[str, int] = {}
    for each in service().alerts.destinations():
        unsent[each.label] = max(each.unsent, unsent.get(each.label, 0))
    samples = (([label], number) for label, number in unsent.items())
    yield _gauge("alerts_unsent", "Alerts that wait to be sent.", ["destination"], samples)


def _gauge(
    name: str, meaning: str, labels: Sequence[str], samples: Iterable[Sample]
) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"obligor_{name}", meaning, labels=labels)
    for values, number in samples:
        family.add_metric(list(map(str, values)), float(number))
    return family
