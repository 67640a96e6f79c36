"""Downloading with limits on size and time. A file that is not out yet is not an error."""

import io
import re
from dataclasses import dataclass
from typing import IO

import httpx

from turnpoint.errors import SourceError
from turnpoint.outbound import Exchange, describe, http_client, status_words
from turnpoint.sources import limits

BY_HAND = (
    "The site may be turning programs away: download the files in a browser and pass their folder "
    "as --source or TURNPOINT_SOURCE, or put your contact address in TURNPOINT_USER_AGENT"
)

_HEAD_BYTES = 1024
_ZIP_MAGIC = b"PK"
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*<[!?a-z]", re.IGNORECASE)


@dataclass(frozen=True)
class Download:
    url: httpx.URL  # after redirects
    is_html: bool


def web_url(text: str, base: httpx.URL | None = None) -> httpx.URL | None:
    """`text` as an absolute http or https URL, or None if it is not one."""
    try:
        url = base.join(text) if base else httpx.URL(text)
        # httpx escapes what cannot be in a host name, where it might have refused it.
        return url if url.scheme in ("http", "https") and url.host and "%" not in url.host else None
    except (httpx.InvalidURL, ValueError):
        return None


def shown(url: httpx.URL | str) -> str:
    """A URL without the parts that may hold credentials."""
    return str(httpx.URL(url).copy_with(userinfo=b"", query=None, fragment=None))


def fetch(url: str, user_agent: str, by_hand: str = BY_HAND) -> bytes | None:
    """A file's bytes, or None for 404 and for the page that the site sends in place of one."""
    body = io.BytesIO()
    reply = download(url, body, user_agent, by_hand=by_hand)
    return None if reply is None or reply.is_html else body.getvalue()


def fetch_linked(url: str, user_agent: str) -> bytes:
    """The bytes of a file that a page links to, and which therefore ought to be there."""
    if (body := fetch(url, user_agent)) is None:
        raise dead_link(url)
    return body


def dead_link(url: httpx.URL | str) -> SourceError:
    return SourceError(
        f"the page links to {shown(url)}, which is not there or gives a web page in its place. "
        "If a browser can download it, pass its folder as --source"
    )


def download(
    url: str,
    into: IO[bytes],
    user_agent: str,
    *,
    may_be_archive: bool = False,
    by_hand: str = BY_HAND,
) -> Download | None:
    """Write the body at `url` to `into`; None when the server says there is nothing there.

    `by_hand` is the advice after a hang or a 403, which is how bot protection shows.
    """
    seconds = limits.ARCHIVE_SECONDS if may_be_archive else limits.FILE_SECONDS
    late = f"it did not finish within {seconds:g} s. {by_hand}"
    with Exchange(seconds) as exchange:
        try:
            with http_client(min(limits.STALL_SECONDS, seconds), user_agent) as client:
                request = client.build_request("GET", url, extensions={"trace": exchange.trace})
                response = _follow(client, request, url)
                if response.status_code == 403:
                    raise _failed(url, f"{status_words(403)}. {by_hand}")
                reply = _save(response, into, url, may_be_archive)
        except httpx.TimeoutException as error:
            stalled = f"{describe(error)}. {by_hand}"
            raise _failed(url, late if exchange.expired else stalled) from None
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            raise _failed(url, late if exchange.expired else describe(error)) from None
        except OSError as error:  # a full disk, an unreadable certificate bundle
            raise _failed(url, error.strerror or describe(error)) from None
        if exchange.expired:
            raise _failed(url, late)
    return reply


def _follow(client: httpx.Client, request: httpx.Request, url: str) -> httpx.Response:
    # Not left to httpx, which reads a redirect's whole body into memory.
    for _ in range(limits.MAX_REDIRECTS + 1):
        response = client.send(request, stream=True)
        if response.next_request is None:
            return response
        response.close()
        request = response.next_request
    raise _failed(url, f"it redirects more than {limits.MAX_REDIRECTS} times")


def _save(
    response: httpx.Response, into: IO[bytes], url: str, may_be_archive: bool
) -> Download | None:
    if response.status_code in (404, 410):
        return None
    if response.status_code != 200:
        raise _failed(url, status_words(response.status_code))
    if "," in response.headers.get("content-encoding", ""):
        raise _failed(url, "the reply is compressed more than once")  # its size has no bound
    what = shown(url)
    stated = int(response.headers.get("content-length", 0))
    limit = limits.MAX_ARCHIVE_BYTES if may_be_archive else limits.MAX_FILE_BYTES
    limits.check_size(stated, limit, what)
    head, size = b"", 0
    for chunk in response.iter_bytes():
        head += chunk[: _HEAD_BYTES - len(head)]
        if not _ZIP_MAGIC.startswith(head[:2]):
            limit = limits.MAX_FILE_BYTES
        size += len(chunk)
        limits.check_size(max(size, stated), limit, what)
        into.write(chunk)
    return Download(response.url, _is_html(head, response.headers.get("content-type", "")))


def _is_html(head: bytes, content_type: str) -> bool:
    """Whether the reply is a web page. Its bytes count first, since servers mislabel content."""
    if _MARKUP.match(head):
        return True
    is_data = head.startswith(_ZIP_MAGIC) or re.match(rb"[^\n<]*[,;\t]", head)
    return "html" in content_type.lower() and not is_data


def _failed(url: str, why: str) -> SourceError:
    return SourceError(f"cannot download {shown(url)}: {why}")
