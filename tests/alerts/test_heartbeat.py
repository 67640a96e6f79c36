import logging

import pytest

from tests.support.loopback import Reply
from tests.support.receiver import Receiver
from turnpoint.alerts.heartbeat import ping


@pytest.fixture(autouse=True)
def _no_ambient_proxy(monkeypatch):
    for name in ("http_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (Reply(200, fault="endless"), None),
        (Reply(200, b"OK"), None),
        (Reply(200, b"OK (not found)"), "the service ignored it, and answered 'OK (not found)'"),
        (
            Reply(200, b"OK (rate limited)\n"),
            "the service ignored it, and answered 'OK (rate limited)'",
        ),
        (Reply(200, b"OK (see /hooks/T0KEN-in-path)"), None),
        (Reply(200, b"accepted", fault="cut"), None),
        (Reply(404, b"T0KEN"), "HTTP 404 Not Found"),
        (Reply(302, headers={"Location": "/login"}), "HTTP 302 Found: redirects are not followed"),
        (Reply(fault="hang-up"), "the reply was cut short or malformed"),
    ],
)
def test_one_get_whose_url_is_in_no_log_or_reason(reply, reason, caplog):
    caplog.set_level(logging.DEBUG)
    with Receiver(reply) as switch:
        assert ping(switch.url, "Watcher/1") == reason
    assert [(r.method, r.headers["user-agent"]) for r in switch.requests] == [("GET", "Watcher/1")]
    assert "T0KEN" not in caplog.text


@pytest.mark.parametrize("fault", ["stall", "trickle-headers"])
def test_a_ping_has_a_deadline(fault):
    with Receiver(Reply(fault=fault)) as switch:
        assert ping(switch.url, seconds=0.2) == "timed out after 0.2 s"


def test_a_ping_goes_through_the_proxy(monkeypatch):
    with Receiver() as proxy, Receiver() as switch:
        monkeypatch.setenv("HTTP_PROXY", proxy.root)
        assert ping(switch.url) is None
    assert ([request.target for request in proxy.requests], switch.requests) == ([switch.url], [])


def test_an_address_that_is_no_url():
    assert ping("T0KEN") == "the address is not a valid http or https URL"
