"""The verdict on health, and its events. tests/processes/ has it in a running service."""

import csv
import gzip
import io
import json
from datetime import UTC, datetime
from unittest.mock import Mock

import pytest

from tests.support.databases import on_both_databases
from tests.support.fred_api import KEY, FakeFred, error_reply
from tests.support.loopback import Reply
from tests.support.monitors import BROKEN, NARROW, stopped
from tests.support.receiver import Receiver
from tests.support.site import FakeSite
from tests.support.webhooks import deliver, emit, let_pass, subscribe
from tests.support.world import MONITORS, vintage_text
from turnpoint import clock
from turnpoint.alerts import management
from turnpoint.early.live import look
from turnpoint.health.verdict import verdict
from turnpoint.health.watch import Watch
from turnpoint.pipeline import requests
from turnpoint.runtime.pulse import Pulse, expect_worker
from turnpoint.store import workers
from turnpoint.store.backup import back_up
from turnpoint.store.failures import DISK_FULL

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


@on_both_databases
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


@on_both_databases
def test_a_killed_worker_is_missed_within_a_minute(live, monkeypatch):
    checked(live)
    let_pass(monkeypatch, seconds=30)
    assert verdict(live.installation).ok
    let_pass(monkeypatch, seconds=30)
    assert codes(verdict(live.installation).problems) == ["no_worker"]


@on_both_databases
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


def define(world, text, monitors):
    world.settings["monitors_file"].write_text(MONITORS + text)
    world.restart(monitors=monitors)


@on_both_databases
def test_a_source_that_fails_is_a_warning_until_it_lasts(world, monkeypatch):
    with FakeSite() as site, Receiver() as switch:
        site.publish("2020-03", vintage_text("2020-03").encode())
        world.restart(source=site.url, heartbeat_url=switch.url)
        world.poll()
        for outage in (Reply(500), None, Reply(500)):
            site.outage = outage
            world.poll()
            let_pass(monkeypatch, days=1)  # as under a daily update: only an attempt shows it last
            Pulse(world.installation).beat()
            assert ("poll_failed" in codes(checked(world).warnings)) == bool(outage)
        assert (len(switch.requests), announced(world)) == (3, [])
        world.poll()
        Pulse(world.installation).beat()
    assert (len(switch.requests), announced(world)) == (3, [("health.failing", ["poll_failed"])])


@pytest.mark.parametrize("cause", ["refused", "not downloaded", "another source"])
def test_an_outage_is_a_problem_at_once_if_waiting_is_no_remedy(world, cause):
    with FakeSite() as site:
        site.publish("2020-03", vintage_text("2020-03").encode())
        world.restart(source=site.url)
        world.poll()
        if cause == "another source":
            world.restart(source=str(world.source / "mistyped"))
        else:
            site.publish("2020-04", b"a,b\n1,2\n" if cause == "refused" else Reply(500))
        for site.outage in (None, Reply(500)):
            world.poll()
            assert codes(checked(world).problems) == ["poll_failed"]


@on_both_databases
def test_a_failed_fit_is_a_problem_only_if_its_monitor_is_relied_on(world):
    define(world, BROKEN, "main,extra")
    assert world.poll("2020-03").problems
    assert (checked(world).ok, codes(checked(world).warnings)[0]) == (True, "poll_failed")
    world.restart(monitors="extra,main")
    assert codes(checked(world).problems) == ["poll_failed"]
    world.restart(monitors="main,extra")
    subscribe(world, "http://127.0.0.1/", monitors=["extra"])
    assert codes(checked(world).problems) == ["poll_failed"]


def test_a_renamed_monitor_does_not_matter_to_a_subscription_to_health_alone(live):
    subscribe(live, "http://127.0.0.1/", events=HEALTH)
    live.restart(monitors="second")
    assert checked(live).ok
    assert "unknown_monitor" in codes(checked(live).warnings)


