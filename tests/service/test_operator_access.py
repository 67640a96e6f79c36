"""The token and the limits before the operator routes."""

import asyncio
import re

import pytest

from tests.support.databases import on_both_databases
from tests.support.operator import operator_client
from tests.support.processes import TOKEN
from turnpoint.api.access import MAX_JSON_BYTES
from turnpoint.sources.limits import MAX_FILE_BYTES

JSON = {"content-type": "application/json"}


def operator_routes(client):
    """Found from what they do, so that a new route which lacks the gate is caught."""
    routes = [
        (method, re.sub(r"\{\w+\}", "1", path))
        for path, operations in client.app.openapi()["paths"].items()
        for method in operations
        if method != "get" or path.startswith(("/v1/webhooks", "/v1/refits"))
    ]
    assert len(routes) >= 11
    return routes


@pytest.mark.parametrize("token", [None, "  "])
def test_operator_routes_are_off_without_a_token(world, token):
    client = operator_client(world, token)
    for method, path in operator_routes(client):
        for given in ("Bearer", "Bearer None", f"Bearer {TOKEN}"):
            reply = client.request(method, path, headers={"Authorization": given})
            assert reply.status_code == 403
            assert "TURNPOINT_ADMIN_TOKEN" in reply.json()["detail"]


@on_both_databases
def test_the_token_is_checked_before_anything_else(world):
    client = operator_client(world)
    del client.headers["Authorization"]
    wrong = [TOKEN, f"Basic {TOKEN}", "Bearer", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x"]
    for method, path in operator_routes(client):
        for headers in [{}, *({"Authorization": given} for given in [*wrong, b"Bearer \xff"])]:
            reply = client.request(method, path, headers=JSON | headers, content=b"{not json")
            assert reply.status_code == 401, (method, path, headers)
            assert reply.headers["www-authenticate"] == "Bearer"
            assert reply.headers["content-type"] == "application/problem+json"
    for path in ("/v1/vintages", "/v1/events", "/healthz", "/metrics"):
        assert client.get(path).status_code == 200


def test_the_scheme_has_no_case_and_a_token_from_a_file_may_end_in_a_newline(world):
    client = operator_client(world, f"{TOKEN}\n")
    assert client.get("/v1/webhooks", headers={"Authorization": f"bearer {TOKEN}"}).is_success


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize(
    ("path", "limit"), [("/v1/webhooks", MAX_JSON_BYTES), ("/v1/vintages", MAX_FILE_BYTES)]
)
def test_a_body_over_the_limit_is_refused_without_reading_on(world, path, limit, declared):
    chunk, read, sent = b"0" * 4096, [], []
    headers = [(b"authorization", f"Bearer {TOKEN}".encode())]
    headers += [(b"content-length", str(limit + 1).encode())] * declared
    scope = {"type": "http", "method": "POST", "path": path, "query_string": b""}

    async def receive():
        read.append(len(chunk))
        return {"type": "http.request", "body": chunk, "more_body": sum(read) < 2 * limit}

    async def send(message):
        sent.append(message)

    asyncio.run(operator_client(world).app(scope | {"headers": headers}, receive, send))
    assert sent[0]["status"] == 413
    assert f"{limit:,} bytes".encode() in sent[1]["body"]
    assert sum(read) == (0 if declared else limit + len(chunk))


def test_malformed_json_is_a_client_error_that_quotes_no_value(world):
    client = operator_client(world)
    for body in [
        b"",
        b'{"url": "T0KEN',
        b'["T0KEN"]',
        b'{"url": ["T0KEN"]}',
        b'{"url": "T0KEN\\ud800"}',
        b'{"url": "T0KEN\\u0000"}',
        b'{"url": "T0KEN", "\\ud800": NaN}',
        b'{"url": "T0KEN", "events": []}',
        b"\xff\xfeT0KEN",
        b"[" * 50_000,
    ]:
        reply = client.post("/v1/webhooks", content=body, headers=JSON)
        assert reply.status_code in (400, 422), body[:40]
        assert reply.headers["content-type"] == "application/problem+json"
        assert "T0KEN" not in reply.text


def test_a_wrong_method_names_all_that_the_path_takes(world):
    reply = operator_client(world).put("/v1/vintages")
    assert (reply.status_code, reply.headers["allow"]) == (405, "GET, HEAD, POST")
