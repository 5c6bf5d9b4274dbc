"""Which alerts are raised, and how they arrive."""

import logging
import select
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import sqlalchemy as sa
from prometheus_client.parser import text_string_to_metric_families

from obligor_scheduler.delivery.destinations import read_destinations
from obligor_scheduler.delivery.outlets import Outlets
from obligor_scheduler.intake.limits import Limits
from obligor_scheduler.repeating import repeating
from obligor_scheduler.server import notifying as sending
from obligor_scheduler.server.notifying import notifying
from obligor_scheduler.server.service import Service
from obligor_scheduler.store import outbox, schema
from obligor_workers.base.errors import InputError
from tests.scheduler.drills import finished
from tests.scheduler.gauges import Feed, coordinating, gauge, kinds
from tests.scheduler.listeners import SECRET, mailbox, silent_port, webhook
from tests.scheduler.rig import until
from tests.support import obligor_command
from tests.webui.support import web_client


@pytest.fixture(autouse=True)
def briskly(monkeypatch):
    monkeypatch.setattr(sending, "POLL_SECONDS", 0.02)
    monkeypatch.setattr(outbox, "FIRST_PAUSE", timedelta(seconds=0.02))


def sending_to(service, urls, site=None):
    return notifying(service, Outlets(destinations=read_destinations(urls), site=site))


def gauges(service):
    families = text_string_to_metric_families(web_client(service).get("/metrics").text)
    return {
        (sample.name.removeprefix("obligor_"), *sorted(sample.labels.values())): sample.value
        for family in families
        for sample in family.samples
    }


def all_sent(service):
    return all(not destination.unsent for destination in service.alerts.destinations())


def test_a_schedules_troubles_arrive_by_mail_and_webhook(store):
    feed = Feed(store, "Kuukausi ä")
    site = "https://risk.example.org/"
    with (
        webhook() as hook,
        mailbox() as box,
        repeating(sending_to(store, [hook.url, box.url], site)),
    ):
        feed.tick()
        feed.tick()
        store.jobs.cancel(1)
        feed.path.unlink()
        feed.tick()
        with coordinating(store):
            feed.run(-1)
            assert gauges(store)["schedule_failing", "1", "Kuukausi ä"] == 1
            feed.run(5)
            feed.run(6)
            finished(store, store.jobs.submit(gauge(store, -1)))
        until(lambda: all_sent(store))
    news = ["was skipped", "was refused", "failed", "succeeded again"]
    titles = [f"Obligor: Kuukausi ä (schedule 1): a run {each}" for each in news]
    assert [each["title"] for each in hook.received] == titles
    assert [each["Subject"] for each in box.received] == titles
    assert [each["type"] for each in hook.received] == ["warning", "failure", "failure", "success"]
    failed = box.received[2].get_body(("plain",)).get_content()
    assert "The sum is negative." in failed
    assert "https://risk.example.org/jobs/2" in failed
    shown = gauges(store)
    assert (shown["schedule_failing", "1", "Kuukausi ä"], shown["alerts", "refused"]) == (0, 1)


def test_a_limit_alerts_when_it_is_crossed_and_not_at_every_run(service):
    feed = Feed(service, alert_above={"sum": 10}, alert_below={"sum": 2})
    with coordinating(service):
        for value in (10, 11, 12, 1, 2, 0):
            feed.run(value)
        shown = gauges(service)
        service.schedules.set_limits(feed.id, Limits(alert_above={"sum": 3}))
        feed.run(4)
    assert [
        (alert.job_id, alert.title.partition(": ")[2]) for alert in service.alerts.find().items
    ] == [
        (7, "sum is above its limit"),
        (6, "sum has no value"),
        (5, "sum is back within its limits"),
        (4, "sum is below its limit"),
        (2, "sum is above its limit"),
    ]
    assert "11 is above 10" in service.alerts.find().items[-1].text
    assert shown["schedule_limit_crossed", "1", "Monthly", "sum"] == 1
    assert gauges(service)["schedule_headline", "1", "Monthly", "sum"] == 4


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"alert_above": {"sun": 1}}, "Did you mean 'sum'"),
        ({"alert_above": {"sum": 1}, "alert_below": {"sum": 2}}, "Swap"),
    ],
)
def test_a_limit_that_could_not_work_is_refused(service, limits, words):
    with pytest.raises(InputError, match=words):
        Feed(service, **limits)


def test_an_old_run_that_is_retried_does_not_clear_a_later_failure(service):
    feed = Feed(service)
    old = service.jobs.cancel(service.schedules.run_now(feed.id).id)
    with coordinating(service):
        feed.run(-1)
        assert finished(service, service.jobs.retry(old.id)).state == "succeeded"
    assert kinds(service) == ["failed"]


def test_jobs_that_wait_long_with_no_worker_raise_one_alert(store):
    def watch(patience):
        for _ in range(3):
            store.alerts.watch_workers(timedelta(minutes=patience))

    watch(0)
    job = store.jobs.submit(gauge(store))
    watch(10)
    assert kinds(store) == []
    watch(0)
    assert kinds(store) == ["stalled"]
    assert gauges(store)["stalled_seconds",] > 0
    with coordinating(store):
        finished(store, job)
        watch(0)
    assert (kinds(store), gauges(store)["stalled_seconds",]) == (["stalled", "resumed"], 0)


