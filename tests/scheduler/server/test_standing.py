"""The one rule for a schedule's alerts, tried on the real store with runs that end on cue."""

from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.intake.schedule_settings import ScheduleSettings
from obligor_scheduler.intake.standing import RunResult, data_troubles
from obligor_scheduler.intake.submission import EarlierJob, JobRequest
from obligor_scheduler.store import ledger
from obligor_workers.base.errors import InputError
from tests.scheduler.gauges import Feed, gauge, kinds

LOW = {"alert_below": {"sum": 2}}


def result(firms, *, days_old=0, coverage=1.0, dropped_out=(), defaulted=()):
    """The number "sum" stands for the lowest distance among `firms`."""
    numbers = {"sum": min(firms.values(), default=None), "coverage": coverage}
    return RunResult(
        headline={
            name: {"value": value, "lower": None, "upper": None, "status": "ok"}
            | {"label": name, "style": "number"}
            for name, value in numbers.items()
        },
        data_date=datetime.now(UTC).date() - timedelta(days=days_old),
        behind={"sum": [{"firm": firm, "value": value} for firm, value in firms.items()]},
        dropped_out=list(dropped_out),
        defaulted=list(defaulted),
    )


def texts(service):
    return [alert.text for alert in service.alerts.find().items[::-1]]


@pytest.mark.parametrize("fate", ["dropped_out", "defaulted"])
def test_a_limit_is_not_cleared_while_a_firm_behind_it_is_gone(service, fate):
    feed, gone = Feed(service, **LOW), {fate: ["LEH", "XYZ"]}
    feed.succeed(result({"LEH": 0.5, "AIG": 1.5, "JPM": 4}))
    feed.succeed(result({"AIG": 1.8, "JPM": 4}, **gone))
    feed.succeed(result({}, **gone))
    feed.succeed(result({"AIG": 3, "JPM": 4}, **gone))
    feed.succeed(result({"AIG": 3, "JPM": 4}, **gone))
    assert feed.schedule.breaches["sum"].firms == ["LEH"]
    feed.succeed(result({"AIG": 3, "JPM": 1}, **gone))
    feed.succeed(result({"LEH": 2.5, "AIG": 3, "JPM": 4}))
    assert [kind.removeprefix("limit_") for kind in kinds(service)] == [
        *("crossed", "crossed", "held", "crossed", "cleared")
    ]
    first, _, held, again, _ = texts(service)
    assert first.endswith("0.5 is below 2. Firms behind it: LEH and AIG.")
    assert held.endswith(f"{fate.replace('_', ' ').capitalize()}: LEH.")
    assert again.endswith("Firms behind it: JPM and LEH.")


def test_a_held_limit_is_let_go_by_setting_it_anew(service):
    feed = Feed(service, **LOW)
    feed.succeed(result({"LEH": 0.5, "JPM": 4}))
    feed.succeed(result({"JPM": 4}, defaulted=["LEH"]))
    assert service.schedules.set_limits(feed.id, Limits(alert_below={"sum": 1})).breaches
    service.schedules.set_limits(feed.id, Limits())
    assert not service.schedules.set_limits(feed.id, Limits(**LOW)).breaches


@pytest.mark.parametrize(
    ("flaw", "kind"), [({"days_old": 5}, "stale"), ({"coverage": 0.89}, "incomplete")]
)
def test_a_run_on_bad_data_is_no_all_clear(store, flaw, kind):
    feed = Feed(store, max_age="3d", **LOW)
    first = feed.succeed(result({"LEH": 1}))
    feed.fail()
    feed.succeed(result({"LEH": 5}, **flaw))
    assert kinds(store) == ["limit_crossed", "failed", kind]
    assert store.schedules.latest_job(feed.id) == first
    assert list(store.jobs.get(3).troubles) == [kind]
    feed.succeed(result({"LEH": 5}, coverage=0.9))
    assert kinds(store)[3:] == ["recovered", "limit_cleared"]


