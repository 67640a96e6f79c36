"""When the worker polls, and how it logs."""

import contextlib
import json
import logging

import pytest
from apscheduler.triggers.interval import IntervalTrigger

from tests.support.databases import on_both_databases
from tests.support.processes import until
from turnpoint.runtime import logs, worker
from turnpoint.settings import Settings
from turnpoint.store import jobs


@contextlib.contextmanager
def working(world):
    running = worker.Worker(world.installation)
    running.start()
    try:
        yield
    finally:
        assert running.stop(seconds=120)


def wait_for_poll(world, status, words=""):
    def latest():
        with world.installation.database.reading() as connection:
            job = jobs.latest(connection, "poll", status)
        return job and words in job.summary

    until(latest, f"a poll that is {status}")


def test_the_schedule_brings_polls(world, monkeypatch):
    monkeypatch.setattr(worker, "cron_trigger", lambda _: IntervalTrigger(seconds=1))
    world.publish("2020-03")
    with working(world):
        wait_for_poll(world, "ok")
        world.publish("2020-04")
        until(lambda: world.events("recession.started"))


def test_an_unreachable_source_is_tried_again_before_the_next_day(world, monkeypatch):
    monkeypatch.setattr(worker, "_FIRST_RETRY_SECONDS", 0.1)
    with working(world):
        wait_for_poll(world, "failed")
        world.publish("2020-03")
        wait_for_poll(world, "ok", "2020-03")


@on_both_databases
def test_a_poll_whose_process_died_is_taken_over_by_a_running_worker(world):
    world.publish("2020-03")
    with working(world):
        wait_for_poll(world, "ok")
        world.publish("2020-04")
        with world.installation.database.writing() as connection:
            jobs.begin(connection, "poll", "another worker's")
        wait_for_poll(world, "ok", "2020-04")


def test_a_job_that_breaks_is_tried_again(monkeypatch):
    monkeypatch.setattr(worker, "_FIRST_RETRY_SECONDS", 0.0)
    timer, calls = worker._Timer(), []
    timer.ring()
    with pytest.raises(ZeroDivisionError):
        timer.run_if_due(lambda: 1 / 0)
    for _ in range(2):
        timer.run_if_due(lambda: calls.append("ran"))
    assert calls == ["ran"]


@pytest.mark.parametrize("form", ["auto", "text"])
def test_text_from_a_file_cannot_forge_a_log_line(monkeypatch, capsys, caplog, form):
    caplog.set_level(logging.NOTSET, "turnpoint")  # so that the levels are put back afterwards
    caplog.set_level(logging.WARNING)
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    monkeypatch.setattr(logging, "captureWarnings", lambda _: None)
    logs.configure(Settings(log_format=form), service=True)
    name = "a\n\x1b[2Jb"
    logging.getLogger("turnpoint.x").info("Took %s", name, extra={"vintage": name})
    logging.getLogger("turnpoint.x").debug("Not at the default level")
    (line,) = capsys.readouterr().err.splitlines()
    assert line.isprintable()
    if form == "auto":
        assert json.loads(line).items() > {"message": f"Took {name}", "vintage": name}.items()
    else:
        assert line.endswith(r"Took a\n\x1b[2Jb vintage=a\n\x1b[2Jb")
