"""A real SMTP server on a free loopback port, which wants TLS and a login."""

import asyncio
import email
import email.policy
import ssl
import threading

import trustme
from aiosmtpd.smtp import SMTP, AuthResult

USER, PASSWORD, SENDER = "me@a.example", "s3cret/p@ss:w#rd?", "alerts@a.example"
_AUTHORITY = trustme.CA()


class MailServer:
    """``script`` maps RCPT, DATA or QUIT to the next replies, among which "stall" gives none."""

    def __init__(self, security="starttls", name="127.0.0.1", password=PASSWORD, **script):
        self.security, self.password, self.script = security, password, script
        self.logins, self.offered, self.accepted = [], [], []
        self._tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        _AUTHORITY.issue_cert(name).configure_cert(self._tls)

    def __enter__(self):
        started = threading.Event()
        self._thread = threading.Thread(target=asyncio.run, args=[self._serve(started)])
        self._thread.start()
        started.wait(10)
        return self

    def __exit__(self, *_):
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()

    async def _serve(self, started):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        tls = self._tls if self.security == "tls" else None
        server = await self._loop.create_server(self._session, "127.0.0.1", 0, ssl=tls)
        self.port = server.sockets[0].getsockname()[1]
        started.set()
        await self._stop.wait()
        server.close()

    def _session(self):
        return SMTP(
            self,
            hostname="mail.example",
            tls_context=self._tls if self.security == "starttls" else None,
            auth_require_tls=self.security == "starttls",
            authenticator=self._authenticate,
        )

    def trust(self, monkeypatch, folder):
        _AUTHORITY.cert_pem.write_to_path(folder / "authority.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(folder / "authority.pem"))

    def url(self, password=None):
        scheme = "smtps" if self.security == "tls" else "smtp"
        return f"{scheme}://{USER}:{password or self.password}@127.0.0.1:{self.port}"

    @property
    def settings(self):
        return {"smtp_url": self.url(), "mail_from": SENDER}

    @property
    def messages(self):
        return [parsed(each) for each in self.accepted]

    @property
    def subjects(self):
        return [message["Subject"] for message in self.messages]

    def _authenticate(self, _server, _session, _envelope, _mechanism, given):
        self.logins.append(password := given.password.decode())
        if (given.login.decode(), password) == (USER, self.password):
            return AuthResult(success=True)
        return AuthResult(success=False, handled=False, message=f"535 5.7.8 not {password!a}")

    async def _reply(self, command):
        reply = self.script[command].pop(0) if self.script.get(command) else "250 OK"
        if reply == "stall":
            await self._stop.wait()
        return reply

    async def handle_RCPT(self, _server, session, envelope, address, _options):
        if not session.authenticated:
            return "554 5.7.1 Relay access denied"
        if envelope.mail_from != SENDER:
            return "550 5.1.0 Sender address rejected"
        if address.startswith("nobody@"):
            return f"550 5.1.1 <{address}> is unknown"
        envelope.rcpt_tos.append(address)
        return await self._reply("RCPT")

    async def handle_MAIL(self, _server, _session, envelope, address, _options):
        envelope.mail_from = address
        return "553 5.7.1 Not your address" if address.startswith("stranger@") else "250 OK"

    async def handle_DATA(self, _server, _session, envelope):
        self.offered.append(envelope)
        if (reply := await self._reply("DATA")).startswith("250"):
            self.accepted.append(envelope)
        return reply

    async def handle_QUIT(self, *_):
        return await self._reply("QUIT")


def parsed(envelope):
    return email.message_from_bytes(envelope.content, policy=email.policy.default)
