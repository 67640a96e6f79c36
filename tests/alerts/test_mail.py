"""Alerts by e-mail. Every connection goes to a server that the test started on loopback."""

import contextlib
import logging
import socket
import sqlite3
import threading
import time

import pytest
from fastapi.testclient import TestClient

from tests.support.databases import on_both_databases
from tests.support.mail_server import PASSWORD, SENDER, MailServer, parsed
from tests.support.webhooks import deliver, emit, let_pass, log_of, subscribe
from turnpoint.alerts import letters, management, smtp
from turnpoint.alerts.mail_checks import MailChecks
from turnpoint.api.app import create_app
from turnpoint.errors import InputError
from turnpoint.health.verdict import verdict
from turnpoint.settings import Settings

TO = "mailto:ann+risk@b.example"
TEST = {"type": "webhook.test", "data": {"message": "é"}}
HEADERS = [
    *("From", "To", "Date", "Subject", "Message-ID", "Auto-Submitted"),
    *("Content-Type", "Content-Transfer-Encoding", "MIME-Version"),
]


@pytest.fixture
def serve(monkeypatch, tmp_path):
    with contextlib.ExitStack() as stack:

        def start(*args, **choices):
            server = stack.enter_context(MailServer(*args, **choices))
            server.trust(monkeypatch, tmp_path)
            return server

        yield start


def send(server, event=TEST, to=TO, **changes):
    return smtp.send(Settings(**server.settings | changes), to, "msg_1", event)


def about_mail(world):
    found = verdict(world.installation)
    return [[f.code for f in each if f.subject == "1"] for each in (found.problems, found.warnings)]


@pytest.mark.parametrize("security", ["starttls", "tls"])
@pytest.mark.parametrize("password", [PASSWORD, "pässwörd"])
def test_a_message_arrives_over_either_kind_of_tls(serve, security, password):
    server = serve(security, password=password)
    assert send(server, mail_from=f'"Zoë, Risk" <{SENDER}>').ok
    (envelope,), (message,) = server.accepted, server.messages
    assert (envelope.mail_from, envelope.rcpt_tos) == (SENDER, ["ann+risk@b.example"])
    assert [each.display_name for each in message["From"].addresses] == ["Zoë, Risk"]
    assert envelope.content.isascii()
    assert "Message: é" in message.get_content()


def test_a_password_may_be_percent_encoded(serve):
    server = serve(password="50%@x")
    assert send(server, smtp_url=server.url("50%25%40x")).ok


@pytest.mark.parametrize("security", ["starttls", "tls"])
@pytest.mark.parametrize("name", ["127.0.0.1", "other.example"])
def test_no_password_goes_to_an_untrusted_or_misnamed_server(serve, monkeypatch, security, name):
    server = serve(security, name)
    if name == "127.0.0.1":
        monkeypatch.delenv("SSL_CERT_FILE")
    assert "certificate is not trusted or is for another host" in send(server).error
    assert (server.logins, server.offered) == ([], [])


def test_nothing_goes_in_the_clear(serve):
    server = serve("none")
    assert "offers no STARTTLS" in send(server).error
    assert "smtps://" in send(server, smtp_url=server.url().replace("smtp", "smtps", 1)).error
    assert (server.logins, server.offered) == ([], [])


@pytest.mark.parametrize(
    ("command", "reply", "gone"),
    [
        ("RCPT", "550 5.1.1 No such user", True),
        ("RCPT", "556 5.1.10 Null MX", True),
        ("RCPT", "450 4.1.1 Not verified yet", False),
        ("RCPT", "550 Relay not permitted", False),
        ("RCPT", "550 5.1.0 Sender unknown", False),
        ("RCPT", "552 5.2.2 Mailbox full", False),
        ("DATA", "451 4.7.1 Greylisted", False),
        ("DATA", "554 5.7.1 Spam", False),
    ],
)
def test_only_a_missing_mailbox_is_final(serve, command, reply, gone):
    attempt = send(serve(**{command: [reply]}))
    assert (attempt.ok, attempt.status) == (False, int(reply[:3]))
    assert (attempt.gone, attempt.is_final, attempt.is_passing) == (gone, gone, reply[0] == "4")
    assert reply.split()[-1] not in attempt.error


def test_a_stall_fails_before_the_message_is_accepted_but_not_after(serve):
    assert "timed out after 1 s" in send(serve(DATA=["stall"]), webhook_timeout=1).error
    assert send(serve(QUIT=["stall"])).ok


def test_a_greeting_that_never_ends_meets_the_deadline():
    def trickle(listener):
        with contextlib.suppress(OSError), listener.accept()[0] as connection:
            while True:
                connection.sendall(b"220-wait\r\n")
                time.sleep(0.02)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=trickle, args=[listener], daemon=True).start()
        url = f"smtp://127.0.0.1:{listener.getsockname()[1]}"
        settings = Settings(smtp_url=url, mail_from=SENDER, webhook_timeout=0.3)
        assert "timed out after 0.3 s" in smtp.send(settings, TO, "msg_1", TEST).error


