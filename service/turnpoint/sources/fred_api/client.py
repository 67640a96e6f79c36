"""Requests to FRED's API. They are paced and bounded, and no error or log shows the key."""

import time
from collections.abc import Callable

import httpx
import numpy as np
import pandas as pd

from turnpoint.errors import InputError
from turnpoint.outbound import Exchange, describe, http_client
from turnpoint.sources import limits
from turnpoint.sources.download import web_url
from turnpoint.sources.fred_api.failures import StoppedError, UnknownSeriesError
from turnpoint.sources.fred_api.replies import read_page, read_stamp, refusal, unreachable

GAP_SECONDS = 0.55  # before each request, since FRED allows 2 a second and 120 a minute
REQUEST_SECONDS = 20.0
LOOK_SECONDS = 300.0  # a download takes 41 requests, and 23 s of pauses
MAX_REPLY_BYTES = 4 * limits.MEGABYTE  # a century of months is about 120 kB
PAGE_SIZE = 100_000  # FRED's largest
MAX_PAGES = 20


class FredApi:
    """A client for one check for releases. ``url`` is the address up to ``/series``."""

    def __init__(
        self, url: str, key: str, user_agent: str, should_stop: Callable[[], bool] = bool
    ) -> None:
        if web_url(url) is None or "?" in url or "#" in url:
            raise InputError("the address of FRED's API must be an http(s) URL without a query")
        if not key.strip():
            raise InputError("the key for FRED's API is empty")
        self._url, self._key, self._user_agent = url.rstrip("/"), key.strip(), user_agent.strip()
        self._should_stop = should_stop
        self._deadline = time.monotonic() + LOOK_SECONDS

    def stamp(self, series: str) -> str:
        """When FRED last updated the series, as it writes it: ``2024-10-30 07:54:01-05``."""
        return read_stamp(self._get("series", series), series)

    def observations(self, series: str) -> pd.Series:
        """Every month of the series, from its first value to its last."""
        if rows := self._rows(series):
            days, values = zip(*rows, strict=True)
            found = pd.Series(values, pd.period_range(days[0][:7], periods=len(days), freq="M"))
            firsts = (np.datetime64(days[0][:7]) + np.arange(len(days))).astype("datetime64[D]")
            if found.count() and list(days) == firsts.astype(str).tolist():
                return found.loc[found.first_valid_index() : found.last_valid_index()]
        raise UnknownSeriesError(f"FRED has no unbroken run of monthly values for {series}")

    def _rows(self, series: str) -> list[tuple[str, float]]:
        rows, counts = list[tuple[str, float]](), set()
        for _ in range(MAX_PAGES):
            body = self._get("series/observations", series, offset=len(rows), limit=PAGE_SIZE)
            count, page = read_page(body, series, len(rows))
            rows += page
            counts.add(count)
            if len(counts) > 1:
                raise unreachable(series, "the series changed between two pages")
            if len(rows) == count:
                return rows
            if not page or len(rows) > count:
                raise unreachable(series, "the reply's count does not match its observations")
        raise unreachable(series, f"the reply runs to more than {MAX_PAGES} pages")

    def _get(self, path: str, series: str, **paging: int) -> bytes:
        time.sleep(GAP_SECONDS)
        if self._should_stop():
            raise StoppedError("the look at FRED's API was stopped")
        if time.monotonic() > self._deadline:
            raise unreachable(series, f"the look did not finish within {LOOK_SECONDS:g} s")
        late = f"the request did not finish within {REQUEST_SECONDS:g} s"
        query = {"series_id": series, "api_key": self._key, "file_type": "json"}
        query |= {name: str(number) for name, number in paging.items()}
        fault = None
        with Exchange(REQUEST_SECONDS) as exchange:
            try:
                response, body = self._send(path, query, series, exchange)
            except (httpx.HTTPError, httpx.InvalidURL, ValueError, OSError) as error:
                # Raised below: here even `from None` would keep the URL in `__context__`.
                fault = late if isinstance(error, httpx.ReadTimeout) else describe(error)
            if exchange.expired:
                fault = late
        if fault is not None:
            raise unreachable(series, fault)
        if response.status_code != 200:
            retry_after = response.headers.get("retry-after", "")
            raise refusal(response.status_code, body, retry_after, series)
        return body

    def _send(
        self, path: str, query: dict[str, str], series: str, within: Exchange
    ) -> tuple[httpx.Response, bytes]:
        # A connection for each request, since an Exchange cuts only those opened inside it.
        with (
            http_client(REQUEST_SECONDS, self._user_agent) as client,
            client.stream(
                "GET", f"{self._url}/{path}", params=query, extensions={"trace": within.trace}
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
