"""The client for FRED's API, against a stand-in."""

import json
import logging
import traceback
from datetime import UTC, datetime
from itertools import pairwise
from types import SimpleNamespace

import httpx
import numpy as np
import pandas as pd
import pytest

from tests.support.fred_api import (
    KEY,
    FakeFred,
    answer_with,
    error_reply,
    invented_levels,
    out_of_quota,
)
from tests.support.loopback import Reply
from turnpoint import clock
from turnpoint.errors import InputError, SourceError
from turnpoint.settings import load_settings
from turnpoint.sources.fred_api import client
from turnpoint.sources.fred_api.client import GAP_SECONDS, MAX_PAGES, FredApi
from turnpoint.sources.fred_api.failures import (
    BadKeyError,
    QuotaError,
    UnknownSeriesError,
    UnreachableError,
)

LEVELS = invented_levels()


@pytest.fixture
def fred(monkeypatch):
    monkeypatch.setattr(client, "GAP_SECONDS", 0)
    with FakeFred() as server:
        server.publish(LEVELS, ["PAYEMS"])
        yield server


def page(*rows, **fields):
    observations = [{"date": day, "value": value} for day, value in rows]
    return answer_with({"count": len(rows), "offset": 0, "observations": observations} | fields)


def test_a_stamp_and_a_history_with_blanks(fred):
    frame = LEVELS.copy()
    frame.iloc[[0, 1, 50]] = np.nan
    fred.publish(frame, ["UNRATE"])
    api = fred.client()
    assert api.stamp("UNRATE") == "2020-04-05 07:45:02-05"
    expected = frame["UNRATE"].iloc[2:].rename(None)
    pd.testing.assert_series_equal(api.observations("UNRATE"), expected, check_exact=True)
    assert fred.requests[0].headers["user-agent"] == "turnpoint-tests"


def test_pages_are_joined_and_bounded(fred):
    whole = fred.client().observations("PAYEMS")
    fred.take_asked()
    fred.page_size = 50
    assert fred.client().observations("PAYEMS").equals(whole)
    assert len(fred.take_asked()) == 4
    fred.page_size = 1
    with pytest.raises(UnreachableError, match="pages"):
        fred.client().observations("PAYEMS")
    assert len(fred.asked) == MAX_PAGES


def test_a_bad_key_is_told_from_an_unknown_series(fred):
    with pytest.raises(BadKeyError):
        FredApi(fred.url, "wrong", "tests").stamp("PAYEMS")
    with pytest.raises(UnknownSeriesError, match="INDPRO"):
        fred.client().stamp("INDPRO")


@pytest.mark.parametrize(
    ("header", "seconds"),
    [("20", 20), ("Fri, 03 Apr 2020 12:01:30 GMT", 90), (None, None), ("soon", None)],
)
def test_out_of_quota_says_how_long_to_wait(fred, monkeypatch, header, seconds):
    monkeypatch.setattr(clock, "now", lambda: datetime(2020, 4, 3, 12, tzinfo=UTC))
    fred.outage = out_of_quota(header)
    with pytest.raises(QuotaError) as caught:
        fred.client().stamp("PAYEMS")
    assert caught.value.retry_after == seconds


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (Reply(503), "HTTP 503"),
        (error_reply(400, "Bad Request.  Variable limit is too large."), "HTTP 400"),
        (Reply(body=b"<html>Maintenance</html>"), "not a list of observations"),
        (Reply(body=b"[" * 100_000), "not a list of observations"),
        (Reply(body=b"{} ", fault="cut"), "cut short"),
        (Reply(fault="endless"), "larger than the limit"),
        (Reply(headers={"Content-Encoding": "gzip, gzip"}), "more than once"),
        (page(("2020-01-01", "inf")), "not a date and a number"),
        (page(("2020-13-01", "1")), "not a date and a number"),
        (page(count=3), "count does not match"),
        (page(("2020-01-01", "1"), count=2), "not the page"),
    ],
)
def test_faults_name_their_cause(fred, reply, words):
    fred.outage = reply
    with pytest.raises(UnreachableError, match=words):
        fred.client().observations("PAYEMS")


@pytest.mark.parametrize("fault", ["stall", "stall-body", "trickle", "trickle-headers"])
def test_a_slow_reply_is_cut_off(fred, fault, monkeypatch):
    monkeypatch.setattr(client, "REQUEST_SECONDS", 0.1)
    fred.outage = Reply(body=b"{}", fault=fault)
    with pytest.raises(UnreachableError, match=r"within 0\.1 s"):
        fred.client().stamp("PAYEMS")


