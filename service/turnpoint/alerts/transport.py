"""One attempt to deliver one event over HTTP."""

import base64
import contextlib
import json
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from turnpoint import __version__
from turnpoint.alerts.formats import render
from turnpoint.alerts.guard import Resolver, checked_addresses, parse_url, system_resolver
from turnpoint.alerts.refusals import refusal_in
from turnpoint.alerts.signing import signature_headers
from turnpoint.errors import InputError
from turnpoint.outbound import Exchange, describe, start_of, status_words, tls_context

MAX_REPLY_BYTES = 64 * 1024
MAX_ADDRESSES = 4

# Discord asks for "DiscordBot (url, version)". The product's name stands in for an address.
_DISCORD_AGENT = f"DiscordBot (Turnpoint, {__version__})"


@dataclass(frozen=True)
class Attempt:
    ok: bool
    status: int | None
    error: str | None  # never holds the URL, a secret or anything the receiver wrote
    seconds: float
    retry_after: float | None = None
    gone: bool = False  # the receiver will take nothing more at this endpoint
    is_final: bool = False  # no retry of this message can work
    is_passing: bool = False  # a mail server's fault that may mend by itself
    step: str = ""  # where an exchange with a mail server failed, such as "login"


def send(
    *,
    url: str,
    kind: str,
    secrets: Sequence[str],
    message_id: str,
    event: Mapping[str, Any],
    allow_private: bool,
    resolver: Resolver = system_resolver,
    timeout: float,  # for everything, from resolving the name to the reply's last byte
) -> Attempt:
    """POST the event. Never raises, follows no redirect and uses no proxy."""
    started = time.monotonic()
    with Exchange(timeout) as exchange:
        try:
            target = parse_url(url)
            if kind == "discord":  # otherwise it answers before it has saved the message
                target = target.copy_set_param("wait", "true")
            headers, body = _message(target, kind, secrets, message_id, event)
            addresses = checked_addresses(
                target, allow_private=allow_private, resolver=resolver, seconds=timeout
            )
            response, reply = _post(target, addresses, headers, body, exchange, started + timeout)
            retry_after = _retry_after(response, reply)
        except Exception as failure:
            seconds = time.monotonic() - started
            if isinstance(failure, InputError):
                why = str(failure)
            elif isinstance(failure, httpx.HTTPError) and seconds >= timeout:
                why = f"timed out after {timeout:g} s"
            else:
                why = describe(failure)
            return Attempt(False, None, why, seconds)
    seconds = time.monotonic() - started
    status = response.status_code
    if response.is_success:
        return Attempt(True, status, None, seconds)
    why = status_words(status)
    if httpx.codes.is_redirect(status):
        why += ": redirects are not followed"
    if (refusal := refusal_in(kind, status, reply)) is None:
        return Attempt(False, status, why, seconds, retry_after)
    why += f": {refusal.advice}" if refusal.advice else ""
    return Attempt(False, status, why, seconds, gone=refusal.is_of_endpoint, is_final=True)


def _message(
    target: httpx.URL, kind: str, secrets: Sequence[str], message_id: str, event: Mapping[str, Any]
) -> tuple[dict[str, str], bytes]:
    try:
        body = json.dumps(render(kind, event), separators=(",", ":"), allow_nan=False)
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"the event cannot be written for {kind}: {error!r}") from None
    headers = {
        "Host": target.netloc.decode(),
        "User-Agent": _DISCORD_AGENT if kind == "discord" else f"Turnpoint/{__version__}",
        "Content-Type": "application/json",
        "Accept-Encoding": "identity",
        "webhook-id": message_id,
    }
    if target.userinfo:
        login = f"{target.username}:{target.password}".encode()
        headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"
    if kind == "standard":
        try:
            headers |= signature_headers(secrets, message_id, body)
        except Exception:  # the package's types for this vary with its version
            raise InputError("the webhook's secret is not valid: rotate it") from None
    return headers, body.encode()


def _post(
    target: httpx.URL,
    addresses: list[str],
    headers: dict[str, str],
    body: bytes,
    exchange: Exchange,
    deadline: float,
) -> tuple[httpx.Response, bytes]:
    """Connect to a checked address, never to the name, which may since point elsewhere.

    The name still goes in the Host header and to TLS, which checks the certificate against it.
    A bare transport has no redirects, proxies, cookies or .netrc to switch off.
    """
    untried = addresses[:MAX_ADDRESSES]
    with httpx.HTTPTransport(verify=tls_context()) as transport:
        while True:
            left = max(deadline - time.monotonic(), 0.001)
            extensions = {
                "sni_hostname": target.raw_host.decode().removesuffix("."),
                "timeout": httpx.Timeout(left, connect=left / len(untried)).as_dict(),
                "trace": exchange.trace,
            }
            url = target.copy_with(host=untried.pop(0))
            request = httpx.Request(
                "POST", url, headers=headers, content=body, extensions=extensions
            )
            try:
                response = transport.handle_request(request)
            except (httpx.ConnectError, httpx.ConnectTimeout):
                if not untried or exchange.expired:
                    raise
            else:
                with contextlib.closing(response):
                    return response, start_of(response.iter_raw(), MAX_REPLY_BYTES)


def _retry_after(response: httpx.Response, body: bytes) -> float | None:
    """The longest wait asked for: in the header, as seconds or a date, or in Discord's JSON."""
    header = response.headers.get("retry-after", "")
    waits = []
    with contextlib.suppress(ValueError):
        waits.append(float(header))
    with contextlib.suppress(ValueError, OverflowError):
        when = parsedate_to_datetime(header)
        waits.append((when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds())
    if response.status_code == 429:
        with contextlib.suppress(ValueError, TypeError, LookupError, OverflowError, RecursionError):
            waits.append(float(json.loads(body)["retry_after"]))
    return max((max(wait, 0.0) for wait in waits if math.isfinite(wait)), default=None)
