"""Each fault shows in a running service's health within a poll, and the alert survives it."""

import json
import resource

import pytest

from tests.support.forked import ForkedProcess
from tests.support.loopback import Reply
from tests.support.receiver import Receiver
from tests.support.site import NOT_OUT, FakeSite
from tests.support.world import vintage_text
from turnpoint.health.verdict import verdict

CALL = "recession.started"
SERVER = "serve --port 0 --no-worker"


class Service:
    """A server and a worker, with vintage 2020-03 live, and a receiver of calls and of health."""

    def __init__(self, start, world, receiver):
        self._start, self.world, self.receiver = start, world, receiver
        self.process, self.running = None, []

    def run(self, *commands, **environment):
        """By default the two are forked apart. A plain `serve` takes seconds to load its worker."""
        assert [each.stop() for each in self.running] == [0] * len(self.running)
        environment = self.world.environment | environment
        self.running = [
            self._start(environment, *command.split(), kind=ForkedProcess)
            for command in commands or (SERVER, "worker")
        ]
        self.process = self.running[0]
        self.api = self.process.api

    def subscribe(self, events=(CALL, "health.failing", "health.recovered"), **more):
        body = {"url": self.receiver.url, "events": events, **more}
        assert self.api.post("/v1/webhooks", json=body).status_code == 201

    def problems(self, among="problems"):
        reply = self.api.get("/v1/health")
        found = reply.json()
        assert reply.status_code == (200 if found["ok"] else 503)
        assert all(each["remedy"] for each in found["problems"])
        return {each["code"]: each["message"] for each in found[among]}

    def after_a_poll(self):
        self.process.refit()
        self.process.until(lambda: "no_worker" not in self.problems(), "the worker's first pulse")
        return self.problems()

    def shows(self, code, among="problems"):
        return self.process.until(lambda: self.problems(among).get(code), code, pause=0.1)

    def received(self, kind):
        def found():
            return [each for each in self.receiver.payloads if each["type"] == kind]

        return self.process.until(found, kind)

    def recovers_and_alerts(self):
        self.process.until(lambda: not self.problems(), "good health", pause=0.1)
        (alert,) = self.received(CALL)
        assert alert["data"]["month"] == "2020-03"
        assert "turnpoint_healthy 1.0" in self.api.get("/metrics").text


@pytest.fixture
def service(start, world):
    world.poll("2020-03")
    with Receiver() as receiver:
        yield Service(start, world, receiver)


def test_a_typo_in_the_chronology_stops_neither_answers_nor_the_alert(service):
    with Receiver() as switch:
        service.run("serve --port 0", TURNPOINT_HEARTBEAT_URL=switch.url)
        service.subscribe()
        switch.wait_for(1)
        file = service.world.settings["chronology_file"]
        good = file.read_text()
        file.write_text(good + "2021-13,oops\n")
        assert "2021-13" in service.after_a_poll()["chronology"]
        (told,) = service.received("health.failing")
        assert [each["code"] for each in told["data"]["problems"]] == ["chronology"]
        pings = len(switch.requests)

        service.world.publish("2020-04")
        assert list(service.after_a_poll()) == ["chronology"]
        service.received(CALL)
        assert service.api.get("/v1/current").json()["state"] == "recession"
        assert len(switch.requests) == pings

        file.write_text(good)
        assert service.after_a_poll() == {}
        service.received("health.recovered")
        switch.wait_for(pings + 1)


def test_a_subscription_whose_monitor_was_renamed(service):
    service.run(SERVER)
    service.subscribe()
    service.run(TURNPOINT_MONITORS="second")
    assert "main" in service.after_a_poll()["unknown_monitor"]
    service.world.publish("2020-04")
    service.run()
    service.recovers_and_alerts()


def test_a_receiver_that_says_it_is_gone(service):
    service.run()
    service.subscribe(events=[CALL])
    service.receiver.default = 410
    service.world.publish("2020-04")
    service.process.refit()
    service.shows("webhook_disabled")

    service.receiver.default = 200
    service.receiver.requests.clear()
    assert service.api.post("/v1/webhooks/1/test").is_success
    service.recovers_and_alerts()


