"""Every connection here goes to a receiver that the test itself started on loopback."""

import base64
import logging
import shutil
import socket
import ssl
import subprocess
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import httpx
import pytest
from standardwebhooks.webhooks import Webhook, WebhookVerificationError

from tests.support.loopback import Reply
from tests.support.needs import unavailable
from tests.support.receiver import Receiver
from turnpoint.alerts import guard, transport
from turnpoint.alerts.signing import new_secret

SECRET = new_secret()
EVENT = {"type": "webhook.test", "timestamp": "2026-01-01T00:00:00Z", "data": {"message": "é"}}


def send(url, **changes):
    settings = {
        "kind": "standard",
        "secrets": [SECRET],
        "message_id": "msg_1",
        "event": EVENT,
        "allow_private": True,
        "timeout": 15,
        "resolver": lambda _: ["127.0.0.1"],
    }
    return transport.send(url=url, **settings | changes)


def answered(reply, **changes):
    with Receiver(reply) as receiver:
        return send(receiver.url, **changes)


def named(receiver, host="hooks.example"):
    return receiver.url.replace("127.0.0.1", host)


@pytest.fixture
def receiver():
    with Receiver() as running:
        yield running


def test_either_secret_verifies_during_a_rotation_and_no_other(receiver):
    newer = new_secret()
    attempt = send(receiver.url, secrets=[newer, SECRET])
    assert (attempt.ok, attempt.status, attempt.error, attempt.gone) == (True, 200, None, False)
    (request,) = receiver.requests
    assert receiver.ids == ["msg_1"]
    assert request.headers["content-type"] == "application/json"
    for secret in (newer, SECRET):
        assert Webhook(secret).verify(request.body, request.headers) == EVENT
    with pytest.raises(WebhookVerificationError):
        Webhook(new_secret()).verify(request.body, request.headers)


def test_a_secret_has_the_standard_form():
    assert SECRET.startswith("whsec_")
    assert 24 <= len(base64.b64decode(SECRET[6:], validate=True)) <= 64


@pytest.mark.parametrize(
    ("kind", "key"), [("slack", "text"), ("discord", "content"), ("teams", "attachments")]
)
def test_a_chat_gets_its_own_format_and_needs_no_secret(receiver, kind, key):
    assert send(receiver.url, kind=kind, secrets=[]).ok
    assert key in receiver.payloads[0]


@pytest.mark.parametrize(
    ("kind", "final"),
    [("standard", {410}), ("slack", {404, 410}), ("discord", {404, 410}), ("teams", {410})],
)
def test_only_2xx_succeeds_and_only_a_final_reply_is_gone(receiver, kind, final):
    for status in (200, 202, 204, 304, 400, 404, 410, 429, 500):
        receiver.default = status
        attempt = send(receiver.url, kind=kind)
        assert (attempt.status, attempt.ok, attempt.gone) == (status, status < 300, status in final)


@pytest.mark.parametrize(
    ("header", "body", "expected"),
    [
        ("120", b"", 120),
        ("-5", b"", 0),
        ("Sun, 06 Nov 1994 08:49:37 GMT", b"", 0),
        ("1", b'{"retry_after": 1.337}', 1.337),
        ("soon", b'{"retry_after": null}', None),
        ("nan", b'{"retry_after": Infinity}', None),
        pytest.param("", b"[" * 60_000, None, id="nested"),
    ],
)
def test_retry_after(header, body, expected):
    attempt = answered(Reply(429, body, {"Retry-After": header}), kind="discord")
    assert (attempt.status, attempt.retry_after) == (429, expected)


def test_retry_after_as_a_date():
    when = format_datetime(datetime.now(UTC) + timedelta(hours=2), usegmt=True)
    attempt = answered(Reply(503, headers={"Retry-After": when}))
    assert attempt.retry_after == pytest.approx(7200, abs=120)


def test_a_redirect_is_a_failure_and_is_not_followed(receiver):
    attempt = answered(Reply(307, headers={"Location": receiver.url}))
    assert (attempt.ok, attempt.status, receiver.requests) == (False, 307, [])


def test_a_proxy_in_the_environment_is_not_used(receiver, monkeypatch):
    with Receiver() as proxy:
        for name in ("http_proxy", "HTTP_PROXY", "ALL_PROXY"):
            monkeypatch.setenv(name, proxy.root)
        assert send(receiver.url).ok
    assert (len(receiver.requests), proxy.requests) == (1, [])


def test_loopback_is_refused_at_send_time(receiver):
    for url in (receiver.url, named(receiver), named(receiver, "[::ffff:127.0.0.1]")):
        attempt = send(url, allow_private=False)
        assert (attempt.ok, attempt.gone) == (False, False)
        assert "non-public" in attempt.error
    assert receiver.requests == []