@pytest.mark.parametrize(
    "reply", [page(), page(("2020-01-01", ".")), page(("2020-01-01", "1"), ("2020-04-01", "2"))]
)
def test_a_series_without_monthly_values_counts_as_unknown(fred, reply):
    fred.outage = reply
    with pytest.raises(UnknownSeriesError):
        fred.client().observations("PAYEMS")


def test_the_pace_is_inside_the_limit_and_a_look_has_a_deadline(fred, monkeypatch):
    pauses, sent = [], []
    monkeypatch.setattr(client, "GAP_SECONDS", GAP_SECONDS)
    monkeypatch.setattr(
        client, "time", SimpleNamespace(sleep=pauses.append, monotonic=lambda: sum(pauses))
    )
    for _ in range(3):
        api = fred.client()
        api.stamp("PAYEMS")
        sent.append(sum(pauses))
    assert all(later - earlier > 0.5 for earlier, later in pairwise(sent))
    pauses.append(300)
    with pytest.raises(UnreachableError, match="look did not finish within 300 s"):
        api.stamp("PAYEMS")
    assert len(fred.asked) == 3


def test_a_redirect_is_not_followed(fred):
    with FakeFred() as other:
        fred.outage = Reply(302, headers={"Location": f"{other.url}/series?api_key={KEY}"})
        with pytest.raises(UnreachableError, match="redirects are not followed"):
            fred.client().stamp("PAYEMS")
        assert other.requests == []


@pytest.mark.parametrize("method", ["stamp", "observations"])
@pytest.mark.parametrize(
    "reply",
    [
        error_reply(400, f"The value {KEY} for variable api_key is not registered."),
        error_reply(500, KEY),
        out_of_quota(KEY),
        Reply(302, headers={"Location": f"/moved?api_key={KEY}"}),
        Reply(302, headers={"Location": f"http://127.0.0.1:{KEY}/"}),
        Reply(headers={f"bad header {KEY}": KEY}),
        Reply(body=KEY.encode()),
        Reply(fault="hang-up"),
        answer_with({"seriess": [{"last_updated": KEY}]}),
        page(("2020-01-01", KEY)),
    ],
)
def test_the_key_is_in_no_error_or_log(fred, caplog, reply, method):
    caplog.set_level(logging.DEBUG)
    fred.outage = reply
    api = fred.client()
    with pytest.raises(SourceError) as caught:
        getattr(api, method)("PAYEMS")
    error = caught.value
    assert KEY in fred.requests[0].target
    assert (error.__cause__, error.__context__) == (None, None)
    assert KEY not in f"{error!r} {vars(error)} {traceback.format_exception(error)} {api!r}"
    assert KEY not in caplog.text


def test_unusable_settings_are_refused_without_being_quoted(fred):
    for url, key, words in [
        (f"{fred.url}?api_key={KEY}", KEY, "address"),
        ("127.0.0.1/fred", KEY, "address"),
        (fred.url, " ", "key"),
    ]:
        with pytest.raises(InputError, match=words) as caught:
            FredApi(url, key, "tests")
        assert KEY not in str(caught.value)
    with pytest.raises(InputError, match="USER_AGENT"):
        load_settings(user_agent="two\nlines")


def shape(value):
    if isinstance(value, dict):
        return [(name, shape(item)) for name, item in value.items()]
    return [shape(value[0])] if isinstance(value, list) else type(value)


@pytest.mark.parametrize(
    ("path", "file"), [("series", "series_info.json"), ("series/observations", "observations.json")]
)
def test_the_stand_in_answers_in_the_recorded_shape(fred, real_data, path, file):
    query = {"series_id": "PAYEMS", "api_key": KEY, "file_type": "json"}
    recorded = json.loads((real_data / "fred" / file).read_bytes())
    assert shape(httpx.get(f"{fred.url}/{path}", params=query).json()) == shape(recorded)


def test_the_recorded_replies_are_understood(fred, real_data):
    fred.outage = Reply(body=(real_data / "fred" / "series_info.json").read_bytes())
    assert fred.client().stamp("GDP") == "2024-10-30 07:54:01-05"
    fred.outage = Reply(body=(real_data / "fred" / "observations.json").read_bytes())
    with pytest.raises(UnknownSeriesError, match="monthly"):  # the recorded series is quarterly
        fred.client().observations("GDP")
