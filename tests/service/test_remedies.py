"""Each remedy that `doctor` gives is followed word for word, until the alert arrives."""

import json
import re
import shlex
from datetime import UTC, datetime
from typing import get_args

import pytest

from tests.support.fred_api import KEY, FakeFred, simulated
from tests.support.loopback import Reply
from tests.support.mail_server import MailServer
from tests.support.monitors import BROKEN, NARROW, OTHERS, stopped
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, let_pass, subscribe
from tests.support.world import MONITORS, slipped, vintage_text
from turnpoint import clock
from turnpoint.pipeline import requests
from turnpoint.record.health import ProblemCode

CALL = ("recession.started", "2020-03")


class Operator:
    """Has only the command line, the files and a receiver."""

    def __init__(self, world, receiver, turnpoint, monkeypatch):
        self.world, self.receiver = world, receiver
        self.run, self.monkeypatch = turnpoint, monkeypatch
        self.restart()

    def restart(self, definitions=None, **settings):
        if definitions:
            self.world.settings["monitors_file"].write_text(definitions)
        self.world.restart(**settings)
        for name, value in self.world.environment.items():
            self.monkeypatch.setenv(name, value)

    def update(self, *labels):
        self.world.publish(*labels)
        return self.run("update")

    def subscribe(self, **choices):
        subscribe(self.world, self.receiver.url, **choices)

    def doctor(self):
        return json.loads(self.run("doctor", "--format", "json").out)

    def advice(self, code, among="problems", part="remedy"):
        (found,) = (each for each in self.doctor()[among] if each["code"] == code)
        return found[part]

    def follow(self, advice, only=slice(None), new_name="renamed"):
        """Run the commands that it quotes. Then a worker would send what is due."""
        commands = re.findall(r"`turnpoint ([^`]*)`", advice)[only]
        assert commands
        blanks = {
            "URL": self.receiver.url,
            "NEW_NAME": new_name,
            "mailto:ADDRESS": "mailto:b@a.example",
        }
        for command in commands:
            ran = self.run(*(blanks.get(word, word) for word in shlex.split(command)))
            assert ran.code == 0, ran.err
        deliver(self.world)

    @property
    def calls(self):
        sent = (each for each in self.receiver.payloads if each["type"].endswith(".started"))
        return [(each["type"], each["data"]["month"]) for each in sent]

    def has_had(self, *calls):
        assert (self.calls, self.doctor()["problems"]) == (list(calls), [])

    def has_read(self, words):
        assert words in self.receiver.requests[-1].body.decode()
        assert self.doctor()["problems"] == []


@pytest.fixture
def new(world, turnpoint, monkeypatch):
    with Receiver() as receiver:
        yield Operator(world, receiver, turnpoint, monkeypatch)


@pytest.fixture
def operator(new):
    new.update("2020-03")
    return new


def test_every_problem_has_its_remedy_followed_here():
    missing = [c for c in get_args(ProblemCode) if not any(f"test_{c}" in n for n in globals())]
    assert missing == []


def test_database(operator, tmp_path):
    operator.monkeypatch.setenv("TURNPOINT_DATABASE_URL", f"sqlite:///{tmp_path}/recrod.db")
    advice = operator.advice("database")
    assert "Set TURNPOINT_DATABASE_URL" in advice
    operator.restart()
    operator.subscribe()
    operator.world.publish("2020-04")
    operator.follow(advice)
    operator.has_had(CALL)


def test_never_polled(new):
    new.subscribe()
    new.world.publish("2020-03")
    new.follow(new.advice("never_polled"))
    new.update("2020-04")
    new.has_had(CALL)


def test_no_worker(operator):
    operator.subscribe()
    operator.world.publish("2020-04")
    let_pass(operator.monkeypatch, days=3)
    operator.follow(operator.advice("no_worker"), only=slice(-1, None))  # the others never return
    operator.has_had(CALL)


def test_poll_stuck(operator):
    operator.subscribe()
    operator.world.publish("2020-04")
    requests.request_poll(operator.world.installation.database)
    let_pass(operator.monkeypatch, hours=2)
    operator.follow(operator.advice("poll_stuck"))
    operator.has_had(CALL)


def test_poll_failed_on_a_refused_file(operator):
    operator.subscribe()
    operator.world.put("2020-04.csv", slipped(vintage_text("2020-04")))
    operator.update()
    advice = operator.advice("poll_failed")
    operator.world.publish("2020-04")
    operator.follow(advice)
    operator.has_had(CALL)


