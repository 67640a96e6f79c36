"""Every route that names a monitor takes `recommended`, and answers under the real name."""

import pytest

from tests.support.operator import operator_client
from tests.support.world import World


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recommended")
    with World(folder, f"sqlite:///{folder / 'record.db'}", "main,composite") as world:
        # A late start spares the test the fits of a full history.
        with (folder / "monitors.toml").open("a") as file:
            file.write('[monitors.composite]\nrecipe = "composite"\nstart = "2019-12"\n')
        world.restart()
        world.poll("2020-03")
        world.poll("2020-04")
        with operator_client(world) as made:
            yield made


def test_each_route_answers_as_it_does_for_the_real_name(client):
    paths = [
        path
        for path, operations in client.app.openapi()["paths"].items()
        if "monitor" in [each["name"] for each in operations.get("get", {}).get("parameters", ())]
    ]
    assert {"/v1/current", "/v1/runs", "/v1/events", "/v1/early/history"} <= set(paths)
    for path in set(paths) - {"/v1/early"}:
        alias, real = (client.get(f"{path}?monitor={n}") for n in ("recommended", "composite"))
        assert (alias.status_code, alias.json()) == (200, real.json()), path
        assert '"monitor":"composite"' in alias.text, path
        assert '"monitor":"main"' not in alias.text, path
    assert "no early reading" in client.get("/v1/early?monitor=recommended").json()["detail"]
    assert client.get("/v1/current").json()["monitor"] == "main"


def test_a_subscription_is_stored_under_the_real_name(client):
    new = {"url": "http://127.0.0.1:9/never-called", "monitors": ["recommended"]}
    location = client.post("/v1/webhooks", json=new).headers["location"]
    assert client.get(location).json()["monitors"] == ["composite"]
