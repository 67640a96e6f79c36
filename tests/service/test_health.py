"""The verdict on health, and its events. tests/processes/ has it in a running service."""

import csv
import gzip
import io
import json

import pytest

from tests.support.fred_api import KEY, FakeFred, error_reply
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, emit, let_pass, subscribe
from turnpoint.early.live import look
from turnpoint.health.verdict import verdict
from turnpoint.health.watch import Watch
from turnpoint.pipeline import requests
from turnpoint.runtime.pulse import Pulse, expect_worker
from turnpoint.store import workers
from turnpoint.store.backup import back_up

HEALTH = ("health.failing", "health.recovered")


def codes(findings):
    return [each.code for each in findings]


def checked(world):
    return Watch(world.installation, "worker").check()


def announced(world):
    return [
        (event.type, [problem["code"] for problem in event.data["problems"]])
        for event in world.events(*HEALTH)
    ]


@pytest.fixture
def live(world):
    world.poll("2020-03")
    return world


@pytest.fixture
def command(live, turnpoint, monkeypatch):
    for name, value in live.environment.items():
        monkeypatch.setenv(name, value)
    return turnpoint


def test_a_start_is_not_announced_as_a_failure(world):
    assert codes(checked(world).problems) == ["never_polled"]
    world.poll("2020-03")
    found = checked(world)
    assert found.ok
    assert codes(found.warnings) == ["stale", "no_subscription"]
    assert announced(world) == []


def test_each_new_problem_and_the_recovery_are_announced_once(live):
    file = live.settings["chronology_file"]
    good = file.read_text()
    file.write_text("peak,trough\nsoon,later\n")
    for _ in range(2):
        checked(live)
    live.put("2020-04.csv", "<html></html>")
    live.poll()
    checked(live)
    file.write_text(good)
    checked(live)
    live.poll("2020-04")
    for _ in range(2):
        checked(live)
    assert announced(live) == [
        ("health.failing", ["chronology"]),
        ("health.failing", ["poll_failed", "chronology"]),
        ("health.recovered", []),
    ]


def test_a_killed_worker_is_missed_within_a_minute(live, monkeypatch):
    checked(live)
    let_pass(monkeypatch, seconds=30)
    assert verdict(live.installation).ok
    let_pass(monkeypatch, seconds=30)
    assert codes(verdict(live.installation).problems) == ["no_worker"]


def test_a_daily_update_is_a_worker_and_a_single_one_is_not(live, monkeypatch):
    def update():
        Pulse(live.installation, workers.UPDATE).beat()

    update()
    assert verdict(live.installation).ok
    expect_worker(live.installation)
    assert not verdict(live.installation).ok
    update()
    let_pass(monkeypatch, days=1)
    update()
    expect_worker(live.installation)
    let_pass(monkeypatch, days=2)
    assert verdict(live.installation).ok
    let_pass(monkeypatch, days=1)
    assert codes(verdict(live.installation).problems) == ["no_worker"]


def test_a_source_that_has_gone_quiet(live, monkeypatch):
    let_pass(monkeypatch, days=69)
    assert checked(live).ok
    let_pass(monkeypatch, days=2)
    assert codes(checked(live).problems) == ["source_quiet"]


def test_a_poll_that_nobody_takes_up(live, monkeypatch):
    requests.request_poll(live.installation.database)
    assert checked(live).ok
    let_pass(monkeypatch, hours=2)
    assert codes(checked(live).problems) == ["poll_stuck"]


def test_an_alert_that_keeps_failing_is_a_problem_long_before_it_is_given_up(live, monkeypatch):
    with Receiver(default=500) as receiver:
        subscribe(live, receiver.url)
        emit(live)
        deliver(live)
        assert checked(live).ok
        let_pass(monkeypatch, hours=1)
        (problem,) = checked(live).problems
        assert (problem.code, "HTTP 500" in problem.message) == ("delivery_late", True)
        assert "T0KEN" not in problem.message + problem.remedy
        receiver.default = 200
        deliver(live)
    assert checked(live).ok


def test_only_a_teams_workflow_without_the_monthly_message_is_a_problem(live):
    with Receiver() as receiver:
        subscribe(live, receiver.url, kind="teams")
        assert checked(live).ok
        with live.installation.database.recording() as connection:
            connection.exec_driver_sql("""UPDATE subscriptions SET events = '["call.retracted"]'""")
    assert codes(checked(live).problems) == ["teams_idle"]


def test_a_refused_key_shows_in_health_and_is_kept_nowhere(live, tmp_path):
    with FakeFred() as fred:
        fred.outage = error_reply(400, f"Bad Request. The api_key {KEY} is not registered.")
        live.restart(fred_api_key=KEY, fred_api_url=fred.url)
        look(live.installation)
    (problem,) = checked(live).problems
    assert problem.code == "early_readings"
    assert KEY not in problem.message + json.dumps([event.data for event in live.events()])
    back_up(live.installation.database, tmp_path / "backup")
    assert KEY.encode() not in gzip.decompress((tmp_path / "backup").read_bytes())


def test_a_heartbeat_that_does_not_arrive_is_a_warning(live):
    with Receiver(404) as switch:
        live.restart(heartbeat_url=switch.url)
        for is_warned in (True, False):
            Pulse(live.installation).beat()
            found = verdict(live.installation)
            assert (found.ok, "heartbeat" in codes(found.warnings)) == (True, is_warned)


def test_doctor_and_status_give_the_verdict(command, monkeypatch):
    ran = command("doctor")
    assert (ran.code, ran.out.split(":")[0]) == (1, "Failing")
    assert "turnpoint update" in ran.out
    assert "Health: failing" in command("status").err
    assert command("update").code == 0
    assert "Health: ok" in command("status").err
    monkeypatch.setenv("TURNPOINT_HEARTBEET_URL", "x")
    ran = command("doctor", "--format", "csv")
    rows = {row["code"]: row for row in csv.DictReader(io.StringIO(ran.out))}
    assert ran.code == 0
    assert rows["misspelt_setting"]["remedy"] == "Rename it TURNPOINT_HEARTBEAT_URL."


def test_doctor_has_a_verdict_on_a_database_that_it_cannot_reach(turnpoint, monkeypatch, tmp_path):
    monkeypatch.setenv("TURNPOINT_DATABASE_URL", f"postgresql:///none?host={tmp_path}")
    ran = turnpoint("doctor", "--format", "json")
    assert (ran.code, [each["code"] for each in json.loads(ran.out)["problems"]]) == (
        1,
        ["database"],
    )