@pytest.mark.parametrize("has_started", [True, False])
def test_poll_failed_on_a_monitor(operator, has_started):
    operator.restart(MONITORS + (OTHERS if has_started else BROKEN), monitors="main,extra")
    operator.subscribe(monitors=["extra"])
    operator.update()
    operator.restart(MONITORS + BROKEN)
    operator.update("2020-04")
    advice = operator.advice("poll_failed")
    assert "Correct the monitor's definition" in advice
    operator.restart(MONITORS + OTHERS)
    operator.follow(advice)
    operator.has_had(CALL)


def test_source_quiet(operator, tmp_path):
    operator.subscribe()
    let_pass(operator.monkeypatch, days=71)
    operator.update()
    assert "name another with --source" in operator.advice("source_quiet")
    (tmp_path / "2020-04.csv").write_text(vintage_text("2020-04"))
    operator.run("update", "--source", tmp_path / "2020-04.csv")
    operator.has_had(CALL)


@pytest.mark.parametrize("have_ended", [False, True])
def test_monitor_stopped(operator, have_ended):
    operator.restart(MONITORS + NARROW, monitors="main,extra")
    operator.subscribe(monitors=["extra"])
    operator.update()
    for label in ("2020-04", "2020-05"):
        operator.world.put(f"{label}.csv", stopped(label, "2020-02"))
    operator.update()
    advice = operator.advice("monitor_stopped")
    if have_ended:
        operator.restart(MONITORS + OTHERS)
        operator.world.put("2020-06.csv", stopped("2020-06", "2020-02"))
    else:
        operator.world.publish("2020-05")
    operator.follow(advice)
    assert [kind for kind, _ in operator.calls] == ["recession.started"]
    assert operator.doctor()["problems"] == []


def test_misnamed_vintage(new):
    new.update("2020-02")
    new.subscribe()
    new.world.put("2020-05.csv", vintage_text("2020-03"))
    new.run("update", "--trust", "2020-05")  # or else the poll would withdraw it by itself
    new.update("2020-04")
    assert "2020-05.csv" in new.advice("misnamed_vintage", part="message")
    new.follow(new.advice("misnamed_vintage"))
    new.has_had(CALL)


@pytest.mark.parametrize("typo", ["2009-13", "implausible", "meant"])
def test_chronology(operator, typo):
    operator.subscribe()
    file = operator.world.settings["chronology_file"]
    good = file.read_text()
    trough = good.splitlines()[2].split(",")[1]
    wrong = typo if typo[0].isdigit() else f"{int(trough[:4]) + 1}{trough[4:]}"
    file.write_text(good.replace(f",{trough},", f",{wrong},"))
    ran = operator.update("2020-04")
    assert (ran.code, "error: the last good recession dates were used" in ran.err) == (1, True)
    assert operator.calls == [CALL]
    advice = operator.advice("chronology", part="message")
    if typo == "meant":
        operator.follow(advice)
    else:
        file.write_text(good)
    assert operator.update().code == 0
    operator.has_had(CALL)
    dates = operator.world.snapshot().chronology
    assert dates.recessions[1].trough == (wrong if typo == "meant" else trough)


def test_early_readings(operator):
    operator.subscribe(events=["early.warning"])
    operator.monkeypatch.setattr("turnpoint.sources.fred_api.client.GAP_SECONDS", 0)
    operator.monkeypatch.setattr(clock, "now", lambda: datetime(2020, 4, 20, tzinfo=UTC))
    with FakeFred() as fred:
        fred.publish(simulated("2020-04"))
        operator.restart(fred_api_key="0" * len(KEY), fred_api_url=fred.url)
        operator.update()
        assert "Check TURNPOINT_FRED_API_KEY" in operator.advice("early_readings")
        operator.restart(fred_api_key=KEY)
        operator.update()
        operator.has_read("early.warning")


@pytest.mark.parametrize(
    "steps",
    [
        "update vintage remedy",
        "vintage remedy",  # the rename and the vintage meet in one poll
        "remedy vintage",  # the remedy is followed before the renamed monitor has started
        "update remedy vintage",
    ],
)
def test_unknown_monitor(operator, steps):
    operator.subscribe()
    operator.restart(MONITORS.replace("monitors.main", "monitors.renamed"), monitors="renamed")
    actions = {
        "update": operator.update,
        "vintage": lambda: operator.update("2020-04"),
        "remedy": lambda: operator.follow(operator.advice("unknown_monitor")),
    }
    for step in steps.split():
        actions[step]()
    operator.update()
    operator.has_had(CALL)