def test_the_newest_run_is_judged_again_when_less_coverage_is_asked_for(service):
    feed = Feed(service)
    job = feed.succeed(result({"A": 1}, coverage=0.6))
    assert "cover 60.0%" in texts(service)[0]
    assert service.schedules.edit(feed.id, min_coverage=0.5).failing_since is None
    assert (kinds(service), service.schedules.latest_job(1)) == (["incomplete", "recovered"], job)


@pytest.mark.parametrize(
    ("at", "is_stale"),
    [
        ("2027-01-11T06:30+09:00", False),
        ("2027-01-11T23:59+09:00", False),
        ("2027-01-12T00:01+09:00", True),
    ],
)
def test_fridays_data_last_through_monday(at, is_stale):
    expected = ScheduleSettings(max_age="3d", timezone="Asia/Tokyo")
    friday, moment = RunResult(data_date=date(2027, 1, 8)), datetime.fromisoformat(at)
    assert bool(data_troubles(friday, expected, moment)) == is_stale
    assert "no date" in data_troubles(RunResult(), expected, moment)["stale"]


def test_a_run_says_when_its_inputs_are_those_of_the_last(service):
    feed = Feed(service)
    for content in ("value\n1\n", "value\n1\n", "value\n2\n"):
        feed.path.write_text(content)
        feed.start()
    notes = [run.note for run in service.schedules.runs(feed.id).items]
    assert notes == [None, "Its inputs are the same as the last run's.", None]
    assert notes[1] in service.jobs.events(2)[0].text


def test_a_retry_of_an_older_job_is_no_recovery_from_a_refusal(service):
    feed = Feed(service)
    old = feed.fail()
    feed.path.unlink()
    with pytest.raises(InputError, match="no file"):
        feed.start()
    service.jobs.retry(old)
    feed.succeed(result({"A": 1}), old)
    assert kinds(service) == ["failed", "refused"]
    assert [run.outcome for run in service.schedules.runs(1).items] == ["refused", "submitted"]


def test_a_chain_is_incomplete_if_an_earlier_job_of_it_is(service):
    earlier = EarlierJob(job=gauge(service), table="totals")
    service.schedules.add(JobRequest(study="gauge", inputs={"numbers": earlier}), cron="@yearly")
    last = service.schedules.run_now(1).id
    with service.database.writing() as connection:
        partial = result({}, coverage=0.2).headline
        ledger.end(connection, last - 1, "succeeded", result_key="none", headline=partial)
        ledger.end(connection, last, "succeeded", RunResult(), result_key="none")
    assert kinds(service) == ["incomplete"]
    service.schedules.run_now(1)
    assert "the same as the last" in service.schedules.runs(1).items[0].note