def test_a_monitor_whose_series_stop_is_a_warning_and_then_a_problem(world, monkeypatch):
    def after(label):
        world.put(f"{label}.csv", stopped(label, "2019-12"))
        assert world.poll().problems == []
        found = checked(world)
        return [codes(some).count("monitor_stopped") for some in (found.warnings, found.problems)]

    monkeypatch.setattr(clock, "now", lambda: datetime(2020, 4, 30, tzinfo=UTC))
    define(world, NARROW, "main,extra")
    webhook = subscribe(world, "http://127.0.0.1/", monitors=["extra"], events=["early.warning"])
    assert [after(f"2020-0{month}") for month in (1, 2, 3)] == [[0, 0], [1, 0], [0, 1]]
    management.remove(world.installation, webhook.id)
    assert after("2020-04") == [1, 0], "nobody relies on it now"
    (stale,) = (each for each in checked(world).warnings if each.code == "stale")
    assert stale.message == "The newest data of extra, for 2019-12, are 4 months old."
    world.poll()
    (event,) = world.events("source.stale")
    assert (event.data["monitor"], event.data["month"]) == ("extra", "2019-12")


def test_a_monitor_that_starts_far_behind_is_a_problem_unless_it_keeps_pace(world):
    define(world, NARROW, "extra")
    world.put("2020-03.csv", stopped("2020-03", "2019-11"))
    world.poll()
    assert codes(checked(world).problems) == ["monitor_stopped"]
    world.put("2020-04.csv", stopped("2020-04", "2019-12"))
    world.poll()
    assert checked(world).ok


@on_both_databases
def test_a_trial_write_is_trusted_for_ten_seconds(live, monkeypatch):
    def problems_at(seconds):
        monkeypatch.setattr("turnpoint.health.verdict.time", Mock(monotonic=lambda: seconds))
        return codes(verdict(live.installation).problems)

    assert problems_at(0) == ["no_worker"]
    monkeypatch.setattr("turnpoint.health.verdict.write_failure", lambda database: DISK_FULL)
    assert (problems_at(9), problems_at(10)) == (["no_worker"], ["database", "no_worker"])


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


@on_both_databases
def test_a_refused_key_shows_in_health_and_is_kept_nowhere(live, tmp_path):
    with FakeFred() as fred:
        fred.outage = error_reply(400, f"Bad Request. The api_key {KEY} is not registered.")
        live.restart(fred_api_key=KEY, fred_api_url=fred.url)
        look(live.installation)
        assert checked(live).ok, "nobody takes early readings"
        assert "early_readings" in codes(checked(live).warnings)
        subscribe(live, fred.url, events=["early.warning"])
    (problem,) = checked(live).problems
    assert problem.code == "early_readings"
    assert KEY not in problem.message + json.dumps([event.data for event in live.events()])
    back_up(live.installation.database, tmp_path / "backup")
    assert KEY.encode() not in gzip.decompress((tmp_path / "backup").read_bytes())


@on_both_databases
def test_a_heartbeat_that_does_not_arrive_is_a_warning(live):
    with Receiver(404) as switch:
        live.restart(heartbeat_url=switch.url)
        for is_warned in (True, False):
            Pulse(live.installation).beat()
            found = verdict(live.installation)
            assert (found.ok, "heartbeat" in codes(found.warnings)) == (True, is_warned)


@on_both_databases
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


@pytest.mark.parametrize(
    ("words", "code"),
    [("doctor", 1), ("status", 1), ("webhooks list", 0), ("webhooks deliveries 1", 1)],
)
def test_a_command_that_reads_creates_no_database(turnpoint, monkeypatch, tmp_path, words, code):
    monkeypatch.setenv("TURNPOINT_DATABASE_URL", f"sqlite:///{tmp_path}/mistyped/turnpoint.db")
    ran = turnpoint(*words.split())
    assert (ran.code, list(tmp_path.iterdir())) == (code, [])
    assert f"no database at {tmp_path}/mistyped/turnpoint.db" in ran.out + ran.err


def test_doctor_makes_no_tables_in_another_database(turnpoint, monkeypatch, postgres_url):
    monkeypatch.setenv("TURNPOINT_DATABASE_URL", postgres_url)
    for _ in range(2):
        ran = turnpoint("doctor")
        assert (ran.code, "has no tables" in ran.out) == (1, True)
