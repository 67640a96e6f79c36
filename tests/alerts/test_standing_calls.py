"""A call that stands must arrive, one that was replaced must not mislead, and health sees both."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.support.databases import on_both_databases
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, emit, let_pass, log_of, subscribe
from turnpoint import clock
from turnpoint.alerts import management
from turnpoint.alerts.formats import render
from turnpoint.errors import InputError
from turnpoint.record.event import CALL_EVENTS
from turnpoint.store.delivery_health import endpoint_health

EVENTS = [*CALL_EVENTS, "reading.published", "run.failed"]


@pytest.fixture
def receiver(monkeypatch):
    let_pass(monkeypatch)
    with Receiver() as made:
        yield made


def health(world):
    with world.installation.database.reading() as connection:
        return endpoint_health(connection)[0]


def days_pass(world, monkeypatch, days):
    for _ in range(days):
        deliver(world)
        let_pass(monkeypatch, hours=27)


def test_a_call_outlasts_the_schedule_and_blocks_nothing_for_good(world, receiver, monkeypatch):
    subscribe(world, receiver.url, events=EVENTS)
    call, reading = emit(world), emit(world, "reading.published")
    receiver.default = 503
    days_pass(world, monkeypatch, 20)
    assert (receiver.ids.count(call), receiver.ids.count(reading)) == (20, 10)
    deliver(world)
    state = health(world)
    assert [(each.type, each.waited, each.error) for each in state.pending] == [
        ("recession.started", timedelta(hours=20 * 27), "HTTP 503 Service Unavailable")
    ]
    assert [each.type for each in state.failed] == ["reading.published"]

    receiver.default = 200
    other = emit(world, "run.failed")
    deliver(world)
    assert receiver.ids[-2:] == [other, call], "one arrival ends the call's wait"
    assert len(health(world).failed) == 1, "another kind of event does not make the reading good"
    emit(world, "reading.published")
    deliver(world)
    state = health(world)
    assert (state.failed, state.pending) == ([], [])


@on_both_databases
def test_a_call_passes_failing_lesser_events_which_keep_their_order(world, receiver, monkeypatch):
    world.restart(monitors="main,second")
    subscribe(world, receiver.url, events=EVENTS, monitors=["main", "second"])
    receiver.script = [500, 500]
    first, second = emit(world, "run.failed"), emit(world, "reading.published")
    call, others = emit(world), emit(world, monitor="second")
    deliver(world)
    let_pass(monkeypatch, seconds=6)
    deliver(world)
    assert receiver.ids == [first, call, others, call, first, second]


@on_both_databases
def test_a_replaced_call_is_dropped_and_never_follows_its_successor(world, receiver, monkeypatch):
    webhook = subscribe(world, receiver.url)
    partial = subscribe(world, receiver.url + "/partial", events=["recession.started"])
    receiver.default = 503
    old = emit(world)
    days_pass(world, monkeypatch, 1)
    deliver(world)
    receiver.default = 200
    new = emit(world, "call.retracted")
    days_pass(world, monkeypatch, 2)
    assert receiver.ids == [old] * 4 + [new]
    assert [entry.status for entry in log_of(world, webhook)] == ["failed", "delivered"]
    assert [entry.status for entry in log_of(world, partial)] == ["failed"]
    assert health(world).failed == []
    with pytest.raises(InputError, match="a later one has replaced"):
        management.redeliver(world.installation, webhook.id, log_of(world, webhook)[0].id)


@on_both_databases
def test_a_redelivery_that_arrives_brings_the_missed_call_alone(world, receiver):
    webhook = subscribe(world, receiver.url, kind="slack", events=EVENTS)
    receiver.script = [403]
    reading = emit(world, "reading.published")
    deliver(world)
    emit(world)
    standing = emit(world, "expansion.started")
    deliver(world)
    state = health(world)
    assert [each.type for each in state.failed] == ["reading.published", "expansion.started"]
    assert "webhooks test" in state.subscription.disabled_reason
    management.redeliver(world.installation, webhook.id, state.failed[0].id)
    deliver(world)
    assert receiver.ids == [reading, reading, standing]
    assert (health(world).failed, health(world).subscription.disabled_reason) == ([], None)


def test_a_rejected_message_ends_at_once_and_leaves_the_endpoint_on(world, receiver, monkeypatch):
    webhook = subscribe(world, receiver.url, kind="slack", events=EVENTS)
    receiver.script = [400]
    call, reading = emit(world), emit(world, "reading.published")
    days_pass(world, monkeypatch, 2)
    assert receiver.ids == [call, reading]
    assert [each.type for each in health(world).failed] == ["recession.started"]
    assert management.send_test(world.installation, webhook.id).calls_queued == 1
    deliver(world)
    assert receiver.ids[3:] == [call]
    assert management.send_test(world.installation, webhook.id).calls_queued == 0


def test_a_call_that_comes_late_says_how_old_it_is(world, monkeypatch):
    def chat(year, month):
        monkeypatch.setattr(clock, "now", lambda: datetime(year, month, 15, tzinfo=UTC))
        return render("slack", event.body())["text"]

    world.poll("2020-03")
    monkeypatch.setattr(clock, "now", lambda: datetime(2020, 11, 1, tzinfo=UTC))
    world.poll("2020-04")
    (event,) = world.events("recession.started")
    assert (event.data["month"], event.data["months_old"]) == ("2020-03", 8)
    assert "not new" not in chat(2020, 5)
    assert "This call is not new: its month was 10 months ago." in chat(2021, 1)
