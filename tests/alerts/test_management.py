"""Managing subscriptions: each test runs through the API and through the commands."""

import json
import logging

import pytest
from standardwebhooks import WebhookVerificationError
from typer.testing import CliRunner

from tests.support.databases import on_both_databases
from tests.support.operator import operator_client
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, emit, let_pass, pending, verified
from turnpoint.cli import app
from turnpoint.errors import TurnpointError


class Refused(Exception):
    pass


class ByApi:
    def __init__(self, world):
        self.world, self._installation = world, None

    def _call(self, method, path, status=200, **more):
        if self._installation is not self.world.installation:
            self._installation, self._client = self.world.installation, operator_client(self.world)
        reply = self._client.request(method, f"/v1/webhooks{path}", **more)
        if reply.status_code in (404, 422):
            raise Refused(reply.json()["detail"])
        assert reply.status_code == status, reply.text
        assert "whsec_" not in reply.text or reply.headers["cache-control"] == "no-store"
        return reply.content and reply.json()

    def add(self, url, **choices):
        return self._call("POST", "", 201, json={"url": url, **choices})

    def list(self):
        return self._call("GET", "")["items"]

    def remove(self, id):
        self._call("DELETE", f"/{id}", 204)

    def test(self, id):
        return self._call("POST", f"/{id}/test")

    def rotate(self, id):
        return self._call("POST", f"/{id}/rotate")

    def deliveries(self, id):
        return self._call("GET", f"/{id}/deliveries")["items"]

    def redeliver(self, id, delivery):
        self._call("POST", f"/{id}/deliveries/{delivery}/redeliver", 202)


class ByCommand:
    def __init__(self, world):
        self.world = world

    def run(self, *arguments):
        root = logging.getLogger()
        handlers = root.handlers  # a command replaces them
        result = CliRunner().invoke(
            app, ["webhooks", *map(str, arguments)], env=self.world.environment
        )
        root.handlers = handlers
        if isinstance(result.exception, TurnpointError):
            raise Refused(str(result.exception))
        return result

    def _json(self, *arguments):
        result = self.run(*arguments, "--format", "json")
        answer = json.loads(result.stdout)
        assert result.exit_code == (0 if answer.get("ok", True) else 1)
        return answer

    def add(self, url, kind="standard", catch_up=False, **lists):
        options = [f"--{name[:-1]}={each}" for name, given in lists.items() for each in given]
        return self._json("add", url, "--kind", kind, *options, *["--catch-up"] * catch_up)

    def list(self):
        return self._json("list")["items"]

    def remove(self, id):
        assert self.run("remove", id).exit_code == 0

    def test(self, id):
        return self._json("test", id)

    def rotate(self, id):
        return self._json("rotate", id)

    def deliveries(self, id):
        return self._json("deliveries", id)["items"]

    def redeliver(self, id, delivery):
        assert self.run("redeliver", id, delivery).exit_code == 0


@pytest.fixture(params=[ByApi, ByCommand])
def manage(request, world):
    return request.param(world)


@pytest.fixture
def receiver():
    with Receiver() as made:
        yield made


@on_both_databases
def test_add_list_and_remove(manage, world, receiver):
    world.restart(monitors="main,second")
    plain = manage.add(receiver.url)
    assert plain["events"] == ["recession.started", "expansion.started", "call.retracted"]
    assert (plain["kind"], plain["monitors"]) == ("standard", ["main"])
    chat = manage.add(
        receiver.url.replace("//", "//name:PASSWORD@") + "?sig=QUERY",
        kind="teams",
        events=["run.failed", "recession.started", "run.failed"],
        monitors=["second", "main"],
    )
    assert chat["events"] == ["run.failed", "recession.started", "reading.published"]
    assert (chat["kind"], chat["monitors"]) == ("teams", ["second", "main"])
    assert chat["destination"] == "http://127.0.0.1"
    assert plain.pop("secret") != chat.pop("secret")
    assert manage.list() == [plain, chat]

    emit(world)
    manage.remove(chat["id"])
    assert (manage.list(), pending(world)) == ([plain], 1)
    assert manage.add(receiver.url)["id"] > chat["id"], "an id is never used twice"
    for action in (manage.remove, manage.test, manage.rotate, manage.deliveries):
        with pytest.raises(Refused, match=f"no subscription {chat['id']}"):
            action(chat["id"])


