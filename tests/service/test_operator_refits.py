"""Asking for a poll, and uploading a vintage."""

import threading

import pytest

from tests.support.databases import on_both_databases
from tests.support.operator import operator_client
from tests.support.uploads import check_uploads_here
from tests.support.world import swapped, vintage_text
from turnpoint.pipeline import steps
from turnpoint.pipeline.poll import publishers
from turnpoint.pipeline.progress import Outcome, silent
from turnpoint.store import runs


@pytest.fixture(autouse=True)
def _quick_uploads(monkeypatch):
    check_uploads_here(monkeypatch)


@on_both_databases
def test_a_refit_is_queued_once_and_can_be_followed(world):
    client = operator_client(world)
    first, again = client.post("/v1/refits"), client.post("/v1/refits")
    assert (first.status_code, first.json()["status"]) == (202, "queued")
    assert again.json() == first.json()
    meanwhile = []

    def look(*_):
        status = client.get(first.headers["location"]).json()["status"]
        meanwhile.append((status, client.post("/v1/refits").headers["location"]))

    world.poll("2020-03", progress=look)
    done = client.get(first.headers["location"]).json()
    assert (done["status"], done["error"]) == ("ok", None)
    assert "2020-03" in done["summary"]
    # One asked for during a poll waits for the next, since this one may have looked already.
    ((status, later),) = set(meanwhile)
    assert (status, client.get(later).json()["status"]) == ("running", "queued")

    world.restart(source=str(world.source / "missing"))
    world.poll()
    failed = client.get(later).json()
    assert failed["status"] == "failed"
    assert "does not exist" in failed["error"]
    assert client.get("/v1/refits/999").status_code == 404


@pytest.mark.parametrize("way", ["raw", "named", "form"])
def test_an_uploaded_vintage_is_published_by_the_next_poll(world, way):
    world.poll("2020-03")
    client, content = operator_client(world), vintage_text("2020-04").encode()
    request = {
        "raw": {"content": content, "headers": {"content-type": "text/csv"}},
        "named": {"content": content, "params": {"name": "mine.csv", "label": "2020-04"}},
        "form": {"files": {"file": ("2020-04-md.csv", content)}},
    }[way]
    reply = client.post("/v1/vintages", **request)
    assert reply.status_code == 202, reply.text
    file = reply.json()["vintage"]
    assert (file["label"], file["origin"], file["status"]) == ("2020-04", "upload", "accepted")
    assert client.post("/v1/vintages", **request).json() == reply.json(), "a repeat adds nothing"
    world.poll()
    assert client.get(reply.headers["location"]).json()["status"] == "ok"
    assert len(world.events("recession.started")) == 1


@on_both_databases
def test_a_bad_upload_is_refused_and_recorded_once(world):
    world.poll("2020-03")
    client = operator_client(world)
    for _ in range(2):
        files = {"file": ("2020-04.csv", swapped(vintage_text("2020-04")))}
        reply = client.post("/v1/vintages", files=files)
        assert reply.status_code == 422
        assert reply.json()["detail"].startswith("refused 2020-04.csv")
    statuses = {
        item["label"]: item["status"] for item in client.get("/v1/vintages").json()["items"]
    }
    assert statuses == {"2020-03": "accepted", "2020-04": "refused"}
    assert [event.data["vintage"] for event in world.events("vintage.refused")] == ["2020-04"]
    assert world.current().vintage == "2020-03"


@on_both_databases
def test_uploads_that_are_no_vintage_get_a_reason(world):
    client, text = operator_client(world), vintage_text("2020-04")
    form = {"content-type": "multipart/form-data; boundary=b"}
    for request, words in [
        ({"content": b""}, "empty"),
        ({"content": b"<html></html>"}, "upload"),
        ({"content": bytes(range(256)), "params": {"name": "2020-04\0.csv"}}, "refused"),
        ({"content": text, "params": {"label": "2999-01"}}, "future"),
        ({"content": text, "params": {"label": "April"}}, "YYYY-MM"),
        ({"files": {"file": (None, "text")}}, "no file"),
        ({"files": [("file", ("a.csv", text)), ("file", ("b.csv", text))]}, "Too many files"),
        ({"content": text, "headers": {"content-type": "multipart/form-data"}}, "boundary"),
        ({"content": text, "headers": form}, "multipart"),
        ({"content": b"--b\r\nno header\r\n\r\n", "headers": form}, "multipart"),
    ]:
        reply = client.post("/v1/vintages", **request)
        assert reply.status_code in (400, 422), reply.text
        assert words in reply.json()["detail"]


@on_both_databases
def test_without_the_lock_racing_fits_still_make_one_run_and_one_call(world, monkeypatch):
    """A lock goes with its connection, so the record must not depend on it."""
    world.poll("2020-03")
    operator_client(world).post("/v1/vintages", content=vintage_text("2020-04"))
    fit, together, outcome = steps.fit_vintage, threading.Barrier(3, timeout=120), Outcome()

    def fit_together(*arguments):
        run = fit(*arguments)
        together.wait()
        return run

    monkeypatch.setattr(steps, "fit_vintage", fit_together)
    racers = [publishers(world.installation, outcome, silent)[0] for _ in range(3)]
    threads = [threading.Thread(target=racer.catch_up) for racer in racers]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    with world.installation.database.reading() as connection:
        assert [run.vintage for run in runs.listing(connection)] == ["2020-03", "2020-04"]
    assert outcome.runs == 1
    assert [event.type for event in world.events()] == ["recession.started", "reading.published"]
