"""What an operator watches: the feed of events, the metrics, the probes and `source.stale`."""

import threading
from datetime import UTC, datetime

import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy.exc import OperationalError

from tests.support.databases import on_both_databases
from tests.support.operator import operator_client
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, emit, let_pass, subscribe
from tests.support.world import slipped, vintage_text
from turnpoint import clock

TODAY = datetime(2020, 4, 11, tzinfo=UTC)


@pytest.fixture
def april(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: TODAY)


def metrics(client):
    reply = client.get("/metrics")
    assert reply.headers["content-type"].startswith("text/plain; version=0.0.4")
    return {
        " ".join([sample.name.removeprefix("turnpoint_"), *sample.labels.values()]): sample.value
        for family in text_string_to_metric_families(reply.text)
        for sample in family.samples
    }


@on_both_databases
def test_a_cursor_gives_each_event_once_as_its_webhook_does(world):
    client = operator_client(world)

    def page(after):
        return client.get("/v1/events", params={"after": after, "limit": 2}).json()

    assert page(0) == {"simulated": False, "items": [], "next_cursor": 0, "has_more": False}
    with Receiver() as receiver:
        subscribe(world, receiver.url)
        for _ in range(3):
            emit(world)
        first = page(0)
        emit(world)
        deliver(world)
    second = page(first["next_cursor"])
    assert (first["has_more"], second["has_more"]) == (True, False)
    items = first["items"] + second["items"]
    assert [item["id"] for item in items] == receiver.ids
    for item, payload in zip(items, receiver.payloads, strict=True):
        assert (item["type"], item["data"]) == (payload["type"], payload["data"])
        assert len({datetime.fromisoformat(each["timestamp"]) for each in (item, payload)}) == 1
    assert page(second["next_cursor"]) == second | {"items": []}


@on_both_databases
def test_the_feed_is_filtered_before_it_is_paged(world):
    world.restart(monitors="main,second")
    client = operator_client(world)
    ours, theirs = emit(world), emit(world, monitor="second")
    ended, general = emit(world, "expansion.started"), emit(world, "source.stale", monitor=None)

    def ids(query):
        return [item["id"] for item in client.get(f"/v1/events?{query}").json()["items"]]

    assert ids("monitor=second") == [theirs, general]
    assert ids("type=source.stale&type=expansion.started&limit=1") == [ended]
    assert (ids("as_of=2020-03"), ids("as_of=2020-04&limit=1")) == ([], [ours])
    for query, status in [("monitor=x", 404), ("type=x", 422), ("after=-1", 422), ("limit=0", 422)]:
        assert client.get(f"/v1/events?{query}").status_code == status


@pytest.mark.usefixtures("april")
@on_both_databases
def test_metrics_follow_the_record(world, monkeypatch):
    client = operator_client(world)
    before = metrics(client)
    assert (before["database_up"], before["last_good_poll_timestamp_seconds"]) == (1, 0)
    assert "recession_probability main" not in before
    assert client.get("/readyz").status_code == 503
    with Receiver(default=500) as failing, Receiver(default=410) as gone:
        subscribe(world, failing.url, events=["recession.started", "reading.published"])
        subscribe(world, gone.url)
        world.poll("2020-03")
        world.poll("2020-04")
        deliver(world)
    let_pass(monkeypatch, days=1)
    world.put("2020-05.csv", slipped(vintage_text("2020-05")))
    world.poll()
    assert client.get("/readyz").status_code == 200
    assert metrics(client) == {
        "database_up": 1,
        "simulated": 0,
        "recession_probability main": world.current().probability,
        "in_recession main": 1,
        "data_age_seconds main": 11 * 86400,
        "stale main": 0,
        "provisional main": 0,
        "chronology_warnings main": 0,
        "run_duration_seconds main": world.snapshot().runs[-1].seconds,
        "last_good_poll_timestamp_seconds": TODAY.timestamp(),
        "last_poll_failed": 1,
        "refused_vintages": 1,
        "disabled_webhooks": 1,
        "undelivered_alerts pending": 2,
        "undelivered_alerts failed": 1,
        "healthy": 0,
        "health_problem no_worker": 1,
        "health_problem poll_failed": 1,
        "health_problem delivery_late": 1,
        "health_problem webhook_disabled": 1,
    }


@on_both_databases
def test_without_the_database_the_process_is_alive_and_not_ready(world, monkeypatch):
    def refuse():
        raise OperationalError("", None, OSError("no route to the inner host"))

    client = operator_client(world)
    monkeypatch.setattr(world.installation.database.engine, "connect", refuse)
    assert metrics(client) == {"database_up": 0, "healthy": 0, "health_problem database": 1}
    assert client.get("/healthz").status_code == 200
    for path in ("/readyz", "/v1/current", "/v1/webhooks"):
        reply = client.get(path)
        assert (reply.status_code, reply.headers["retry-after"]) == (503, "5")
        assert reply.json()["detail"] == "the database cannot be reached"


@pytest.mark.usefixtures("april")
def test_old_data_are_announced_once_for_each_month_they_stop_at(world, monkeypatch):
    def months():
        world.poll()
        return [event.data["month"] for event in world.events("source.stale")]

    world.poll("2020-03")
    let_pass(monkeypatch, days=50)  # to the last day of May
    assert months() == []
    let_pass(monkeypatch, days=1)
    assert months() == months() == ["2020-02"]
    world.poll("2020-04")
    assert months() == ["2020-02"]
    let_pass(monkeypatch, days=30)
    assert months() == ["2020-02", "2020-03"]


@pytest.mark.usefixtures("april")
@on_both_databases
def test_a_week_without_a_good_poll_is_announced_once(world, monkeypatch):
    world.poll("2020-04")
    world.source.rename(world.source.with_name("moved"))
    with Receiver() as receiver:
        subscribe(world, receiver.url, events=["source.stale"])
        for days, expected in [(6, 0), (2, 1), (2, 1)]:
            let_pass(monkeypatch, days=days)
            world.poll()
            deliver(world)
            assert len(receiver.requests) == expected
    reason = receiver.payloads[0]["data"]["reason"]
    assert reason.startswith("no poll has worked since 2020-04-11")
    assert "does not exist" in reason


@on_both_databases
def test_a_stalled_database_still_gives_the_verdict_and_its_gauges(world, monkeypatch):
    monkeypatch.setattr("turnpoint.api.work_queue._STUCK_SECONDS", 0.05)
    back = threading.Event()
    monkeypatch.setattr(world.installation.database, "revision", lambda: back.wait(60))
    with operator_client(world) as client:
        try:
            gauges, reply = metrics(client), client.get("/v1/health")
        finally:
            back.set()
    assert gauges == {"database_up": 0, "healthy": 0, "health_problem database": 1}
    assert (reply.status_code, reply.json()["problems"][0]["code"]) == (503, "database")