def test_two_servers_send_each_alert_once_and_in_order(store, database):
    with webhook() as hook, Service(database, store.storage.url) as other:
        chores = [sending_to(each, [hook.url]) for each in (store, other)]
        for number in range(12):
            store.alerts.add_test(by=str(number))
        with repeating(chores[0]), repeating(chores[1]):
            until(lambda: all_sent(store))
    assert [int(each["message"].split()[0]) for each in hook.received] == list(range(12))


def test_only_one_of_many_takes_an_alert_until_it_has_been_silent(store, monkeypatch):
    store.alerts.register({"key": "1 (JSON)"})
    alert = store.alerts.add_test()
    with ThreadPoolExecutor(8) as pool:
        assert list(filter(None, pool.map(store.alerts.take, ["key"] * 8))) == [alert]
    with store.database.writing() as connection:
        long_ago = alert.at - outbox.SENDING
        connection.execute(sa.update(schema.destinations).values(not_before=long_ago))
    assert store.alerts.take("key") == alert


def test_a_refused_alert_waits_through_a_restart_and_shows_no_secret(service, tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "obligor_scheduler")
    with webhook() as hook:
        hook.status = 500
        service.alerts.add_test()
        with repeating(sending_to(service, [hook.url])):
            until(lambda: hook.refused >= 2)
        assert gauges(service)["alerts_unsent", "1 (JSON)"] == 1
        page = web_client(service).get("/alerts").text
        hook.status = 200
        with Service() as restarted, repeating(sending_to(restarted, [hook.url])):
            until(lambda: all_sent(restarted))
    assert len(hook.received) == 1
    assert "500" in caplog.text
    assert "attempts failed" in page
    stored = b"".join(path.read_bytes() for path in (tmp_path / "home").glob("jobs.sqlite*"))
    assert SECRET not in caplog.text + page + stored.decode(errors="replace")


def test_a_corrected_url_gets_what_the_wrong_one_missed(service):
    with webhook() as wrong, webhook() as right:
        with repeating(sending_to(service, [wrong.url])):
            service.alerts.add_test(by="First")
            until(lambda: all_sent(service))
            wrong.status = 401
            service.alerts.add_test(by="Second")
            until(lambda: wrong.refused)
        with repeating(sending_to(service, [right.url])):
            until(lambda: right.received)
    assert right.received[0]["message"].startswith("Second")


@pytest.mark.parametrize("field", ["to", "cc", "bcc"])
def test_a_refused_recipient_costs_the_others_no_alert_and_no_repeat(service, field):
    with mailbox() as box:
        box.refusing.add("gone@example.org")
        url = box.url.replace("&to=risk@example.org", f"&{field}=gone@example.org,bo@example.org")
        url += "" if field == "to" else "&to=ada@example.org"
        with repeating(sending_to(service, [url])):
            for _ in range(2):
                service.alerts.add_test()
            until(lambda: sum(each.unsent for each in service.alerts.destinations()) == 2)
            until(lambda: any(each.failures > 2 for each in service.alerts.destinations()))
            assert set(Counter(box.reached).values()) == {2}
            box.refusing.clear()
            until(lambda: all_sent(service))
    assert set(Counter(box.reached).values()) == {2}
    assert len(set(box.reached)) == (2 if field == "to" else 3)


def test_a_named_destination_gets_no_alerts(service):
    with webhook() as hook:
        assert sending_to(service, [f"committee={hook.url}"]) == {}


def test_a_url_that_apprise_cannot_use_is_refused_unseen(service):
    done = obligor_command("serve", "--port", 0, "--notify", f"pigeon://127.0.0.1/{SECRET}")
    assert (done.returncode, "URL number 1" in done.stderr) == (2, True)
    assert SECRET not in done.stderr + done.stdout


def test_a_dead_destination_delays_no_job_and_no_other_destination(service):
    feed = Feed(service)
    with (
        webhook() as hook,
        silent_port() as (listener, dead),
        repeating(sending_to(service, [dead, hook.url])),
        coordinating(service),
    ):
        feed.run(-1)
        assert select.select([listener], [], [], 60)[0]
        assert feed.run(1).state == "succeeded"
        until(lambda: len(hook.received) == 2)
        assert service.alerts.destinations()[0].unsent == 2
        listener.close()


def test_servers_that_share_a_store_tell_once_that_there_is_no_worker(service, rig):
    service.jobs.submit(gauge(service))
    engine = rig.hub("celery")
    with webhook() as hook, mailbox() as box:
        for name in ("first", "second"):
            rig.server(
                name, engine, OBLIGOR_NOTIFY=f"{hook.url} {box.url}", OBLIGOR_STALL_MINUTES="0"
            )
        until(lambda: len(service.health().coordinators) == 2 and hook.received and box.received)
        until(lambda: all_sent(service))
        assert [each["title"] for each in hook.received] == ["Obligor: Jobs wait with no worker"]
        assert len(box.received) == 1
    assert SECRET not in rig.log("first") + rig.log("second")
