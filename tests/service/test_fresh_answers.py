"""What is kept to make answers quick never makes one stale, and no answer mixes two revisions."""

import os
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
from fastapi.testclient import TestClient

from tests.support.databases import on_both_databases
from tests.support.world import World, with_last_growth
from turnpoint import clock
from turnpoint.api.app import create_app
from turnpoint.store import readings

ROUTES = ["current", "history", "turning-points", "drivers", "scorecard", "monitors", "runs"]
ADDRESSES = [f"/v1/{route}{query}" for route in ROUTES for query in ("", "?as_of=2020-04")]


@pytest.fixture
def client(world):
    """Its installation is not the one that writes, just as a server's is not its worker's."""
    world.poll("2020-03")
    with (
        World(world.source.parent, world.settings["database_url"]) as other,
        TestClient(create_app(other.installation)) as made,
    ):
        yield made


def answers(client):
    return {address: client.get(address).json() for address in ADDRESSES}


@on_both_databases
def test_after_each_change_the_answers_are_those_of_a_new_server(world, client):
    def reissue():
        world.put("2020-04.csv", with_last_growth("2020-04", 0.004))
        world.poll()

    before = answers(client)
    for change in (lambda: world.poll("2020-04"), reissue, lambda: world.withdraw("2020-04")):
        change()
        after = answers(client)
        world.restart()
        with TestClient(create_app(world.installation)) as new:
            assert after == answers(new)
        assert after["/v1/current"] != before["/v1/current"]
        before = after


def test_an_edit_of_the_chronology_shows_at_once_even_with_the_same_size_and_time(world, client):
    def trough():
        return client.get("/v1/monitors").json()["items"][0]["chronology"][-1]["trough"]

    file = world.settings["chronology_file"]
    assert trough() == "2020-06"
    status = file.stat()
    file.write_text(file.read_text().replace("2020-06", "2020-07"))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert trough() == "2020-07"


def test_a_new_month_shows_at_once(client, monkeypatch):
    for month, is_stale in [(5, False), (6, True)]:
        monkeypatch.setattr(clock, "now", lambda month=month: datetime(2020, month, 1, tzinfo=UTC))
        assert client.get("/v1/current").json()["stale"] is is_stale


def test_the_readings_are_loaded_once_for_each_revision(world, client, monkeypatch):
    loads, load = [], readings.of_monitor
    monkeypatch.setattr(readings, "of_monitor", lambda *given: loads.append(1) or load(*given))
    answers(client)
    assert len(loads) == 1


@on_both_databases
def test_reads_within_one_revision_do_not_see_a_change_made_between_them(world):
    world.poll("2020-03")
    with ThreadPoolExecutor(1) as other, world.installation.database.one_revision():
        assert world.current().vintage == "2020-03"
        other.submit(world.poll, "2020-04").result()
        assert other.submit(world.current).result().vintage == "2020-04"
        assert world.current().vintage == "2020-03"
    assert world.current().vintage == "2020-04"
