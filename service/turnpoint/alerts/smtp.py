"""One exchange with the operator's mail server.

A reply may repeat the password or the address, so only its numeric codes are ever kept.
"""

import base64
import contextlib
import re
import smtplib
import socket
import ssl
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import httpx

from turnpoint.alerts import guard, letters
from turnpoint.alerts.transport import MAX_ADDRESSES, Attempt
from turnpoint.errors import InputError
from turnpoint.outbound import Exchange, describe
from turnpoint.settings import Settings

# Looser than a URL, so that a user name may hold an @, and a password any character but %.
_URL = re.compile(r"smtp(s?)://(?:([^:]+):(.*)@)?([\w.-]+|\[[0-9a-f:.]+\])(?::(\d{1,5}))?/?")
_DETAIL = re.compile(rb"[45]\.[0-7]\.\d\d?(?=\s|$)")
# RFC 3463 and 7505: no such mailbox, a bad address, moved away, and a domain that takes no mail.
# A bare 550 is not enough, since servers also give it for a missing login or a barred sender.
_NO_MAILBOX = ("5.1.1", "5.1.3", "5.1.6", "5.1.10")
_ADVICE = {
    "connection": "check the host and port in TURNPOINT_SMTP_URL, and that it starts with smtp:// "
    "for STARTTLS or smtps:// for TLS",
    "login": "check the user name and password in TURNPOINT_SMTP_URL",
    "sender": "check TURNPOINT_MAIL_FROM, and that TURNPOINT_SMTP_URL has a login that may use it",
    "recipient": "check the address, and that the login in TURNPOINT_SMTP_URL may send to it from "
    "TURNPOINT_MAIL_FROM",
    "message": "ask the server's administrator to allow mail from TURNPOINT_MAIL_FROM",
}
_TRUST = (
    "give TURNPOINT_SMTP_URL the host name on the certificate; for a private authority, name in "
    "SSL_CERT_FILE a file that holds its certificate as well as the public ones"
)


def send(settings: Settings, url: str, message_id: str, event: Mapping[str, Any] | None) -> Attempt:
    """Mail the event. With no event, go as far as naming the recipient. This never raises."""
    started, timeout = time.monotonic(), settings.webhook_timeout
    with Exchange(timeout) as exchange, contextlib.closing(_Client(exchange, timeout)) as client:
        try:
            if settings.smtp_url is None or settings.mail_from is None:
                raise InputError("TURNPOINT_SMTP_URL and TURNPOINT_MAIL_FROM must both be set")
            origin, to = letters.sender(settings.mail_from), letters.recipient(url)
            client.open(settings.smtp_url.get_secret_value(), origin.domain)
            letter = letters.letter(origin, to, message_id, event) if event else None
            client.submit(origin.addr_spec, to, letter)
        except Exception as error:
            attempt = _failure(error, client.step, time.monotonic() - started, timeout)
            return replace(attempt, step=client.step)
        finally:
            with contextlib.suppress(OSError):  # without waiting: the reply could change nothing
                client.putcmd("quit")
    return Attempt(True, 250, None, time.monotonic() - started)


class _Client(smtplib.SMTP):
    step = "connection"

    def __init__(self, exchange: Exchange, seconds: float) -> None:
        super().__init__(local_hostname="localhost")  # or it would look its name up, with no limit
        self._exchange, self._seconds = exchange, seconds

    def open(self, url: str, own_name: str) -> None:
        """Connect and log in. Nothing but a greeting is sent before the certificate is verified."""
        if not (parts := _URL.fullmatch(url.strip())) or int(parts[5] or 0) > 65535:
            raise InputError("TURNPOINT_SMTP_URL must look like smtp://user:password@host:587")
        starts_in_tls, user, password, host, port = parts.groups("")
        user, password, host = unquote(user), unquote(password), host.strip("[]")
        # Not the shared context, on which httpx announces that it will speak HTTP.
        tls = httpx.create_ssl_context()
        self._host, self.local_hostname = host.removesuffix("."), own_name
        self.sock = self._connect(host, int(port or (465 if starts_in_tls else 587)))
        if starts_in_tls:
            self.sock = tls.wrap_socket(self.sock, server_hostname=self._host)
        _expect(self.getreply())
        _expect(self.ehlo())
        if not starts_in_tls:
            if not self.has_extn("starttls"):
                raise InputError(f"the mail server offers no STARTTLS; {_ADVICE['connection']}")
            self.starttls(context=tls)
            _expect(self.ehlo())
        self.step = "login"
        if not (user + password).isascii():  # which smtplib cannot encode
            login = base64.b64encode(f"\0{user}\0{password}".encode())
            _expect(self.docmd("AUTH PLAIN", login.decode()))
        elif user:
            self.login(user, password)

    def submit(self, origin: str, to: str, letter: bytes | None) -> None:
        self.step = "sender"
        _expect(self.mail(origin))
        self.step = "recipient"
        _expect(self.rcpt(to))
        self.step = "message"
        if letter:
            _expect(self.data(letter))

    def _connect(self, host: str, port: int) -> socket.socket:
        deadline = time.monotonic() + self._seconds
        untried = guard.resolve(host, guard.system_resolver, self._seconds)[:MAX_ADDRESSES]
        while True:
            share = max(deadline - time.monotonic(), 0.001) / len(untried)
            try:
                connection = socket.create_connection((str(untried.pop(0)), port), share)
            except OSError:
                if not untried:
                    raise
            else:
                connection.settimeout(self._seconds)
                self._exchange.watch(connection)
                return connection


def _expect(reply: tuple[int, bytes]) -> None:
    if not 200 <= reply[0] < 300:
        raise smtplib.SMTPResponseException(*reply)


def _failure(error: Exception, step: str, seconds: float, timeout: float) -> Attempt:
    """Only a mailbox that does not exist is final. The operator can mend all else, so we retry."""
    code, advice = getattr(error, "smtp_code", 0), _ADVICE["connection"]
    if isinstance(error, InputError):
        return Attempt(False, None, str(error), seconds)
    if isinstance(error, smtplib.SMTPResponseException) and 400 <= code < 600:
        found = _DETAIL.match(error.smtp_error) if isinstance(error.smtp_error, bytes) else None
        detail = found[0].decode() if found else ""
        reply = f"SMTP {code} {detail}".strip()
        if code >= 500 and step == "recipient" and detail in _NO_MAILBOX:
            why = f"the mail server says that the mailbox does not exist ({reply})"
            return Attempt(False, code, why, seconds, gone=True, is_final=True)
        why = f"the mail server refused the {step}{' for now' if code < 500 else ''} ({reply})"
        return Attempt(False, code, f"{why}; {_ADVICE[step]}", seconds, is_passing=code < 500)
    is_passing = True
    if seconds >= timeout:
        why = f"timed out after {timeout:g} s"
    elif isinstance(error, ssl.SSLCertVerificationError):
        why, advice, is_passing = describe(error), _TRUST, False
    elif isinstance(error, smtplib.SMTPServerDisconnected):
        why, advice = f"the mail server hung up at the {step}", _ADVICE[step]
    elif isinstance(error, smtplib.SMTPException) and step == "login":
        why, is_passing = "the mail server takes no password", False
        advice = "allow SMTP AUTH there, or leave the login out of TURNPOINT_SMTP_URL"
    else:
        why = describe(error)
    return Attempt(False, None, f"{why}; {advice}", seconds, is_passing=is_passing)