def test_bad_subscriptions_are_refused_without_quoting_the_url(manage, world, receiver):
    world.restart(webhook_allow_private=False)
    for url, words in [(receiver.url, "ALLOW_PRIVATE"), (f"ftp{receiver.url[4:]}", "https://")]:
        with pytest.raises(Refused, match=words) as refusal:
            manage.add(url)
        assert "T0KEN" not in str(refusal.value)
    world.restart(webhook_allow_private=True)
    for choice, words in [("events", "recession.started"), ("monitors", "choose from main")]:
        with pytest.raises(Refused, match=words):
            manage.add(receiver.url, **{choice: ["other"]})
    assert manage.list() == []


def test_a_test_is_signed_is_not_queued_and_revives_a_disabled_endpoint(manage, world, receiver):
    webhook = manage.add(receiver.url)
    receiver.script = [410, 500]
    missed = emit(world)
    deliver(world)
    failed = manage.test(webhook["id"])
    assert (failed["ok"], failed["status"], pending(world)) == (False, 500, 0)
    assert manage.list()[0]["disabled_reason"] == "HTTP 410 Gone"
    assert manage.test(webhook["id"])["calls_queued"] == 1
    assert verified(webhook["secret"], receiver.requests[-1])["type"] == "webhook.test"
    message = emit(world)
    deliver(world)
    assert receiver.ids[3:] == [missed, message]


@on_both_databases
def test_a_new_subscription_can_catch_up_with_the_standing_call(manage, world, receiver):
    emit(world)
    standing = emit(world, "expansion.started")
    emit(world, monitor="second")
    manage.add(receiver.url)
    manage.add(receiver.url, events=["recession.started"], catch_up=True)
    manage.add(receiver.url, catch_up=True)
    deliver(world)
    assert receiver.ids == [standing]


@on_both_databases
def test_after_a_rotation_both_secrets_verify_for_a_day(manage, world, receiver, monkeypatch):
    old = manage.add(receiver.url)
    emit(world)
    new = manage.rotate(old["id"])
    let_pass(monkeypatch, hours=23)
    deliver(world)
    let_pass(monkeypatch, hours=2)
    emit(world)
    deliver(world)
    during, after = receiver.requests
    assert verified(old["secret"], during) == verified(new["secret"], during)
    assert verified(new["secret"], after)["type"] == "recession.started"
    with pytest.raises(WebhookVerificationError):
        verified(old["secret"], after)


@on_both_databases
def test_the_log_and_redelivery(manage, world, receiver):
    id, other = (
        manage.add(receiver.url)["id"],
        manage.add(receiver.url, events=["run.failed"])["id"],
    )
    receiver.script = [200, 410]
    first, second = emit(world), emit(world, "expansion.started")
    deliver(world)
    newer, older = manage.deliveries(id)
    assert [(e["message_id"], e["type"], e["status"]) for e in (older, newer)] == [
        (first, "recession.started", "delivered"),
        (second, "expansion.started", "failed"),
    ]
    with pytest.raises(Refused, match="has no delivery"):
        manage.redeliver(other, older["id"])
    for entry in (newer, older):
        manage.redeliver(id, entry["id"])
    deliver(world)
    assert receiver.ids == [first, second, first, second]
    attempts = manage.deliveries(id)[0]["attempts"]
    assert [(a["status"], a["error"]) for a in attempts] == [(410, "HTTP 410 Gone"), (200, None)]
    assert manage.list()[0]["disabled_reason"] is None, "it has answered, so it is not gone"


def test_redelivery_cuts_a_wait_short(manage, world, receiver, monkeypatch):
    id = manage.add(receiver.url)["id"]
    receiver.script = [500]
    first, second = emit(world), emit(world)
    let_pass(monkeypatch)
    deliver(world)
    manage.redeliver(id, manage.deliveries(id)[-1]["id"])
    deliver(world)
    assert receiver.ids == [first, first, second]


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_only_add_prints_the_secret_and_nothing_prints_the_url(world, receiver, form):
    commands = ByCommand(world)
    added = commands.run("add", receiver.url, "--kind", "slack", "--format", form).output
    assert "whsec_" in added
    receiver.default = 500
    emit(world)
    deliver(world)
    printed = [
        commands.run(*arguments, "--format", form).output
        for arguments in (["list"], ["deliveries", 1], ["test", 1])
    ]
    for text, words in zip(printed, ["http://127.0.0.1", "HTTP 500", "HTTP 500"], strict=True):
        assert words in text
        assert "whsec_" not in text
        assert "T0KEN" not in text + added
