"""A database that reads and cannot write."""

import contextlib

import pytest
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from tests.support.databases import on_both_databases
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, emit, let_pass, log_of, pending, subscribe
from turnpoint.alerts import dispatcher
from turnpoint.alerts.dispatcher import Dispatcher


@contextlib.contextmanager
def refusing(world, *beginnings):
    def refuse(_connection, _cursor, statement, *_):
        if statement.startswith(beginnings):
            raise OperationalError(statement, None, OSError("the disk is full"))

    engine = world.installation.database.engine
    event.listen(engine, "before_cursor_execute", refuse)
    yield
    event.remove(engine, "before_cursor_execute", refuse)


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setattr(dispatcher, "_FIRST_REST_SECONDS", 0)
    with Receiver() as made:
        yield made


@on_both_databases
def test_nothing_is_sent_until_the_disk_is_mended(world, receiver):
    subscribe(world, receiver.url, kind="slack")
    message = emit(world)
    with refusing(world, "INSERT", "UPDATE", "DELETE"):
        for _ in range(3):
            deliver(world)
    assert receiver.ids == []
    deliver(world)
    assert (receiver.ids, pending(world)) == ([message], 0)


@on_both_databases
def test_a_worker_keeps_an_outcome_until_it_can_be_stored(world, receiver):
    webhook = subscribe(world, receiver.url, kind="slack")
    message, worker = emit(world), Dispatcher(world.installation)
    with refusing(world, "DELETE"):  # which only the storing of an outcome needs
        for _ in range(3):
            worker.run_once()
    assert pending(world) == 1
    worker.run_once()
    (entry,) = log_of(world, webhook)
    assert (receiver.ids, entry.status, len(entry.attempts)) == ([message], "delivered", 1)


@on_both_databases
def test_separate_runs_that_can_never_store_the_outcome_back_off(world, receiver, monkeypatch):
    subscribe(world, receiver.url, kind="slack")
    message = emit(world)
    with refusing(world, "DELETE"):
        for _ in range(6):
            deliver(world)
    assert receiver.ids == [message] * 3
    let_pass(monkeypatch, minutes=6)
    deliver(world)
    assert pending(world) == 0