def test_the_address_that_was_checked_is_the_one_connected_to(receiver, monkeypatch):
    checked, looked_up, real = [], [], socket.getaddrinfo
    monkeypatch.setattr(guard, "is_public", lambda address: not checked.append(str(address)))
    monkeypatch.setattr(
        socket,
        "getaddrinfo",
        lambda host, *rest: looked_up.append(host) or real("127.0.0.1", *rest),
    )
    url = named(receiver, "me:p%40ss@hooks.example") + "?a=%2F"
    assert send(url, allow_private=False).ok
    assert checked == looked_up == ["127.0.0.1"]
    (request,) = receiver.requests
    assert request.target == "/hooks/T0KEN-in-path?a=%2F"
    assert request.headers["host"] == f"hooks.example:{receiver.port}"
    assert request.headers["authorization"] == "Basic bWU6cEBzcw=="


def test_the_next_address_is_tried_when_one_refuses(receiver, monkeypatch):
    real = socket.create_connection

    def connect(address, *rest, **more):
        if address[0] != "127.0.0.1":
            raise ConnectionRefusedError
        return real(address, *rest, **more)

    monkeypatch.setattr(socket, "create_connection", connect)
    assert send(named(receiver), resolver=lambda _: ["::1", "127.0.0.1"]).ok
    assert send(named(receiver), resolver=lambda _: ["::1"]).error == "the connection was refused"


@pytest.mark.parametrize("fault", ["stall", "trickle-headers"])
def test_a_receiver_that_never_answers_is_cut_off(fault):
    attempt = answered(Reply(fault=fault), timeout=0.3)
    assert (attempt.ok, attempt.status, attempt.error) == (False, None, "timed out after 0.3 s")


@pytest.mark.parametrize("fault", ["trickle", "stall-body", "cut"])
@pytest.mark.parametrize("status", [200, 500])
def test_the_status_stands_whatever_becomes_of_the_body(fault, status):
    attempt = answered(Reply(status, b"some words", fault=fault), timeout=0.5)
    assert (attempt.ok, attempt.status) == (status == 200, status)


def test_an_endless_reply_is_dropped_by_size_with_no_need_of_the_deadline():
    assert answered(Reply(fault="endless"), timeout=3600).ok


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"resolver": lambda _: []}, "does not resolve"),
        ({"kind": "pager"}, "cannot be written"),
        ({"secrets": ["whsec_"]}, "secret is not valid"),
        ({"event": {"data": float("nan")}}, "cannot be written"),
        ({"event": {}, "kind": "slack"}, "cannot be written"),
        ({"message_id": "a\r\nX-Other: 1"}, "request failed"),
    ],
)
def test_what_cannot_be_sent_is_a_failed_attempt_and_not_an_exception(receiver, changes, words):
    attempt = send(named(receiver), **changes)
    assert (attempt.ok, receiver.requests) == (False, [])
    assert words in attempt.error


def test_no_error_or_log_holds_the_url_or_a_secret(receiver, caplog):
    caplog.set_level(logging.DEBUG)
    echo = receiver.url
    receiver.script = [
        Reply(200),
        Reply(302, headers={"Location": echo}),
        Reply(400, echo.encode()),
        Reply(headers={f"bad header {echo}": "x"}),
        Reply(fault="hang-up"),
    ]
    attempts = [send(receiver.url) for _ in range(5)]
    assert [attempt.ok for attempt in attempts] == [True, False, False, False, False]
    for private in ("T0KEN", SECRET[6:]):
        assert private not in caplog.text + repr(attempts)
    httpx.get(receiver.url, trust_env=False)
    assert "T0KEN" in caplog.text  # other users of httpx keep their logs


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    if not shutil.which("openssl"):
        unavailable("the openssl command")
    folder = tmp_path_factory.mktemp("tls")
    command = (
        "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out cert.pem "
        "-subj /CN=hooks.example -addext subjectAltName=DNS:hooks.example"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder / "cert.pem", folder / "key.pem"


def test_tls_is_checked_against_the_name_and_not_the_address(certificate, monkeypatch):
    names = []
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*certificate)
    context.sni_callback = lambda _, name, __: names.append(name)
    with Receiver(tls=context) as receiver:
        assert "certificate" in send(named(receiver)).error
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
        assert "certificate" in send(named(receiver, "other.example")).error
        assert receiver.requests == []
        assert send(named(receiver)).ok
        assert names == ["hooks.example", "other.example", "hooks.example"]
        receiver.default = Reply(fault="trickle-headers")
        assert "timed out" in send(named(receiver), timeout=0.5).error