@pytest.mark.parametrize(
    "wrong",
    [
        {"smtp_url": "http://me:s3cret@127.0.0.1"},
        {"smtp_url": "smtp://me:s3cret@127.0.0.1:99999"},
        {"smtp_url": "smtp://me:s3cret"},
        {"mail_from": None},
        {"mail_from": "a@a.example, b@a.example"},
        {"mail_from": f"A\r\nBcc: b@a.example <{SENDER}>"},
    ],
)
def test_a_bad_setting_is_named_and_not_quoted(serve, wrong):
    error = send(serve(), **wrong).error
    assert f"TURNPOINT_{next(iter(wrong)).upper()}" in error
    assert "s3cret" not in error


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("a@b.example?cc=c@b.example", "fields such as"),
        ("a@b.example,c@b.example", "one recipient"),
        ("a@b.example%2Cc", "one recipient"),
        ("a@b.example%0D%0ABcc:c@b.example", "line break"),
        ("a@b.example\n", "line break"),
        ("a@bücher.example", "ASCII"),
        ("c%25c.example@b.example", "must look like"),
        ("Ann <a@b.example>", "must look like"),
        ("a" * 250 + "@b.example", "must look like"),
        ("", "must look like"),
    ],
)
def test_anything_but_one_plain_address_is_refused(address, cause):
    with pytest.raises(InputError, match=cause):
        letters.recipient(f"mailto:{address}")


def test_the_kind_must_suit_the_address(world):
    for url, kind in [(TO, "slack"), ("http://127.0.0.1/", "email")]:
        with pytest.raises(InputError, match="only with each other"):
            subscribe(world, url, kind=kind)
    added = subscribe(world, "MAILTO:ann%2Brisk@b.example")
    assert (added.kind, added.destination) == ("email", TO)


@pytest.mark.parametrize(
    "text", ["x\r\nBcc: c@b.example", "=?utf-8?q?=0ABcc:_c@b.example?=", "é\r\n.\r\nQUIT\ud800"]
)
def test_a_name_adds_no_header_and_no_recipient(serve, text):
    data = {"economy": "own", "economy_title": text, "monitor": text, "reason": text}
    server = serve()
    assert send(server, {"type": "run.failed", "data": data}).ok
    (envelope,), (message,) = server.accepted, server.messages
    assert (list(message), envelope.rcpt_tos) == (HEADERS, ["ann+risk@b.example"])
    assert message["Subject"].endswith("failed on vintage unknown")


@on_both_databases
def test_a_retry_and_a_redelivery_keep_the_message_id(world, serve, monkeypatch):
    server = serve(DATA=["451 4.3.0 Later"])
    world.restart(**server.settings)
    webhook, message_id = subscribe(world, TO), emit(world)
    deliver(world)
    assert about_mail(world) == [[], ["mail"]]
    let_pass(monkeypatch, seconds=6)
    deliver(world)
    assert about_mail(world) == [[], []]
    (delivery,) = log_of(world, webhook)
    assert [attempt.status for attempt in delivery.attempts] == [451, 250]
    management.redeliver(world.installation, webhook.id, delivery.id)
    deliver(world)
    ids = [parsed(each)["Message-ID"] for each in server.offered]
    assert ids == [f"<{message_id}@turnpoint.invalid>"] * 3
    assert "probability for March 2020: 90" in server.messages[0].get_content()


def test_a_call_outlasts_a_wrong_password_which_is_shown_nowhere(world, serve, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG, "turnpoint")
    server = serve()
    world.restart(smtp_url=server.url("hunter2"), mail_from=SENDER)
    webhook = subscribe(world, TO)
    emit(world)
    for _ in range(12):
        deliver(world)
        let_pass(monkeypatch, hours=27)
    with TestClient(create_app(world.installation)) as client:
        public = "".join(client.get(path).text for path in ("/v1/health", "/v1/events", "/"))
    with contextlib.closing(sqlite3.connect(world.source.parent / "db")) as database:
        stored = "".join(database.iterdump())
    logged = "".join(str(vars(r)) for r in caplog.records if r.name.startswith("turnpoint"))
    for text in (public, stored, logged):
        assert "SMTP 535 5.7.8" in text
        assert "hunter2" not in text + repr(world.installation.settings)
    assert "ann+risk" not in public + logged
    assert log_of(world, webhook)[0].status == "pending"

    deliver(world)  # so that the next retry is a day away
    world.restart(**server.settings)
    MailChecks(world.installation).run_due()
    deliver(world)
    assert (len(server.accepted), about_mail(world)) == (1, [[], []])


def test_a_check_sends_nothing_and_tries_a_wrong_password_once(world, serve):
    server = serve()
    world.restart(**server.settings)
    for name in "abc":
        subscribe(world, f"mailto:{name}@b.example")
    checks = MailChecks(world.installation)
    checks.run_due()
    checks.run_due()
    assert (len(server.logins), server.offered, about_mail(world)) == (3, [], [[], []])
    server.password, server.logins = "changed", []
    MailChecks(world.installation).run_due()
    assert len(server.logins) == 2  # as PLAIN, then as LOGIN
    assert [f.subject for f in verdict(world.installation).problems if f.code == "mail"] == [*"123"]


def test_an_outage_is_a_problem_once_it_has_lasted(world, serve, monkeypatch):
    world.restart(**serve(RCPT=["451 4.3.0 Later"] * 2).settings)
    subscribe(world, TO)
    for expected in ([[], ["mail"]], [["mail"], []], [[], []]):
        MailChecks(world.installation).run_due()
        assert about_mail(world) == expected
        let_pass(monkeypatch, hours=1)


def test_a_refused_message_stays_a_problem_until_one_is_accepted(world, serve):
    world.restart(**serve(DATA=["554 Sender not verified"]).settings)
    webhook = subscribe(world, TO)
    assert not management.send_test(world.installation, webhook.id).ok
    MailChecks(world.installation).run_due()
    assert about_mail(world) == [["mail"], []]
    assert management.send_test(world.installation, webhook.id).ok
    assert about_mail(world) == [[], []]
