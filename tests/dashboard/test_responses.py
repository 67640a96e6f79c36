"""Statuses and headers, over HTTP."""

import html
import re

import pytest

from turnpoint.dashboard.choices import RANGES, VIEWS


@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_the_policy_allows_nothing_inline_or_from_another_host(site, method):
    for address in ("/", "/?view=wrong"):
        policy = site.request(method, address).headers["content-security-policy"]
        assert "default-src 'none'" in policy
        sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
        assert sources == {"'none'", "'self'"}


def test_every_link_and_file_is_relative_and_answers(site):
    page = site.get("/?as_of=2020-05&range=2y").text
    addresses = {html.unescape(a) for a in re.findall(r'(?:href|src|action)="([^"#]+)', page)}
    assert len(addresses) > 20
    for address in addresses:
        assert re.match(r"\./|static/|v1/", address)
        assert site.get(address).status_code == 200, address


def test_a_file_is_kept_only_under_its_own_version(site):
    address = re.search(r'static/chart\.js[^"]+', site.get("/").text)[0]
    assert "immutable" in site.get(address).headers["cache-control"]
    assert site.get("/static/chart.js?v=other").headers["cache-control"] == "no-cache"
    for name in ("absent.css", "..%2Froutes.py"):
        assert site.get(f"/static/{name}").status_code == 404


@pytest.mark.parametrize("view", VIEWS)
def test_every_range_of_the_shortest_record_is_drawn(site, view):
    for name in RANGES:
        choices = {"monitor": "abroad", "as_of": "2019-12", "view": view, "range": name}
        assert site.get("/", params=choices).text.count("<tr data-at") == 1


def test_an_unchanged_page_is_not_sent_again(site):
    known = {"If-None-Match": site.get("/").headers["etag"]}
    assert site.get("/", headers=known).status_code == 304
    assert site.get("/?view=smoothed", headers=known).status_code == 200


def test_empty_and_unknown_parameters_mean_the_defaults(site):
    assert site.get("/?as_of=&monitor=&view=&range=&utm=1").text == site.get("/").text


@pytest.mark.parametrize(
    ("query", "status", "cause"),
    [
        ("view=raw", 422, "choose from first, filtered, smoothed"),
        ("range=3y", 422, "choose from all, 20y"),
        ("as_of=2020-13", 422, "write YYYY-MM"),
        ("as_of=2020-05%0A", 422, "write YYYY-MM"),
        ("as_of=1990-01", 404, "the oldest is 2019-12"),
        ("monitor=%00%ff", 404, "choose from main, abroad"),
        ("monitor=<b>bold</b>", 404, "&lt;b&gt;bold&lt;/b&gt;"),
    ],
)
def test_a_bad_parameter_gives_a_page_with_the_cause(site, query, status, cause):
    reply = site.get(f"/?{query}")
    assert (reply.status_code, reply.headers["content-type"][:9]) == (status, "text/html")
    assert cause in reply.text
    assert "<b>" not in reply.text
    assert "refresh" not in reply.headers


def test_a_failed_poll_is_the_reason_for_waiting(empty, serve):
    client = serve(empty.installation)
    assert "<code>turnpoint update</code>" in client.get("/").text
    empty.poll()
    reply = client.get("/")
    assert (reply.status_code, reply.headers["refresh"]) == (503, "3")
    assert "The last poll failed" in reply.text
    assert "<progress" not in reply.text


def test_an_unexpected_error_is_logged_and_not_shown(site, monkeypatch, caplog):
    monkeypatch.setattr("turnpoint.dashboard.content.scorecard", lambda _: {}["a-private-detail"])
    reply = site.get("/?as_of=2021-01")
    assert (reply.status_code, reply.headers["content-type"][:9]) == (500, "text/html")
    assert "a-private-detail" in caplog.text
    assert "a-private-detail" not in reply.text


def test_a_database_that_is_down_gives_a_page_that_keeps_trying(empty, serve):
    client, database = serve(empty.installation), empty.installation.database
    database.close()
    database.file.unlink()
    database.file.mkdir()
    reply = client.get("/")
    assert (reply.status_code, reply.headers["refresh"]) == (503, "3")
    assert "<h1>The database cannot be reached</h1>" in reply.text
    assert database.file.name not in reply.text
