"""The routes that anyone may read."""

import csv
import io
import math

import pytest
from fastapi.testclient import TestClient

from regimefactor.cycle.months import span
from tests.support.databases import on_both_databases
from tests.support.world import vintage_text
from turnpoint.api.app import create_app
from turnpoint.files.tables import read_vintage

OF_A_MONITOR = ["current", "history", "turning-points", "drivers", "scorecard"]
READ_ROUTES = [*OF_A_MONITOR, "monitors", "vintages", "runs", "runs/1", "events"]


@pytest.fixture
def client(world):
    with TestClient(create_app(world.installation)) as made:
        yield made


def problem(response, status):
    assert response.headers["content-type"] == "application/problem+json"
    assert response.status_code == response.json()["status"] == status
    return response.json()["detail"]


def test_before_the_first_answer_routes_say_why(world, client):
    assert client.get("/healthz").json() == {"status": "ok"}
    for path in ("/readyz", *(f"/v1/{name}" for name in OF_A_MONITOR)):
        assert "no reading yet" in problem(client.get(path), 503)
    world.poll("2020-03")
    assert client.get("/readyz").status_code == client.get("/v1/current").status_code == 200


def test_current_follows_the_record_and_supports_etags(world, client):
    world.poll("2020-03")
    first = client.get("/v1/current")
    assert {
        "monitor": "main",
        "month": "2020-02",
        "state": "expansion",
        "since": "2019-10",
        "vintage": "2020-03",
        "basis": "live",
        "coverage": {"observed": 51, "total": 57},
        "provisional": False,
        "stale": True,
        "simulated": False,
        "thresholds": {"recession": 0.8, "expansion": 0.2},
    }.items() <= first.json().items()
    same = {"If-None-Match": first.headers["etag"]}
    assert client.get("/v1/current", headers=same).status_code == 304
    world.poll("2020-04")
    assert client.get("/v1/current", headers=same).json()["state"] == "recession"


@pytest.mark.parametrize(("as_of", "stale"), [("2020-05", False), ("2020-06", True)])
def test_stale_means_more_than_three_months(world, client, as_of, stale):
    world.poll("2020-03")
    assert client.get(f"/v1/current?as_of={as_of}").json()["stale"] is stale


@on_both_databases
def test_the_three_views_are_told_apart(world, client):
    world.poll("2020-03")
    world.poll("2020-04", "2020-05")
    query = "/v1/history?start=2020-01&end=2020-04&view="
    views = {view: client.get(query + view).json() for view in ("first", "filtered", "smoothed")}
    paths = {view: [item["probability"] for item in body["items"]] for view, body in views.items()}
    for view, body in views.items():
        assert body["view"] == view
        assert [item["month"] for item in body["items"]] == span("2020-01", "2020-04")
    assert len({path[-1] for path in paths.values()}) == 1  # they differ only in hindsight
    assert len({path[1] for path in paths.values()}) == 3
    rows = list(csv.DictReader(io.StringIO(client.get(query + "first&format=csv").text)))
    assert list(rows[0]) == ["month", "probability", "state", "vintage", "basis"]
    assert [float(row["probability"]) for row in rows] == paths["first"]


@on_both_databases
def test_drivers_add_up_and_the_change_is_split(world, client):
    world.poll("2020-03")
    before = client.get("/v1/drivers").json()
    assert before["change"] is None
    world.poll("2020-04")
    body = client.get("/v1/drivers").json()
    for level in ("series", "groups"):
        total = body["predicted"] + body["constant"] + sum(d["contribution"] for d in body[level])
        assert total == pytest.approx(body["log_odds"], abs=1e-10)
    assert 1 / (1 + math.exp(-body["log_odds"])) == pytest.approx(body["probability"], abs=1e-12)
    assert len(body["series"]) == 51
    assert all(driver["name"] != driver["series"] for driver in body["series"])
    change = body["change"]
    assert change["total"] == pytest.approx(body["log_odds"] - before["log_odds"])
    revised = client.get("/v1/history?view=filtered").json()["items"][-2]["probability"]
    moved = math.log(revised / (1 - revised)) - before["log_odds"]
    assert (change["revisions"], change["new_month"]) == pytest.approx(
        (moved, change["total"] - moved)
    )


def test_a_change_is_not_measured_from_a_vintage_years_back(world, client):
    world.poll("2020-03")
    world.poll("2022-01")
    assert client.get("/v1/drivers").json()["change"] is None


def test_the_scorecard_is_split_by_basis_and_marks_unsettled_months(world, client):
    world.poll("2020-03")
    world.poll("2020-04", "2020-08", "2021-07")
    card = client.get("/v1/scorecard").json()
    assert {basis: s["months"] for basis, s in card["by_basis"].items()} == {
        "live": 17,
        "truncated": 4,
    }
    (outcome,) = card["overall"]["recessions"]
    assert (outcome["peak_delay"], outcome["trough_delay"], outcome["announced_peak_delay"]) == (
        1,
        1,
        11,
    )
    assert card["unsettled"] == span("2020-07", "2021-06")
    assert "hindsight" in card["caveat"]


@on_both_databases
def test_as_of_hides_later_vintages_on_every_route(world, client):
    world.poll("2020-03")
    world.poll("2020-04")
    then = {name: client.get(f"/v1/{name}?as_of=2020-04").json() for name in READ_ROUTES}
    world.poll("2020-08")
    for name in READ_ROUTES:
        assert client.get(f"/v1/{name}?as_of=2020-04").json() == then[name]
    assert "no run 3" in problem(client.get("/v1/runs/3?as_of=2020-04"), 404)
    assert "the oldest is 2020-03" in problem(client.get("/v1/current?as_of=2008-10"), 404)


def test_no_route_serves_raw_values(world, client):
    world.poll("2020-03")
    values = read_vintage(vintage_text("2020-03").encode(), "2020-03.csv").frame.iloc[-2]
    everything = "".join(client.get(f"/v1/{name}").text for name in READ_ROUTES)
    assert [value for value in values if f"{value:.4f}" in everything] == []
    assert "UNRATE" in everything


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/v1/current?monitor=nope", 404, "choose from main"),
        ("/v1/runs?monitor=nope", 404, "choose from main"),
        ("/v1/current?as_of=2020-13", 422, "as_of: write a month as YYYY-MM"),
        ("/v1/history?view=best", 422, "view"),
        ("/v1/runs?monitor=a%00", 422, "monitor"),
        ("/v1/runs/99999999999999999999", 422, "id"),
        ("/v2", 404, "Not Found"),
    ],
)
@on_both_databases
def test_errors_are_problem_details(client, path, status, words):
    assert words in problem(client.get(path), status)


def test_every_operation_is_described_and_typed(client):
    document = client.get("/openapi.json").json()
    for operations in document["paths"].values():
        for operation in operations.values():
            assert operation["description"]
            good = next(r for code, r in operation["responses"].items() if code.startswith("2"))
            assert all(media["schema"] for media in good.get("content", {}).values())
    assert (
        "series"
        in document["components"]["schemas"]["Current"]["properties"]["provisional"]["description"]
    )
