"""From an event to its receivers: who gets it, in what order, and what follows a failure."""

import logging
import socket
import threading

import pytest
from sqlalchemy.exc import OperationalError

from tests.support.databases import on_both_databases
from tests.support.loopback import Reply
from tests.support.processes import until
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, emit, let_pass, log_of, pending, subscribe, verified
from tests.support.world import slipped, vintage_text
from turnpoint import clock
from turnpoint.alerts import dispatcher, management
from turnpoint.alerts.dispatcher import Dispatcher
from turnpoint.pipeline.events import Announcer
from turnpoint.store import deliveries


def heard(receiver):
    return [
        (p["type"], p["data"].get("monitor"), p["data"].get("month")) for p in receiver.payloads
    ]


@on_both_databases
def test_each_subscription_gets_the_events_and_monitors_it_chose(world):
    world.restart(monitors="main,second")
    with Receiver() as plain, Receiver() as readings, Receiver() as operator, Receiver() as late:
        secret = subscribe(world, plain.url).secret
        subscribe(world, readings.url, events=["reading.published"], monitors=["second"])
        subscribe(world, operator.url, events=["vintage.refused"], monitors=["second"])
        world.poll("2020-03")
        assert not pending(world), "a first start sends nothing"
        world.poll("2020-04")
        world.put("2020-05.csv", slipped(vintage_text("2020-05")))
        world.poll()
        subscribe(world, late.url)
        deliver(world)
        world.restart()
        world.poll()
        deliver(world)
    assert heard(plain) == [("recession.started", "main", "2020-03")]
    assert heard(readings) == [("reading.published", "second", "2020-03")]
    assert heard(operator) == [("vintage.refused", None, None)]
    assert heard(late) == []
    call = verified(secret, plain.requests[0])["data"]
    assert call["vintage"] == "2020-04"
    assert call["probability"] == world.current().probability > 0.8
    shares = [driver["contribution"] for driver in call["drivers"]]
    assert len(shares) == 5
    assert shares == sorted(shares, reverse=True)


@on_both_databases
def test_a_call_its_event_and_its_delivery_commit_together(world, monkeypatch):
    world.poll("2020-03")
    subscribe(world, "http://127.0.0.1/never-sent")
    publication = Announcer.publication

    def then_break(*arguments):
        publication(*arguments)
        raise OperationalError("COMMIT", None, OSError("the connection was cut"))

    with monkeypatch.context() as patch:
        patch.setattr(Announcer, "publication", then_break)
        with pytest.raises(OperationalError):
            world.poll("2020-04")
    assert (world.current().state, world.events(), pending(world)) == ("expansion", [], 0)
    world.poll()
    assert (world.current().state, pending(world)) == ("recession", 1)


@on_both_databases
def test_a_failure_holds_back_later_events_and_is_retried_under_its_id(world, monkeypatch):
    with Receiver(500) as receiver:
        webhook = subscribe(world, receiver.url)
        first, second, third = (emit(world) for _ in range(3))
        let_pass(monkeypatch)
        deliver(world)
        deliver(world)
        assert receiver.ids == [first], "nothing is due before the wait is over"
        assert [entry.status for entry in log_of(world, webhook)] == ["pending"] * 3
        let_pass(monkeypatch, seconds=6)
        deliver(world)
    assert receiver.ids == [first, first, second, third]
    assert receiver.requests[0].body == receiver.requests[1].body
    log = log_of(world, webhook)
    assert [entry.status for entry in log] == ["delivered"] * 3
    assert [[attempt.status for attempt in e.attempts] for e in log] == [[500, 200], [200], [200]]


def test_retries_follow_the_schedule_and_then_make_way(world, monkeypatch):
    with Receiver(*[503] * 10) as receiver:
        webhook = subscribe(world, receiver.url, events=["run.failed"])
        doomed, following = emit(world, "run.failed"), emit(world, "run.failed")
        let_pass(monkeypatch)
        for minutes in (1 / 12, 5, 30, 120, 300, 600, 840, 1200, 1440):
            deliver(world)
            wait = log_of(world, webhook)[0].due_at - clock.now()
            assert wait.total_seconds() == pytest.approx(60 * minutes, rel=0.101)
            let_pass(monkeypatch, seconds=wait.total_seconds())
        deliver(world)
        deliver(world)
    assert receiver.ids == [doomed] * 10 + [following]
    assert [entry.status for entry in log_of(world, webhook)] == ["failed", "delivered"]


@pytest.mark.parametrize(("status", "wait"), [(429, 900), (302, 5), (404, 5)])
def test_only_a_2xx_is_done_and_retry_after_is_kept(world, monkeypatch, status, wait):
    headers = {"Retry-After": 900} if status == 429 else {"Location": "/elsewhere"}
    with Receiver(Reply(status, headers=headers)) as receiver:
        webhook = subscribe(world, receiver.url)
        emit(world)
        let_pass(monkeypatch)
        deliver(world)
    (entry,) = log_of(world, webhook)
    assert (entry.status, len(receiver.requests)) == ("pending", 1)
    assert (entry.due_at - clock.now()).total_seconds() == pytest.approx(wait, rel=0.101)


