"""The pipeline against a stand-in for the Fed's site and NBER's, on loopback."""

import json
from datetime import UTC, date, datetime

import pytest

from regimefactor.cycle.chronology import NBER, Chronology
from tests.support.databases import on_both_databases
from tests.support.loopback import Reply
from tests.support.site import FOLDER, NOT_OUT, FakeSite
from tests.support.world import CHRONOLOGY, slipped, vintage_text
from turnpoint import clock
from turnpoint.pipeline.backfill import backfill, is_due
from turnpoint.runtime.simulated import chronology_file
from turnpoint.sources import locations, nber
from turnpoint.sources.locations import open_source


def data(label):
    return vintage_text(label).encode()


@pytest.fixture
def site(world, monkeypatch):
    with FakeSite() as made:
        monkeypatch.setattr(nber, "NBER_URL", f"{made.root}/nber.json")
        world.restart(source=made.url)
        made.publish("2020-03", data("2020-03"))
        yield made


@pytest.fixture
def fed(site, monkeypatch):
    """The stand-in, taken for the Fed's own site."""

    def opened(*arguments, **options):
        source = open_source(*arguments, **options)
        source.is_fed_site = True
        return source

    monkeypatch.setattr(locations, "open_source", opened)
    return site


def announce(site, monkeypatch, day, *cycles):
    known = [(f"{r.peak}-01", f"{r.trough}-01") for r in NBER.recessions]
    rows = [{"peak": p, "trough": t} for p, t in [("", "1854-12-01"), *known, *cycles]]
    site.put("/nber.json", json.dumps(rows).encode(), link=False)
    monkeypatch.setattr(clock, "now", lambda: datetime(*day, tzinfo=UTC))


@on_both_databases
def test_a_dead_link_fails_the_poll_until_it_is_mended(world, site):
    world.poll()
    site.publish("2020-04", NOT_OUT)
    outcome = world.poll()
    assert outcome.unreachable
    assert "2020-04-md.csv" in outcome.problems[0]
    site.publish("2020-04", data("2020-04"))
    assert world.poll().accepted == ["2020-04"]
    assert "/nber.json" not in site.paths


@pytest.mark.parametrize("outage", [Reply(403), Reply(503), Reply(body=b"x" * 99, fault="cut")])
def test_the_last_answer_stands_through_an_outage(world, site, outage):
    world.poll()
    before, site.outage = world.current(), outage
    assert world.poll().unreachable
    assert world.current() == before


def test_a_slipped_file_is_mended_by_its_reissue(world, site):
    world.poll()
    site.publish("2020-04", slipped(vintage_text("2020-04")).encode())
    assert world.poll().problems
    site.publish("2020-04", data("2020-04"), reissue=True)
    assert world.poll().problems == []
    assert len(world.events("recession.started")) == 1


def test_an_unreachable_file_keeps_its_place_for_one_poll_only(world, site):
    world.poll()
    site.publish("2020-04", Reply(500))
    site.publish("2020-05", data("2020-05"))
    assert world.poll().accepted == []
    assert world.poll().accepted == ["2020-05"]


def test_the_archive_is_fetched_for_a_backfill_and_not_for_a_poll(world, site):
    for label in ("2020-01", "2020-02"):
        site.publish(label, data(label))
    archive = site.publish_archive({label: data(label) for label in ("2019-11", "2019-12")})
    world.poll()
    world.poll()
    assert archive not in site.paths
    assert backfill(world.installation).accepted == ["2019-11", "2019-12", "2020-01", "2020-02"]
    assert site.paths.count(archive) == 1


def test_dead_links_fail_a_poll_and_hide_no_other_file(world, site):
    world.restart(user_agent="Watcher/1")
    site.publish("2020-04", NOT_OUT)
    outcome = world.poll()
    assert (outcome.accepted, len(outcome.problems)) == (["2020-03"], 1)
    site.links.pop()
    site.put(f"{FOLDER}fred-md-2020-04-to-2020-04.zip", NOT_OUT)
    site.publish("2020-05", data("2020-05"))
    site.publish("2020-05", NOT_OUT, reissue=True)
    outcome = world.poll()
    assert (outcome.accepted, len(outcome.problems)) == (["2020-05"], 2)
    assert {request.headers["user-agent"] for request in site.requests} == {"Watcher/1"}


def test_a_backfill_takes_what_it_can_and_is_due_until_dead_links_are_mended(world, site):
    site.publish("2020-01", NOT_OUT)
    site.publish("2020-02", data("2020-02"))
    archive = site.publish_archive({"2019-12": data("2019-12")})
    whole, site.replies[archive] = site.replies[archive], NOT_OUT
    world.poll()
    assert world.poll().problems == []
    outcome = backfill(world.installation)
    assert (outcome.accepted, outcome.unreachable) == (["2020-02"], True)
    assert "2019-12.zip" in outcome.problems[0]
    assert "1 other fault" in outcome.problems[0]
    assert is_due(world.installation)
    site.replies[archive] = whole
    site.publish("2020-01", data("2020-01"))
    outcome = backfill(world.installation)
    assert (outcome.accepted, outcome.problems) == (["2019-12", "2020-01"], [])
    assert not is_due(world.installation)


@on_both_databases
def test_new_nber_dates_are_announced_on_the_day_first_seen(world, fed, monkeypatch):
    world.restart(chronology_file=None)
    announce(fed, monkeypatch, (2028, 3, 9), ("2027-06-01", ""))
    world.poll()
    announce(fed, monkeypatch, (2029, 5, 2), ("2027-06-01", "2028-02-01"))
    world.poll()
    chronology = world.installation.chronology(world.installation.monitor())
    assert chronology.recessions[:-1] == NBER.recessions
    assert tuple(vars(chronology.recessions[-1]).values()) == (
        *("2027-06", "2028-02"),
        *(date(2028, 3, 9), date(2029, 5, 2)),
    )
    assert chronology.known_in("2028-02") == NBER


def test_nber_being_down_does_not_hold_up_the_poll(world, fed, caplog):
    fed.put("/nber.json", Reply(503), link=False)
    assert world.poll().problems == []
    assert "NBER's dates could not be checked" in caplog.text


def test_an_unconfirmed_call_warns_at_eighteen_months_until_the_file_is_edited(world):
    file = world.settings["chronology_file"]
    file.write_text(chronology_file(Chronology(CHRONOLOGY.recessions[:-1])))
    world.poll("2020-04")
    world.poll("2020-08", "2021-09")
    assert world.current().warnings == []
    world.poll("2021-10")
    assert "call for 2020-03 is 18 months old" in world.current().warnings[0]
    file.write_text(chronology_file(CHRONOLOGY))
    assert world.current().warnings == []
