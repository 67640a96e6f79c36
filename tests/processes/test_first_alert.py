"""From a start to an alert: on real vintages, in the demo, and with the source down."""

import shutil

from tests.support.forked import ForkedProcess
from tests.support.receiver import Receiver
from tests.support.webhooks import verified


def test_real_vintage_2020_04_delivers_one_recession_alert(
    start, real_data, postgres_url, tmp_path
):
    source = tmp_path / "source"
    source.mkdir()
    shutil.copy(real_data / "vintages" / "2020-03.csv", source)
    environment = {
        "TURNPOINT_DATABASE_URL": postgres_url,
        "TURNPOINT_SOURCE": str(source),
        "TURNPOINT_MONITORS": "anchored",
        "TURNPOINT_WEBHOOK_ALLOW_PRIVATE": "true",
    }
    server = start(environment, "serve", "--port", 0, kind=ForkedProcess)
    with Receiver() as receiver:
        secret = server.api.post("/v1/webhooks", json={"url": receiver.url}).json()["secret"]
        assert server.answer("/v1/current")["state"] == "expansion"
        shutil.copy(real_data / "vintages" / "2020-04.csv", source)
        assert [server.refit()["status"] for _ in range(2)] == ["ok", "ok"]
        log = server.answer(
            "/v1/webhooks/1/deliveries", lambda log: log["items"][0]["status"] == "delivered"
        )
        assert server.stop() == 0
    (request,) = receiver.requests
    assert [entry["message_id"] for entry in log["items"]] == receiver.ids
    alert = verified(secret, request)
    data = alert["data"]
    assert alert["type"] == "recession.started"
    assert (data["monitor"], data["month"], data["vintage"]) == ("anchored", "2020-03", "2020-04")
    assert data["probability"] > 0.8
    assert all(driver["contribution"] > 0 for driver in data["drivers"][:3])
    (caution,) = (line for line in server.logs if line["level"] != "info")
    assert caution["level"] == "warning"
    assert "leap by 25 or more usual changes in the newest months: CLAIMSx" in caution["message"]
    for private in ("T0KEN", secret, server.api.headers["authorization"].split()[1]):
        assert private not in server.stderr + server.stdout


def test_the_demo_calls_a_recession_and_leaves_nothing_behind(start, tmp_path):
    own = tmp_path / "own.db"
    environment = {"TURNPOINT_SOURCE": str(tmp_path), "TURNPOINT_DATABASE_URL": f"sqlite:///{own}"}
    demo = start(environment | {"TURNPOINT_JOBS": "1"}, "demo", "--port", 0)
    feed = demo.answer("/v1/events?type=recession.started&monitor=anchored", lambda f: f["items"])
    (event,) = feed["items"]
    assert event["data"]["simulated"]
    current = demo.answer("/v1/current")
    assert (current["state"], current["simulated"], current["stale"]) == ("recession", True, False)
    assert current["coverage"]["observed"] < current["coverage"]["total"]
    assert len(demo.answer("/v1/turning-points")["items"]) > 6
    assert "turnpoint_simulated 1.0" in demo.api.get("/metrics").text
    assert any(demo.temporary.iterdir())
    assert demo.stop() == 0
    assert not any(demo.temporary.iterdir())
    assert not own.exists()
    assert {line["level"] for line in demo.logs} == {"info"}


def test_with_the_source_down_it_serves_says_why_and_names_the_ways_on(start, world):
    with Receiver(default=503) as site:
        arguments = ("serve", "--port", 0, "--source", site.root)
        server = start(world.environment, *arguments, kind=ForkedProcess)
        advice = server.logged("will be tried again")["message"]
    assert server.api.get("/healthz").status_code == 200
    assert "HTTP 503" in server.logged("Poll: ")["message"]
    for path in ("/v1/current", "/readyz"):
        reply = server.api.get(path)
        assert reply.status_code == 503
        assert "HTTP 503" in reply.json()["detail"]
        for way in ("--source", "turnpoint demo"):
            assert way in reply.json()["detail"]
            assert way in advice
    assert server.answer("/v1/vintages") == {"simulated": False, "items": []}
    assert server.stop() == 0
