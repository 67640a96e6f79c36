"""What uptime monitors, browsers, proxies and clients with a typo expect of any route."""

import re
from dataclasses import replace

import pytest
from fastapi.testclient import TestClient

from tests.support.processes import TOKEN
from tests.support.world import World
from turnpoint.api.app import create_app
from turnpoint.settings import load_settings

FRIEND = {"Origin": "https://friend.example"}
OPERATOR = {"Authorization": f"Bearer {TOKEN}"}


@pytest.fixture(scope="module")
def client_with(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manners")
    with World(folder, admin_token=TOKEN) as world:
        world.poll("2020-03")
        world.poll("2020-04", "2020-05")

        def make(**more):
            installation = replace(
                world.installation, settings=load_settings(**world.settings, **more)
            )
            app = create_app(installation)
            return TestClient(app, follow_redirects=False, raise_server_exceptions=False)

        yield make


@pytest.fixture(scope="module")
def client(client_with):
    return client_with(cors_origins="https://Friend.example:443/, http://localhost:3000")


def test_head_gives_the_status_and_headers_of_every_get(client):
    described = [
        path for path, methods in client.app.openapi()["paths"].items() if "get" in methods
    ]
    for path in [*described, "/", "/docs", "/openapi.json", "/static/page.css", "/nowhere"]:
        address = re.sub(r"\{\w+\}", "1", path)
        got, head = (client.request(each, address, headers=OPERATOR) for each in ("GET", "HEAD"))
        assert (head.status_code, head.content) == (got.status_code, b""), path
        assert head.headers == got.headers or path == "/metrics"
    assert client.head("/v1/webhooks").status_code == 401


@pytest.mark.parametrize("path", ["/v1/current", "/v1/events", "/v1/runs/1"])
def test_if_none_match_takes_a_star_a_list_and_weak_tags(client, path):
    tag = client.get(path).headers["etag"]
    for held in ("*", tag, f"W/{tag}", f'"other", W/{tag} ,"more"'):
        for method in ("GET", "HEAD"):
            reply = client.request(method, path, headers={"If-None-Match": held})
            assert (reply.status_code, reply.headers["etag"], reply.content) == (304, tag, b"")
    for held in ('"other"', '"*"', f"x{tag}"):
        assert client.get(path, headers={"If-None-Match": held}).status_code == 200
    assert client.get(f"{path}?as_of=no", headers={"If-None-Match": "*"}).status_code == 422


def test_a_listed_origin_reads_public_answers_and_errors(client, monkeypatch):
    monkeypatch.setattr("turnpoint.api.readings.scorecard", lambda _: 1 / 0)
    for path, more, status in [
        ("/v1/current", {}, 200),
        ("/v1/current", {"If-None-Match": "*"}, 304),
        ("/v1/current?as_of=no", {}, 422),
        ("/v2", {}, 404),
        ("/v1/scorecard?as_of=2020-04&x=1", {}, 500),
    ]:
        reply = client.get(path, headers=FRIEND | more)
        assert reply.status_code == status
        assert reply.headers["access-control-allow-origin"] == FRIEND["Origin"]
        assert "ETag" in reply.headers["access-control-expose-headers"]
    stranger = client.get("/v1/current", headers={"Origin": "https://stranger.example"})
    assert "access-control-allow-origin" not in stranger.headers
    assert stranger.headers["vary"] == "Origin"


@pytest.mark.parametrize("names", ["Pragma", "cache-control,expires,x-requested-with,traceparent"])
def test_a_preflight_may_name_any_header(client, names):
    asking = {"Access-Control-Request-Method": "GET", "Access-Control-Request-Headers": names}
    reply = client.options("/v1/current", headers=FRIEND | asking)
    assert (reply.status_code, reply.headers["access-control-allow-headers"]) == (200, names)
    assert "access-control-allow-credentials" not in reply.headers


def test_operator_routes_are_never_shared_and_by_default_none_is(client_with):
    anyone = client_with(cors_origins="*")
    for method, path, allowed in [
        ("GET", "/v1/vintages", "*"),
        ("POST", "/v1/vintages", None),
        ("GET", "/v1/webhooks", None),
        ("GET", "/v1/refits/1", None),
    ]:
        asking = {"Access-Control-Request-Method": method}
        asking["Access-Control-Request-Headers"] = "if-none-match"
        preflight = anyone.options(path, headers=FRIEND | asking)
        assert preflight.is_success == bool(allowed)
        for reply in (preflight, anyone.request(method, path, headers=FRIEND | OPERATOR)):
            assert reply.headers.get("access-control-allow-origin") == allowed
    by_default = client_with().get("/v1/current", headers=FRIEND)
    assert "access-control-allow-origin" not in by_default.headers


@pytest.mark.parametrize("prefix", ["/tools/turnpoint", "/v1"])
def test_a_prefix_works_whether_or_not_the_proxy_strips_it(client_with, prefix):
    client = client_with(root_path=f"{prefix}/")
    for sent in ("", prefix):
        for path in ("/", "/v1/current", "/docs", "/static/page.css"):
            assert client.get(sent + path).status_code == 200
        assert client.get(f"{sent}/openapi.json").json()["servers"] == [{"url": prefix}]
        assert (
            client.get(f"{sent}/v1/runs/?limit=1").headers["location"]
            == f"{prefix}/v1/runs?limit=1"
        )
        location = client.post(f"{sent}/v1/refits", headers=OPERATOR).headers["location"]
        assert location.startswith(f"{prefix}/v1/refits/")
        assert client.get(location, headers=OPERATOR).json()["status"] == "queued"
        assert client.put(f"{sent}/v1/current").headers["allow"] == "GET, HEAD"
    assert client.get(f"{prefix}?range=2y").headers["location"] == f"{prefix}/?range=2y"
    assert client.get(f"{prefix}x/healthz").status_code == 404


@pytest.mark.parametrize("path", ["/v1/runs", "/v1/vintages"])
def test_pages_add_up_to_the_whole_list(client, path):
    whole, first = client.get(path).json(), client.get(path, params={"limit": 2}).json()
    rest = client.get(path, params={"limit": 1, "after": first["next_cursor"]}).json()
    assert (len(first["items"]), first["items"] + rest["items"]) == (2, whole["items"])
    assert whole.keys() == rest.keys() == {"simulated", "items"}
    for query, words in [("after=999", "no item 999"), ("limit=0", "limit")]:
        reply = client.get(f"{path}?{query}")
        assert (reply.status_code, words in reply.json()["detail"]) == (422, True)


def test_an_unknown_parameter_is_ignored_with_a_warning_that_names_the_right_one(client):
    warned, plain = client.get("/v1/current?asof=2020-03"), client.get("/v1/current")
    warning = warned.headers["turnpoint-warning"]
    assert "Did you mean 'as_of'?" in warning
    assert warned.json() == plain.json() | {"warnings": [*plain.json()["warnings"], warning]}
    assert warned.headers["etag"] != plain.headers["etag"]
    for address, meant in [("/?Range=2y", "range"), ("/v1/history?fromat=csv", "format")]:
        assert f"mean '{meant}'" in client.get(address).headers["turnpoint-warning"]
    for address in ("/v1/current", "/v1/events?type=reading.published&as%5Fof=2020-04", "/?view="):
        assert "turnpoint-warning" not in client.get(address).headers


def test_a_clients_text_stays_inert_short_and_out_of_the_log(client, caplog):
    names = ["<b>\r\nSet-Cookie: a\x1b\u2028", "x" * 5000, *(f"n{number}" for number in range(99))]
    reply = client.get("/v1/current", params=dict.fromkeys(names, "private"))
    warnings = reply.headers.get_list("turnpoint-warning")
    assert (len(warnings), reply.json()["warnings"][-5:]) == (5, warnings)
    assert all(re.fullmatch(r"[\w %'.,?-]{1,200}", each, re.ASCII) for each in warnings)
    assert "private" not in reply.text
    assert not [record for record in caplog.records if record.name.startswith("turnpoint")]
