"""Stalled connections, through a relay before a real Postgres, and jobs that overrun."""

import contextlib
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from sqlalchemy import insert, text
from sqlalchemy.exc import SQLAlchemyError

from tests.support.processes import until
from tests.support.relay import Relay
from turnpoint.pipeline.jobs import contained, run_job
from turnpoint.pipeline.progress import silent
from turnpoint.store import facts, jobs, tables
from turnpoint.store.deadlines import Deadlines
from turnpoint.store.failures import TIMED_OUT, classify
from turnpoint.store.locks import is_free, lock
from turnpoint.store.migrate import altering

SHORT = Deadlines(connect=2, pool=0.1, ping=0.3, silence=0.4, lease=0.8, send=1)


@pytest.fixture
def direct(connect, postgres_url):
    return connect(postgres_url)


@pytest.fixture
def relay(direct, postgres_url):
    with Relay(postgres_url) as made:
        yield made


@pytest.fixture
def relayed(connect, relay):
    return connect(relay.url, SHORT)


@contextlib.contextmanager
def timing_out():
    with pytest.raises(SQLAlchemyError) as caught:
        yield
    assert classify(caught.value) is TIMED_OUT, caught.value


def last_poll(database):
    with database.reading() as connection:
        return jobs.latest(connection, "poll", "running", "ok", "failed")


@pytest.mark.parametrize("step", ["query", "many", "commit"])
def test_a_stalled_writer_gives_up_and_loses_its_turn(direct, relay, relayed, step):
    with timing_out(), relayed.recording() as connection:
        facts.put(connection, "stalled", 1)
        relay.stall(new_too=False)
        if step == "query":
            facts.get(connection, "economy")
        elif step == "many":
            connection.execute(insert(tables.facts), [{"name": "a"}, {"name": "b"}])
    with direct.recording() as connection:
        assert facts.get(connection, "stalled") is None
    assert relayed.revision() == 1


def test_a_writer_that_stalls_half_way_through_a_statement_loses_its_turn(direct, relay, relayed):
    with timing_out(), relayed.recording() as connection:
        relay.stall(new_too=False, after_bytes=100_000)
        facts.put(connection, "large", os.urandom(300_000).hex())

    def has_turn():
        with relayed.writing() as connection:
            return connection.scalar(text("SELECT id FROM revision FOR UPDATE SKIP LOCKED"))

    until(has_turn)
    assert direct.revision() == 0


def test_a_row_held_for_a_send_is_freed(direct, relay, relayed):
    claim = text("SELECT name FROM facts FOR UPDATE SKIP LOCKED")

    def claimed():
        with direct.writing() as connection:
            return connection.scalar(claim)

    with timing_out(), relayed.writing() as connection:
        assert connection.scalar(claim)
        relay.stall(new_too=False)
        until(claimed)


def test_a_stalled_ping_and_connect_give_up_and_work_resumes_with_the_relay(relay, relayed):
    relay.stall()
    with timing_out():
        relayed.revision()
    relay.resume()
    assert relayed.revision() == 0


def test_the_wait_for_the_pool_is_bounded(relayed):
    relayed.engine.pool._max_overflow = 0
    with contextlib.ExitStack() as stack, timing_out():
        for _ in range(relayed.engine.pool.size() + 1):
            stack.enter_context(relayed.engine.connect())


def test_a_slow_statement_is_ended_but_a_migration_may_be_slow_and_keeps_its_lock(
    connect, direct, postgres_url
):
    database, slow = connect(postgres_url, replace(SHORT, statement=0.3)), "SELECT pg_sleep(1.3)"
    with timing_out(), database.reading() as connection:
        connection.execute(text(slow))
    with altering(database) as connection:
        connection.execute(text(slow))
        assert not is_free(direct, "migration")
    assert is_free(direct, "migration")


def test_a_second_worker_takes_over_a_stalled_poll(direct, relay, relayed):
    def stalled(outcome, report):
        relay.stall(new_too=False)
        assert run_job(direct, "poll", "second", lambda *_: None, silent).problems == []
        until(lambda: report("fitting", 0, 1))

    with ThreadPoolExecutor() as pool, timing_out():
        pool.submit(run_job, relayed, "poll", "first", stalled, silent).result()
    job = last_poll(direct)
    assert (job.id, job.status, job.source, job.progress) == (1, "ok", "second", None)


def test_the_wait_for_another_process_is_bounded(connect, database_url):
    database = connect(database_url, Deadlines(poll=0.1, lease=0.1))
    with lock(connect(database_url), "poll"), timing_out():
        run_job(database, "poll", "here", lambda *_: None, silent)
    assert last_poll(database) is None


@pytest.mark.parametrize("in_worker", [False, True])
def test_a_stuck_job_fails_at_its_deadline_and_frees_its_lock(connect, tmp_path, in_worker):
    database = connect(f"sqlite:///{tmp_path / 'a.db'}", Deadlines(poll=0.6))
    over = threading.Event()

    def stuck(outcome, report):
        report("downloading", 0, 1)
        with contained(outcome):
            over.wait()

    arguments = (database, "poll", "here", stuck, silent)
    with ThreadPoolExecutor() as pool:
        outcome = pool.submit(run_job, *arguments).result() if in_worker else run_job(*arguments)
    over.set()
    job = last_poll(database)
    assert (job.status, outcome.unreachable, is_free(database, "poll")) == ("failed", True, True)
    assert "deadline of 0.01 minutes at the stage 'downloading'" in job.error
