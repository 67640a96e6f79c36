"""Helpers that give an outbound request a total deadline, and keep its URL out of the logs."""

import contextlib
import logging
import os
import socket
import ssl
import threading
from collections.abc import Iterable
from contextvars import ContextVar
from functools import cache
from typing import Any, Self

import httpx

_in_exchange: ContextVar[bool] = ContextVar("in_exchange", default=False)

# httpx logs each URL, and httpcore each reply's headers, which may repeat it. A logger's filter
# does not see its children's records, so each is named.
for _name in (
    "httpx",
    "httpcore.connection",
    "httpcore.http11",
    "httpcore.proxy",
    "httpcore.socks",
):
    logging.getLogger(_name).addFilter(lambda _: not _in_exchange.get())


class Exchange:
    """Cuts the connections opened inside it after `seconds`, and mutes httpx's logs meanwhile.

    httpx times each read alone, so a peer that sends a byte now and then, even of its headers,
    could hold a request for ever. Pass `extensions={"trace": exchange.trace}` with each request.
    A cut can look like the end of a body: ask `expired` before trusting one.
    """

    def __init__(self, seconds: float) -> None:
        self.expired = False
        self._sockets: list[socket.socket] = []
        self._lock = threading.Lock()
        self._timer = threading.Timer(seconds, self._expire)
        self._timer.daemon = True

    def __enter__(self) -> Self:
        self._timer.start()
        self._token = _in_exchange.set(True)
        return self

    def __exit__(self, *_: object) -> None:
        _in_exchange.reset(self._token)
        self._timer.cancel()
        with self._lock:
            while self._sockets:
                self._sockets.pop().close()

    def trace(self, event: str, info: dict[str, Any]) -> None:
        if event.endswith(".connect_tcp.complete"):
            self.watch(info["return_value"].get_extra_info("socket"))

    def watch(self, connection: socket.socket) -> None:
        with self._lock:
            # A duplicate, because starting TLS detaches the original from its descriptor.
            self._sockets.append(connection.dup())
        if self.expired:
            self._expire()

    def _expire(self) -> None:
        with self._lock:
            self.expired = True
            for connection in self._sockets:
                with contextlib.suppress(OSError):
                    connection.shutdown(socket.SHUT_RDWR)


class ProxySettingError(httpx.ProxyError):
    """The environment names a proxy that httpx cannot use."""


def http_client(seconds: float, user_agent: str) -> httpx.Client:
    """A client that honours the environment's proxies and follows no redirect."""
    headers, verify = {"User-Agent": user_agent}, tls_context()
    try:
        return httpx.Client(headers=headers, timeout=seconds, verify=verify)
    except (ImportError, ValueError, httpx.InvalidURL):  # their words may quote a password
        pass
    raise ProxySettingError("")


def tls_context() -> ssl.SSLContext:
    """Load httpx's trusted certificates once, since loading takes longer than most requests."""
    return _tls_context(os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR"))


@cache
def _tls_context(*_settings: str | None) -> ssl.SSLContext:
    return httpx.create_ssl_context()


def describe(error: BaseException) -> str:
    """Why a request failed, in fixed words: an exception's own text may quote the URL."""
    cause: BaseException | None = error
    while cause is not None:
        for kind, words in _SYSTEM_CAUSES:
            if isinstance(cause, kind):
                return words
        cause = cause.__cause__ or cause.__context__
    for kind, words in _HTTP_CAUSES:
        if isinstance(error, kind):
            return words
    return f"the request failed ({type(error).__name__})"


def start_of(chunks: Iterable[bytes], size: int) -> bytes:
    """The start of a reply. Its status is the verdict, so a body that fails changes nothing."""
    body = b""
    with contextlib.suppress(httpx.HTTPError):
        for chunk in chunks:
            if len(body := body + chunk) >= size:
                break
    return body


def status_words(status: int) -> str:
    """`HTTP 403 Forbidden`, with the standard phrase in place of the peer's own."""
    return f"HTTP {status} {httpx.codes.get_reason_phrase(status)}".rstrip()


_SYSTEM_CAUSES: tuple[tuple[type[BaseException], str], ...] = (
    (ssl.SSLCertVerificationError, "the TLS certificate is not trusted or is for another host"),
    (ssl.SSLError, "the TLS connection failed"),
    (socket.gaierror, "the host name does not resolve"),
    (ConnectionRefusedError, "the connection was refused"),
)
_HTTP_CAUSES: tuple[tuple[type[BaseException], str], ...] = (
    (
        ProxySettingError,
        "the proxy settings cannot be used. HTTPS_PROXY, HTTP_PROXY and ALL_PROXY must each be "
        "unset or an http or https address; for a socks5 one, run pip install 'httpx[socks]'",
    ),
    (httpx.ConnectTimeout, "connecting timed out"),
    (httpx.TimeoutException, "the server stalled and the request timed out"),
    (httpx.ConnectError, "no connection could be made"),
    (httpx.ProxyError, "the proxy refused the request"),
    (httpx.RemoteProtocolError, "the reply was cut short or malformed"),
    (httpx.NetworkError, "the connection was cut short"),
    (httpx.DecodingError, "the reply's compression is damaged"),
    (httpx.UnsupportedProtocol, "the address is not http or https"),
    (httpx.InvalidURL, "the address is not a valid URL"),
)
