"""Requests to FRED's API: paced, bounded in time and size, and silent about the key."""

import math
import time
from collections.abc import Callable

import httpx

from regimefactor.cycle.months import shift
from turnpoint.errors import InputError
from turnpoint.outbound import Exchange, describe, tls_context
from turnpoint.sources import limits
from turnpoint.sources.download import web_url
from turnpoint.sources.fred_api.failures import StoppedError, UnknownSeriesError
from turnpoint.sources.fred_api.history import History, history_of
from turnpoint.sources.fred_api.replies import read_page, read_stamp, refusal, unreachable

GAP_SECONDS = 0.55  # between requests, of which FRED allows 2 a second and 120 a minute
REQUEST_SECONDS = 20.0
LOOK_SECONDS = 120.0  # every series takes 41 requests, and 22 s of pauses
MAX_REPLY_BYTES = 4 * limits.MEGABYTE  # a century of months is about 120 kB
PAGE_SIZE = 100_000  # FRED's largest
MAX_PAGES = 20


class FredApi:
    """A client for one thread. ``url`` is the part of the address before ``/series``.

    Keep one for as long as the key is in use: the pace is kept from one look to the next.
    """

    def __init__(
        self,
        url: str,
        key: str,
        user_agent: str,
        *,
        request_seconds: float = REQUEST_SECONDS,
        look_seconds: float = LOOK_SECONDS,
        pause: Callable[[float], object] = time.sleep,
        timer: Callable[[], float] = time.monotonic,
    ) -> None:
        if web_url(url) is None or "?" in url or "#" in url:
            raise InputError("the address of FRED's API must be an http(s) URL without a query")
        if not key.strip():
            raise InputError("the key for FRED's API is empty")
        if not (user_agent.strip() and user_agent.isascii() and user_agent.isprintable()):
            raise InputError("the user agent must be one line of ASCII text")
        self._url, self._key, self._user_agent = url.rstrip("/"), key.strip(), user_agent.strip()
        self._request_seconds, self._look_seconds = request_seconds, look_seconds
        self._pause, self._timer = pause, timer
        self._free_at = -math.inf
        self._deadline = math.inf
        self._should_stop: Callable[[], bool] | None = None

    def begin_look(self, should_stop: Callable[[], bool] | None = None) -> None:
        """Set the deadline for the requests to come. ``should_stop`` is asked before each."""
        self._deadline = self._timer() + self._look_seconds
        self._should_stop = should_stop

    def stamp(self, series: str) -> str:
        """When FRED last updated the series, as it writes it: ``2024-10-30 07:54:01-05``."""
        return read_stamp(self._get("series", series), series)

    def history(self, series: str, stamp: str | None = None) -> History:
        """Every month of the series, marked with ``stamp``."""
        days, values = self._observations(series)
        is_monthly = all(day == f"{shift(days[0], step)}-01" for step, day in enumerate(days))
        history = history_of(series, days[0][:7], values, stamp) if days and is_monthly else None
        if history is None:
            raise UnknownSeriesError(f"FRED has no unbroken run of monthly values for {series}")
        return history

    def _observations(self, series: str) -> tuple[list[str], list[float]]:
        days: list[str] = []
        values: list[float] = []
        counts = set()
        for _ in range(MAX_PAGES):
            body = self._get("series/observations", series, offset=len(days), limit=PAGE_SIZE)
            page = read_page(body, series, len(days))
            days += page.days
            values += page.values
            counts.add(page.count)
            if len(counts) > 1:
                raise unreachable(series, "the series changed between two pages")
            if len(days) == page.count:
                return days, values
            if not page.days or len(days) > page.count:
                raise unreachable(series, "the reply's count does not match its observations")
        raise unreachable(series, f"the reply runs to more than {MAX_PAGES} pages")

    def _get(self, path: str, series: str, **paging: int) -> bytes:
        if (wait := self._free_at - self._timer()) > 0:
            self._pause(wait)
        if self._should_stop is not None and self._should_stop():
            raise StoppedError("the look at FRED's API was stopped")
        seconds = min(self._request_seconds, self._deadline - self._timer())
        late = f"the look did not finish within {self._look_seconds:g} s"
        if seconds <= 0:
            raise unreachable(series, late)
        if seconds == self._request_seconds:
            late = f"the request did not finish within {seconds:g} s"
        query = {"series_id": series, "api_key": self._key, "file_type": "json"}
        query |= {name: str(number) for name, number in paging.items()}
        fault = None
        with Exchange(seconds) as exchange:
            try:
                response, body = self._send(path, query, series, seconds, exchange)
            except (httpx.HTTPError, httpx.InvalidURL, ValueError, OSError) as error:
                # Raised below: here even `from None` would keep the URL in `__context__`.
                fault = late if isinstance(error, httpx.ReadTimeout) else describe(error)
            finally:
                self._free_at = self._timer() + GAP_SECONDS
            if exchange.expired:
                fault = late
        if fault is not None:
            raise unreachable(series, fault)
        if response.status_code != 200:
            retry_after = response.headers.get("retry-after", "")
            raise refusal(response.status_code, body, retry_after, series)
        return body

    def _send(
        self, path: str, query: dict[str, str], series: str, seconds: float, within: Exchange
    ) -> tuple[httpx.Response, bytes]:
        # A connection for each request, since an Exchange cuts only those opened inside it.
        with (
            httpx.Client(timeout=seconds, verify=tls_context(), follow_redirects=False) as client,
            client.stream(
                "GET",
                f"{self._url}/{path}",
                params=query,
                headers={"User-Agent": self._user_agent},
                extensions={"trace": within.trace},
            ) as response,
        ):
            if "," in response.headers.get("content-encoding", ""):  # its size has no bound
                raise unreachable(series, "the reply is compressed more than once")
            body = bytearray()
            for chunk in response.iter_bytes():
                body += chunk
                if len(body) > MAX_REPLY_BYTES:
                    size = MAX_REPLY_BYTES / limits.MEGABYTE
                    raise unreachable(series, f"the reply is larger than the limit of {size:g} MB")
        return response, bytes(body)