def test_unknown_monitor_as_a_recession_ends_keeps_the_choices_and_tells_nobody_else(operator):
    operator.subscribe(kind="slack", events=["expansion.started"])
    operator.update("2020-04")
    operator.restart(MONITORS.replace("monitors.main", "monitors.renamed"), monitors="renamed")
    operator.subscribe()
    operator.update("2020-08", "2020-09")
    operator.follow(operator.advice("unknown_monitor"))
    (sent,) = operator.receiver.payloads
    assert "expansion called for July 2020" in sent["text"]


def test_unknown_monitor_brought_back(operator):
    operator.subscribe()
    operator.restart(monitors="second")
    operator.update("2020-04")
    assert "Bring the monitor back" in operator.advice("unknown_monitor")
    operator.restart(monitors="main")
    operator.update()
    operator.has_had(CALL)


@pytest.mark.parametrize("only", [slice(1), slice(1, None)], ids=["mended", "moved"])
def test_webhook_disabled(operator, only):
    operator.subscribe()
    operator.receiver.script = [410]
    operator.update("2020-04")
    operator.receiver.requests.clear()
    operator.follow(operator.advice("webhook_disabled"), only)
    operator.has_had(CALL)


def test_delivery_failed(operator):
    operator.subscribe(kind="slack")
    operator.receiver.script = [Reply(400, body=b"invalid_payload")]
    operator.update("2020-04")
    operator.receiver.requests.clear()
    operator.follow(operator.advice("delivery_failed"))
    operator.has_read("recession called for March 2020")


def test_delivery_late(operator):
    operator.subscribe()
    operator.receiver.script = [Reply(429, headers={"Retry-After": 7200})]
    operator.update("2020-04")
    operator.receiver.requests.clear()
    let_pass(operator.monkeypatch, hours=1)
    operator.follow(operator.advice("delivery_late"))
    operator.has_had(CALL)


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ("no server", "Set TURNPOINT_SMTP_URL"),
        ("password", "password in TURNPOINT_SMTP_URL"),
        ("certificate", "SSL_CERT_FILE"),
        ("sender", "check TURNPOINT_MAIL_FROM"),
    ],
)
def test_mail_fails_before_the_call_and_the_call_outlasts_it(operator, tmp_path, fault, named):
    with MailServer() as server:
        right = server.settings
        wrong = {
            "no server": {"smtp_url": None},
            "password": {"smtp_url": server.url("mistyped")},
            "sender": {"mail_from": "stranger@a.example"},
        }
        if fault != "certificate":
            server.trust(operator.monkeypatch, tmp_path)
        operator.restart(**right | wrong.get(fault, {}))
        assert operator.run("webhooks", "add", "mailto:a@a.example").code == 0
        operator.update()
        assert named in operator.advice("mail", part="message") + operator.advice("mail")
        operator.update("2020-04")
        advice = operator.advice("mail")
        server.trust(operator.monkeypatch, tmp_path)
        operator.restart(**right)
        operator.follow(advice, only=slice(1))
        assert server.subjects[1:] == ["Turnpoint: recession called for March 2020"]
        assert operator.doctor()["problems"] == []


@pytest.mark.parametrize(("labels", "code"), [([], "mail"), (["2020-04"], "webhook_disabled")])
def test_mail_to_a_mistyped_address(operator, tmp_path, labels, code):
    with MailServer() as server:
        server.trust(operator.monkeypatch, tmp_path)
        operator.restart(**server.settings)
        operator.run("webhooks", "add", "mailto:nobody@a.example")
        operator.update(*labels)
        operator.follow(operator.advice(code), only=slice(1, None))
        operator.update("2020-04")
        assert server.subjects == ["Turnpoint: recession called for March 2020"]
        assert operator.doctor()["problems"] == []


def test_teams_idle(operator):
    operator.subscribe(kind="teams")
    with operator.world.installation.database.recording() as connection:
        connection.exec_driver_sql("""UPDATE subscriptions SET events = '["recession.started"]'""")
    operator.update("2020-04")  # Teams answers 202 even if the workflow then fails
    operator.receiver.requests.clear()
    operator.follow(operator.advice("teams_idle"))
    operator.has_read("recession called for March 2020")


@pytest.mark.parametrize(("label", "calls"), [("2020-04", [CALL]), ("2020-09", [])])
def test_no_subscription_gets_a_standing_recession_but_no_old_expansion(new, label, calls):
    new.update(label)
    new.follow(new.advice("no_subscription", among="warnings"))
    new.has_had(*calls)