def test_a_delivery_that_has_failed_for_good(service):
    service.run()
    service.subscribe(events=[CALL], kind="slack")
    service.receiver.script = [Reply(400, body=b"invalid_payload")]
    service.world.publish("2020-04")
    service.process.refit()
    assert CALL in service.shows("delivery_failed")

    assert service.api.post("/v1/webhooks/1/deliveries/1/redeliver").is_success
    service.process.until(lambda: not service.problems(), "good health", pause=0.1)
    _, again = service.receiver.wait_for(2)
    assert "recession called for March 2020" in json.loads(again.body)["text"]


def test_a_server_with_no_worker_beside_it(service, start):
    service.run(SERVER)
    service.subscribe()
    service.world.publish("2020-04")
    assert list(service.problems()) == ["no_worker"]
    assert "No worker is alive" in service.api.get("/").text
    worker = start(service.world.environment, "worker", kind=ForkedProcess)
    service.recovers_and_alerts()
    assert worker.stop() == 0
    assert list(service.problems()) == ["no_worker"]


def test_a_source_that_has_never_worked(start, world):
    with Receiver() as receiver, FakeSite() as site:
        site.outage = Reply(403)
        service = Service(start, world, receiver)
        service.run(TURNPOINT_SOURCE=site.url)
        service.subscribe()
        assert service.after_a_poll()["poll_failed"].startswith("No poll has ever worked")
        site.outage = None
        site.publish("2020-03", vintage_text("2020-03").encode())
        assert service.after_a_poll() == {}

        site.publish("2020-04", NOT_OUT)
        assert "2020-04-md.csv" in service.after_a_poll()["poll_failed"]
        site.publish("2020-04", vintage_text("2020-04").encode())
        service.process.refit()
        service.recovers_and_alerts()


def test_an_archive_that_answers_with_a_web_page(service):
    with FakeSite() as site:
        site.publish("2020-03", vintage_text("2020-03").encode())
        path = site.publish_archive({"2020-02": vintage_text("2020-02").encode()})
        archive, site.replies[path] = site.replies[path], NOT_OUT
        service.run(TURNPOINT_SOURCE=site.url, TURNPOINT_BACKFILL="true")
        service.subscribe()
        assert "web page" in service.shows("backfill_failed", among="warnings")
        site.replies[path] = archive
        site.publish("2020-04", vintage_text("2020-04").encode())
        service.process.refit()
        service.recovers_and_alerts()
        service.process.until(lambda: "backfill_failed" not in service.problems("warnings"))
        assert "2020-02" in [
            each["label"] for each in service.api.get("/v1/vintages").json()["items"]
        ]


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_a_full_disk(service):
    def allow(size):
        for process in service.running:
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    service.run()
    service.subscribe()
    service.process.refit()
    # Asked here and not of the server, which would then trust its trial write for ten seconds.
    service.process.until(lambda: verdict(service.world.installation).ok, "good health")
    allow(64 * 1024)
    service.world.publish("2020-04")
    service.api.post("/v1/refits")
    assert "disk is full" in service.shows("database")
    gauges = service.api.get("/metrics").text
    assert "turnpoint_last_poll_failed 1.0" in gauges
    assert "turnpoint_healthy 0.0" in gauges

    allow(resource.RLIM_INFINITY)
    service.process.refit()
    service.recovers_and_alerts()


def test_doctor_gives_the_verdict_of_the_route(service, start):
    service.run(SERVER, TURNPOINT_MONITORS="second")
    service.subscribe()
    service.run()
    assert list(service.after_a_poll()) == ["unknown_monitor"]
    doctor = start(service.world.environment, "doctor", "--format", "json", kind=ForkedProcess)
    assert doctor.wait() == 1
    assert json.loads(doctor.stdout) == service.api.get("/v1/health").json()