class History(RuleBasedStateMachine):
    """Beside the store, it keeps each run's end in a list, and derives the state from that."""

    service = None

    def __init__(self):
        super().__init__()
        self.feed = Feed(self.service, f"feed{len(self.service.schedules.all())}", max_age="3d")
        self.limit, self.alert_id = None, 0
        self.ends = []  # For each run: None, "failed", "refused" or its result.
        self.open, self.retriable = {}, {}  # The place of each job's run in `ends`.
        self.told = {"trouble": False, "breach": False}
        self.was_breached = False
        self.gone = set()

    @rule()
    def start(self):
        self.open[self.feed.start()] = len(self.ends)
        self.ends.append(None)

    @rule()
    def start_with_the_file_gone(self):
        hidden = self.feed.path.rename(self.feed.path.with_suffix(".gone"))
        with pytest.raises(InputError):
            self.feed.start()
        hidden.rename(self.feed.path)
        self.ends.append("refused")

    @rule(
        data=st.data(),
        values=st.lists(st.sampled_from([1, 3, 5, None]), min_size=2, max_size=2),
        flaw=st.sampled_from([{}, {}, {}, {"days_old": 9}, {"coverage": 0.5}]),
    )
    def succeed(self, data, values, flaw):
        job = self.open_job(data)
        firms = {firm: value for firm, value in zip("AB", values, strict=True) if value}
        found = result(firms, dropped_out=set("AB") - firms.keys(), **flaw)
        self.feed.succeed(found, job)
        self.ends[self.open.pop(job)] = {"good": not flaw, "firms": firms}

    @rule(data=st.data(), is_cancelled=st.booleans())
    def fail_or_cancel(self, data, is_cancelled):
        job = self.open_job(data)
        self.retriable[job] = place = self.open.pop(job)
        if is_cancelled:
            self.service.jobs.cancel(job)
        else:
            self.feed.fail(job)
            self.ends[place] = "failed"

    @precondition(lambda self: self.retriable)
    @rule(data=st.data(), is_deleted=st.booleans())
    def retry_or_delete(self, data, is_deleted):
        job = self.pick(data, self.retriable)
        place = self.retriable.pop(job)
        if is_deleted:
            self.service.jobs.delete(job)
        else:
            self.service.jobs.retry(job)
            self.open[job] = place

    @rule(limit=st.sampled_from([None, 0, 2, 2.5, 4]))
    def set_limit(self, limit):
        limits = Limits(alert_below={} if limit is None else {"sum": limit})
        self.service.schedules.set_limits(self.feed.id, limits)
        if limit != self.limit:
            self.was_breached = False
        if limit is None:
            self.told["breach"] = False
        self.limit = limit

    def open_job(self, data):
        if not self.open or data.draw(st.booleans()):
            self.start()
            return max(self.open)
        return self.pick(data, self.open)

    def pick(self, data, jobs):
        return sorted(jobs)[data.draw(st.integers(0, len(jobs) - 1))]

    def breaks(self, end):
        return self.limit is not None and min(end["firms"].values(), default=-1) < self.limit

    @invariant()
    def trouble_follows_the_newest_run(self):
        newest = next((end for end in reversed(self.ends) if end), {"good": True})
        is_wrong = isinstance(newest, str) or not newest["good"]
        assert (self.feed.schedule.failing_since is not None) == is_wrong

    @invariant()
    def a_limit_follows_the_newest_results(self):
        results = [end for end in self.ends if isinstance(end, dict)]
        good = [end for end in results if end["good"]]
        breach = self.feed.schedule.breaches.get("sum")
        if any(map(self.breaks, good[-1:] + results[-1:])):
            assert breach
        elif self.limit is None or not any(map(self.breaks, results)):
            assert not breach
        elif results[-1]["good"]:
            assert not breach or (
                breach.is_held and results[-1]["firms"].keys().isdisjoint(breach.firms)
            )
            assert breach or not (self.was_breached and self.gone - results[-1]["firms"].keys())
        elif self.was_breached and good[-1:] == self.good_before:
            assert breach, "only a good run clears a limit"
        self.was_breached, self.good_before = bool(breach), good[-1:]
        self.gone = set(breach.firms if breach else ())

    @invariant()
    def the_alerts_tell_the_state(self):
        for alert in reversed(self.service.alerts.find(limit=8).items):
            if alert.schedule_id == self.feed.id and alert.id > self.alert_id:
                self.alert_id = alert.id
                topic = "breach" if alert.kind.startswith("limit") else "trouble"
                is_bad = alert.kind not in ("recovered", "limit_cleared")
                assert is_bad or self.told[topic], "good news follows bad"
                self.told[topic] = is_bad
        schedule = self.feed.schedule
        assert self.told == {"trouble": bool(schedule.troubles), "breach": bool(schedule.breaches)}


def test_any_sequence_of_events_leaves_the_state_that_the_rule_gives(service, monkeypatch):
    monkeypatch.setattr(History, "service", service)
    briefly = settings(
        max_examples=10,
        stateful_step_count=20,
        deadline=None,
        derandomize=True,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(History, settings=briefly)
