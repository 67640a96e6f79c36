"""Early readings in the service, on simulated vintages and a stand-in for FRED's API."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.databases import on_both_databases
from tests.support.fred_api import KEY, error_reply, out_of_quota, simulated
from tests.support.operator import operator_client
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, let_pass, subscribe
from tests.support.world import with_last_growth
from turnpoint.alerts.formats import render
from turnpoint.early.live import look
from turnpoint.early.warnings import settle
from turnpoint.runtime.release_hours import wait_after
from turnpoint.sources.fred_api.definitions import JOBS, PRODUCTION

EARLY = ("early.published", "early.warning", "early.unconfirmed")


def kinds(world):
    return [(event.type, event.data["month"]) for event in world.events(*EARLY)]


@on_both_databases
def test_a_release_warns_once_and_leaves_the_call_to_the_vintage(fred, world):
    world.poll("2020-03")
    before, get = world.current(), operator_client(world).get
    fred.publish(simulated("2020-03"))
    look(world.installation)
    assert get("/v1/early").status_code == 404

    for release in (JOBS, PRODUCTION):
        fred.publish(simulated("2020-04"), release.series)
        assert look(world.installation).months == ["2020-03"]
    fred.take_asked()
    assert (look(world.installation).months, len(fred.take_asked())) == ([], 2)
    assert [kind for kind, _ in kinds(world)] == [EARLY[0], EARLY[1], EARLY[0]]
    assert (world.current(), world.events("recession.started")) == (before, [])

    get = operator_client(world).get
    early = get("/v1/early").json()
    assert (early["month"], early["vintage"], early["points_to"]) == (
        *("2020-03", "2020-03"),
        "recession",
    )
    assert (early["coverage"], len(early["inputs"])) == ({"observed": 39, "total": 57}, 39)
    total = (
        early["predicted"] + early["constant"] + sum(d["contribution"] for d in early["drivers"])
    )
    assert total == pytest.approx(early["log_odds"], abs=1e-9)
    assert 'turnpoint_early_probability{monitor="main"}' in get("/metrics").text
    assert "not a call" in render("slack", world.events("early.warning")[0].body())["text"]

    world.poll("2020-04")
    assert look(world.installation).months == []
    assert (len(world.events("recession.started")), len(kinds(world))) == (1, 3)
    get = operator_client(world).get
    assert get("/v1/early").status_code == 404
    assert get("/v1/early?as_of=2020-03").json()["month"] == "2020-03"
    kept = get("/v1/early/history").json()["items"]
    assert [item["releases"] for item in kept] == [["jobs"], ["jobs", "production"]]


@on_both_databases
def test_those_who_were_warned_hear_when_the_vintage_does_not_confirm_it(fred, world):
    world.poll("2020-03")
    with Receiver() as warned, Receiver() as plain, Receiver() as late:
        subscribe(world, warned.url, events=["early.warning"])
        subscribe(world, plain.url)
        fred.publish(simulated("2020-04"))
        look(world.installation)
        subscribe(world, late.url, events=["early.warning"])
        world.put("2020-04.csv", with_last_growth("2020-04", 0.002))
        for _ in range(2):
            world.poll()
            settle(world.installation)
        deliver(world)
    assert [payload["type"] for payload in warned.payloads] == list(EARLY[1:])
    assert (plain.payloads, late.payloads) == ([], [])
    assert "was not confirmed" in render("slack", warned.payloads[1])["text"]


def test_half_a_release_raises_no_warning_that_the_other_half_would_cancel(fred, waiting):
    fred.publish(simulated("2020-04", with_last_growth("2020-04", -0.03)), JOBS.series[:10])
    look(waiting.installation)
    (half,) = waiting.events("early.published")
    assert (half.data["probability"] > 0.8, len(half.data["awaited"])) == (True, 15)
    fred.publish(simulated("2020-04", with_last_growth("2020-04", 0.03)), JOBS.series[10:])
    look(waiting.installation)
    assert waiting.events("early.published")[1].data["awaited"] == []
    assert waiting.events("early.warning") == []


def test_a_half_that_never_comes_is_not_awaited_for_ever(fred, waiting, monkeypatch):
    fred.publish(simulated("2020-04"), JOBS.series[:16])
    look(waiting.installation)
    let_pass(monkeypatch, hours=25)
    fred.outage = error_reply(503, "Unavailable")
    look(waiting.installation)
    assert waiting.events("early.warning") == []
    fred.outage = None
    look(waiting.installation)
    assert len(waiting.events("early.warning")) == 1


def test_a_rebased_series_changes_nothing_and_a_wrong_one_is_named(fred, waiting):
    fresh = simulated("2020-04")
    fred.publish(fresh)
    look(waiting.installation)
    fred.publish(fresh.assign(INDPRO=fresh["INDPRO"] * 0.5))
    look(waiting.installation)
    fred.publish(fresh.assign(INDPRO=fresh["USGOVT"]))
    look(waiting.installation)
    plain, rebased, wrong = operator_client(waiting).get("/v1/early/history").json()["items"]
    assert rebased["log_odds"] == pytest.approx(plain["log_odds"], abs=1e-9)
    assert (list(wrong["left_out"]), wrong["coverage"]["observed"]) == (["INDPRO"], 38)


def test_in_a_shutdown_it_fills_in_the_month_that_the_vintage_left_nearly_empty(fred, waiting):
    *rows, last = with_last_growth("2020-04", 0.002).splitlines()
    thin = ",".join(last.split(",")[:3] + [""] * (last.count(",") - 2))
    waiting.put("2020-04.csv", "\n".join([*rows, thin]) + "\n")
    waiting.poll()
    assert (waiting.current().provisional, waiting.current().state) == (True, "expansion")
    fred.publish(simulated("2020-04"), JOBS.series)
    look(waiting.installation)
    early = operator_client(waiting).get("/v1/early").json()
    assert (early["month"], early["coverage"]["observed"]) == ("2020-03", 27)
    waiting.poll()
    settle(waiting.installation)
    assert kinds(waiting) == [(EARLY[0], "2020-03"), (EARLY[1], "2020-03")]


@pytest.mark.parametrize("outage", [error_reply(500, KEY), out_of_quota("7"), None])
def test_fred_failing_does_not_fail_an_update_or_show_the_key(
    fred, waiting, turnpoint, monkeypatch, outage
):
    fred.outage, fred.key = outage, KEY if outage else "another"
    waiting.publish("2020-04")
    monkeypatch.setenv("TURNPOINT_LOG_LEVEL", "debug")
    ran = turnpoint("update")
    assert (ran.code, "recession since" in ran.out, "early readings:" in ran.err) == (0, True, True)
    stored = b"".join(file.read_bytes() for file in waiting.source.parent.glob("db*"))
    assert KEY not in ran.out + ran.err + stored.decode("latin-1")


def test_status_shows_it_apart_or_says_what_a_key_would_add(fred, waiting, turnpoint, monkeypatch):
    fred.publish(simulated("2020-04"), JOBS.series)
    assert "Early readings: 2020-03." in turnpoint("update").err
    state, early, *_ = turnpoint("status").out.split("\n\n")
    assert ("expansion" in state, "not a call" in early, "2020-03" in early) == (True, True, True)

    monkeypatch.delenv("TURNPOINT_FRED_API_KEY")
    fred.take_asked()
    assert turnpoint("update").code == 0
    assert (fred.asked, "TURNPOINT_FRED_API_KEY" in turnpoint("status").out) == ([], True)


def test_analyze_takes_the_same_series_from_a_saved_file(fred, waiting, turnpoint):
    fred.publish(simulated("2020-04"), JOBS.series)
    look(waiting.installation)
    saved, file = waiting.source.parent / "fredgraph.csv", waiting.source / "2020-03.csv"
    jobs = simulated("2020-04")[list(JOBS.series)].to_timestamp()
    jobs.to_csv(saved, index_label="observation_date")
    early = json.loads(turnpoint("analyze", file, "--with", saved, "--format", "json").out)
    served = operator_client(waiting).get("/v1/early").json()
    assert (early["month"], early["log_odds"]) == (served["month"], served["log_odds"])
    assert len(turnpoint("analyze", file, "--with", saved, "--format", "csv").out.splitlines()) == 2
    ran = turnpoint("analyze", file, "--with", file)
    assert (ran.code, "adds no month" in ran.err) == (1, True)


def test_the_replay_gives_what_the_service_gave(fred, waiting, turnpoint):
    fred.publish(simulated("2020-04"), JOBS.series)
    look(waiting.installation)
    waiting.publish("2020-04", "2020-06")
    ran = turnpoint("backtest", waiting.source, "--early", "jobs", "--format", "json")
    (reading,) = json.loads(ran.out)["readings"]
    assert reading["probability"] == waiting.events("early.published")[0].data["probability"]
    assert "2020-04 is left out" in ran.err


@pytest.mark.parametrize("monday", ["2026-03-02", "2026-03-09", "2026-11-02"])
def test_every_release_hour_has_a_look_within_five_minutes(monday):
    """On both sides of the changes of daylight saving time."""
    start = now = datetime.fromisoformat(monday).replace(tzinfo=UTC) - timedelta(
        hours=40, minutes=7
    )
    looks = []
    while now < start + timedelta(days=7):
        looks.append(now := now + wait_after(now))
    opens = timedelta(hours=13 - (monday == "2026-03-09"), minutes=30)
    for day in range(5):
        for minutes in range(0, 210, 7):
            moment = datetime.fromisoformat(monday).replace(tzinfo=UTC) + opens
            moment += timedelta(days=day, minutes=minutes)
            assert min(at for at in looks if at >= moment) - moment <= timedelta(minutes=5)
    assert len(looks) < 7 * 24 + 5 * 60