@pytest.mark.parametrize(("kind", "status"), [("standard", 410), ("discord", 404)])
@on_both_databases
def test_an_endpoint_that_is_gone_is_disabled_and_its_log_shows_what_it_missed(world, kind, status):
    with Receiver(status) as receiver:
        webhook = subscribe(world, receiver.url, kind=kind)
        missed = [emit(world), emit(world)]
        deliver(world)
        missed.append(emit(world))
        deliver(world)
    assert receiver.ids == missed[:1]
    assert str(status) in management.show(world.installation, webhook.id).disabled_reason
    log = [(entry.message_id, entry.status) for entry in log_of(world, webhook)]
    assert log == [(message, "failed") for message in missed]


@on_both_databases
def test_dead_and_stalled_receivers_delay_no_other_nor_the_record(world):
    world.restart(webhook_timeout=60)
    with socket.socket() as dead, Receiver(default=Reply(fault="stall")) as slow, Receiver() as ok:
        dead.bind(("127.0.0.1", 0))
        refused = subscribe(world, f"http://127.0.0.1:{dead.getsockname()[1]}/")
        stalled = [subscribe(world, slow.url) for _ in range(8)]
        subscribe(world, ok.url)
        sender = Dispatcher(world.installation)
        for count in (1, 2):
            emit(world)
            until(lambda: sender.start_due() is None or len(ok.requests) == count)  # noqa: B023
            slow.wait_for(len(stalled))
        assert not any(entry.attempts for each in stalled for entry in log_of(world, each))
        (attempt, *_) = until(lambda: log_of(world, refused)[0].attempts)
        assert attempt.error == "the connection was refused"
    for thread in sender.stop():
        thread.join()


@on_both_databases
def test_a_send_in_flight_is_skipped_by_other_workers_and_so_is_what_follows_it(world):
    world.restart(webhook_timeout=60)
    with Receiver(Reply(fault="stall")) as receiver:
        subscribe(world, receiver.url)
        first, _ = emit(world), emit(world)
        holder = Dispatcher(world.installation)
        holder.start_due()
        receiver.wait_for(1)
        deliver(world)
        assert receiver.ids == [first]
    for thread in holder.stop():
        thread.join()


@on_both_databases
def test_racing_dispatchers_send_each_event_once_and_in_order(world):
    with Receiver() as receiver:
        subscribe(world, receiver.url)
        expected = [emit(world) for _ in range(15)]

        def race():
            while pending(world):
                deliver(world)

        threads = [threading.Thread(target=race) for _ in range(3)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    assert receiver.ids == expected


def test_endpoints_beyond_the_most_at_once_get_their_turn(world, monkeypatch):
    monkeypatch.setattr(dispatcher, "MOST_AT_ONCE", 2)
    with Receiver() as receiver:
        for number in range(5):
            subscribe(world, f"{receiver.root}/{number}")
        emit(world)
        deliver(world)
    assert sorted(request.path for request in receiver.requests) == ["/0", "/1", "/2", "/3", "/4"]


@pytest.mark.parametrize("error", [OperationalError("", None, OSError("disk full")), KeyError()])
@on_both_databases
def test_an_outcome_that_cannot_be_stored_does_not_flood_the_receiver(world, monkeypatch, error):
    def refuse(*_):
        raise error

    monkeypatch.setattr(dispatcher, "_FIRST_REST_SECONDS", 600)
    with Receiver() as receiver:
        subscribe(world, receiver.url)
        message, sender = emit(world), Dispatcher(world.installation)
        with monkeypatch.context() as patch:
            patch.setattr(deliveries, "record_attempt", refuse)
            for _ in range(3):
                sender.run_once()
        assert (receiver.ids, pending(world)) == ([message], 1)
        deliver(world)
    assert (receiver.ids, pending(world)) == ([message, message], 0)


def test_the_address_is_checked_again_at_each_send(world):
    with Receiver() as receiver:
        webhook = subscribe(world, receiver.url)
        world.restart(webhook_allow_private=False)
        emit(world)
        deliver(world)
    assert receiver.requests == []
    assert "TURNPOINT_WEBHOOK_ALLOW_PRIVATE" in log_of(world, webhook)[0].attempts[0].error


def test_chat_services_get_a_real_call_in_their_own_format(world):
    world.poll("2020-03")
    with Receiver() as receiver:
        for kind in ("slack", "discord", "teams"):
            subscribe(world, f"{receiver.root}/{kind}", kind=kind)
        world.poll("2020-04")
        deliver(world)
    paths = [request.path for request in receiver.requests]
    sent = dict(reversed([*zip(paths, receiver.payloads, strict=True)]))  # the first to each
    assert sorted(paths) == ["/discord", "/slack", "/teams", "/teams"]
    texts = sent["/slack"]["text"], sent["/discord"]["content"], str(sent["/teams"]["attachments"])
    for text in texts:
        for words in ("recession called for March 2020", "%", "vintage 2020-04", "Main drivers"):
            assert words in text


@on_both_databases
def test_no_log_holds_a_url_or_a_secret(world, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "sqlalchemy.pool")
    caplog.set_level(logging.INFO, "sqlalchemy.engine")
    world.restart()
    with Receiver(200, 200, 200, Reply(fault="hang-up")) as receiver:
        receiver.script[2] = Reply(302, receiver.url.encode(), {"Location": receiver.url})
        for kind in ("standard", "slack"):
            webhook = subscribe(world, receiver.url, kind=kind)
            management.rotate(world.installation, webhook.id)
        for _ in range(2):
            emit(world)
            deliver(world)
    everything = "".join(f"{record.getMessage()} {vars(record)}" for record in caplog.records)
    assert "A delivery failed" in everything
    assert "Delivered an event" in everything
    assert "T0KEN" not in everything
    assert "whsec_" not in everything
