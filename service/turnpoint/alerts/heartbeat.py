"""Pinging a dead man's switch, which raises the alarm when the pings stop."""

import re

import httpx

from turnpoint.outbound import Exchange, describe, http_client, start_of, status_words
from turnpoint.sources.base import USER_AGENT
from turnpoint.sources.download import web_url
from turnpoint.threads import in_thread

TIMEOUT_SECONDS = 10.0
# healthchecks.io answers a ping that it ignores with 200, and `OK (not found)` or the like.
_IGNORED = re.compile(rb"\s*(OK \([a-z ]{1,40}\))", re.IGNORECASE)
_BODY_BYTES = 64


def ping(url: str, user_agent: str = USER_AGENT, seconds: float = TIMEOUT_SECONDS) -> str | None:
    """GET the URL. None if the ping counted, and otherwise the reason, which never quotes the URL.

    The URL is the operator's own, so it may be private, and the environment's proxies apply.
    """
    if (target := web_url(url.strip())) is None:
        return "the address is not a valid http or https URL"
    try:  # the system's resolver takes no time-out
        return in_thread(lambda: _get(target, user_agent, seconds), seconds, TimeoutError())
    except TimeoutError:
        return _late(seconds)


def _get(url: httpx.URL, user_agent: str, seconds: float) -> str | None:
    with Exchange(seconds) as exchange:
        try:
            with (
                http_client(seconds, user_agent) as client,
                client.stream("GET", url, extensions={"trace": exchange.trace}) as response,
            ):
                status = response.status_code
                body = start_of(response.iter_bytes(), _BODY_BYTES) if response.is_success else b""
        except Exception as error:  # a bad proxy setting too, whose own words may quote a password
            is_late = exchange.expired or isinstance(error, httpx.TimeoutException)
            return _late(seconds) if is_late else describe(error)
    if httpx.codes.is_redirect(status):  # perhaps to a login page, whose 200 would prove nothing
        return f"{status_words(status)}: redirects are not followed"
    if not httpx.codes.is_success(status):
        return status_words(status)
    ignored = _IGNORED.match(body)
    return f"the service ignored it, and answered '{ignored[1].decode()}'" if ignored else None


def _late(seconds: float) -> str:
    return f"timed out after {seconds:g} s"
