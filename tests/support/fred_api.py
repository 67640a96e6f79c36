"""A stand-in for FRED's API, on loopback.

with FakeFred() as fred:
    fred.publish(february)  # a Vintage, or a frame on monthly periods
    fred.publish(march, JOBS.series)
    fred.client().observations("PAYEMS")
"""

import json
import math
from datetime import datetime, timedelta
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

from tests.support.loopback import LoopbackServer, Reply
from tests.support.world import vintage_text
from turnpoint.files.tables import Vintage, read_vintage
from turnpoint.sources.fred_api.client import FredApi
from turnpoint.sources.fred_api.definitions import SERIES

KEY = "0f1e2d3c4b5a69788796a5b4c3d2e1f0"
JSON = {"Content-Type": "application/json; charset=UTF-8"}
_TODAY = {"realtime_start": "2026-01-02", "realtime_end": "2026-01-02"}


def answer_with(content, status=200, **headers):
    return Reply(status, json.dumps(content).encode(), JSON | headers)


def error_reply(status, message, **headers):
    return answer_with({"error_code": status, "error_message": message}, status, **headers)


def out_of_quota(retry_after=None):
    headers = {} if retry_after is None else {"Retry-After": retry_after}
    return error_reply(429, "Too Many Requests.  Exceeded Rate Limit", **headers)


BAD_KEY = error_reply(400, "Bad Request.  The value for variable api_key is not registered.")
NO_SUCH_SERIES = error_reply(400, "Bad Request.  The series does not exist.")


def invented_levels(last="2020-03", seed=0):
    """Unrelated positive series under the releases' names. A later `last` only adds months."""
    months = pd.period_range("2005-01", last, freq="M")
    growth = np.random.default_rng(seed).normal(0.001, 0.01, (len(months), len(SERIES)))
    return pd.DataFrame((100 * np.exp(growth.cumsum(axis=0))).round(3), months, list(SERIES))


def simulated(label, text=None):
    """The series of one of the world's vintages."""
    return read_vintage((text or vintage_text(label)).encode(), f"{label}.csv").frame


def as_vintage(frame):
    return Vintage(str(frame.index[-1] + 1), frame, dict.fromkeys(frame.columns, 5), ())


class FakeFred(LoopbackServer):
    """Set `outage` to a Reply for every request, or `faults[series]` for one series' values.

    `page_size` caps the observations in a reply. `asked` lists the requests.
    """

    def __init__(self, key=KEY):
        super().__init__()
        self.url = self.root + "/fred"
        self.key = key
        self.outage = None
        self.faults = {}
        self.page_size = 100_000
        self._rows = {}
        self._stamps = {}

    def client(self, **options):
        return FredApi(self.url, self.key, "turnpoint-tests", **options)

    def publish(self, source, series=SERIES, *, stamps=True, values=True):
        """Serve those of `series` that the source has, each up to its last value.

        With `values=False` only the stamps move, and with `stamps=False` only the values. A stamp
        is dated in the month after the last value, and at least a day after the one before.
        """
        frame = getattr(source, "frame", source)
        months = frame.index.astype(str).tolist()
        with self.changed:
            for name in (name for name in series if name in frame):
                column = frame[name].loc[: frame[name].last_valid_index()]
                if values:
                    self._rows[name] = [
                        (f"{month}-01", "." if math.isnan(value) else repr(value))
                        for month, value in zip(months, column.tolist(), strict=False)
                    ]
                if stamps or name not in self._stamps:
                    due = datetime.fromisoformat(f"{column.index[-1] + 1}-05 07:45:02-05:00")
                    before = self._stamps.get(name)
                    self._stamps[name] = max(due, before + timedelta(days=1)) if before else due

    def withdraw(self, *series):
        """Answer from now on that these series do not exist."""
        with self.changed:
            for name in series:
                del self._rows[name]

    @property
    def asked(self):
        """("series" or "observations", the series' name) for each request, in order."""
        return [(r.path.rpartition("/")[2], _query(r).get("series_id")) for r in self.requests]

    def take_asked(self):
        """`asked`, which then starts afresh."""
        with self.changed:
            asked = self.asked
            self.requests.clear()
        return asked

    def answer(self, request):
        query = _query(request)
        name = query.get("series_id")
        if self.outage is not None:
            return self.outage
        if request.path not in ("/fred/series", "/fred/series/observations"):
            return error_reply(404, "Not Found")
        if query.get("file_type") != "json":
            return Reply(body=b'<?xml version="1.0"?>', headers={"Content-Type": "text/xml"})
        if query.get("api_key") != self.key:
            return BAD_KEY
        if name not in self._rows:
            return NO_SUCH_SERIES
        if request.path == "/fred/series":
            return answer_with(self._about(name))
        return self.faults.get(name) or answer_with(self._page(name, query))

    def _about(self, name):
        about = {
            "id": name,
            **_TODAY,
            "title": name,
            "observation_start": self._rows[name][0][0],
            "observation_end": self._rows[name][-1][0],
            "frequency": "Monthly",
            "frequency_short": "M",
            "units": "Index",
            "units_short": "Index",
            "seasonal_adjustment": "Seasonally Adjusted",
            "seasonal_adjustment_short": "SA",
            "last_updated": str(self._stamps[name]).removesuffix(":00"),
            "popularity": 1,
            "notes": "",
        }
        return _TODAY | {"seriess": [about]}

    def _page(self, name, query):
        offset = int(query.get("offset", 0))
        limit = min(int(query.get("limit", self.page_size)), self.page_size)
        rows = self._rows[name][offset : offset + limit]
        return _TODAY | {
            "observation_start": "1600-01-01",
            "observation_end": "9999-12-31",
            "units": "lin",
            "output_type": 1,
            "file_type": "json",
            "order_by": "observation_date",
            "sort_order": "asc",
            "count": len(self._rows[name]),
            "offset": offset,
            "limit": limit,
            "observations": [_TODAY | {"date": day, "value": value} for day, value in rows],
        }


def _query(request):
    return dict(parse_qsl(urlsplit(request.target).query))
