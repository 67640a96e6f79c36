import json

import pytest

from tests.support.loopback import Reply
from tests.support.site import NOT_OUT, FakeSite
from turnpoint.errors import SourceError
from turnpoint.sources.nber import fetch_cycles


def dates(*cycles):
    return Reply(body=json.dumps([{"peak": p, "trough": t} for p, t in cycles]).encode())


def fetched(reply):
    with FakeSite() as site:
        site.put("/old.json", Reply(302, headers={"Location": "/dates.json"}))
        site.put("/dates.json", reply)
        cycles = fetch_cycles(site.root + "/old.json", "Watcher/1")
    assert [request.headers["user-agent"] for request in site.requests] == ["Watcher/1"] * 2
    return cycles


@pytest.mark.parametrize("unended", ["", None])
def test_cycles_come_as_months_without_the_peakless_first_row(unended):
    reply = dates(("", "1854-12-01"), ("2020-02-01", "2020-04-01"), ("2031-05-01", unended))
    assert fetched(reply) == [("2020-02", "2020-04"), ("2031-05", None)]


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (NOT_OUT, "web page"),
        (Reply(404), "not found"),
        (Reply(403), "403.*TURNPOINT_CHRONOLOGY_FILE"),
        (Reply(502), "502"),
        (Reply(body=b"[1, 2, 3]", fault="cut"), "cut short"),
        (Reply(fault="endless"), "limit"),
        (Reply(body=b"\xff["), "not JSON"),
        (Reply(body=b"[" * 100_000), "not JSON"),
        (Reply(body=b'{"peak": "2020-02-01"}'), "not a list"),
        (dates(("", "1854-12-01")), "no recession"),
        (dates(("2020-13-01", "")), "not a date"),
        (dates((2020, "")), "not a date"),
        (dates(("2020-04-01", "2020-02-01")), "2020-02 is not after its peak"),
        (dates(("2020-02-01", "2020-04-01"), ("2007-12-01", "2009-06-01")), "2007-12 is not"),
        (dates(("2007-12-01", ""), ("2020-02-01", "2020-04-01")), "2007-12 has no trough"),
        (dates(("2007-12-01", "2009-06-01"), ("", "2020-04-01")), "row 2 has no peak"),
    ],
)
def test_anything_else_is_a_source_error(reply, words):
    with pytest.raises(SourceError, match=words):
        fetched(reply)
