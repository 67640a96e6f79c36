"""The bounds on the process that checks uploads."""

from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

from tests.support.operator import operator_client
from tests.support.uploads import check_uploads_here
from tests.support.world import vintage_text
from turnpoint.runtime import uploads
from turnpoint.runtime.children import Child


@pytest.fixture
def client(world):
    with operator_client(world) as client:
        yield client


@pytest.fixture
def upload(client):
    return lambda: client.post("/v1/vintages", content=vintage_text("2020-04"))


def test_a_check_that_takes_too_long_is_ended_and_the_next_is_made_elsewhere(upload, monkeypatch):
    monkeypatch.setattr("turnpoint.pipeline.requests.upload", None)  # not in this process
    with monkeypatch.context() as patch:
        patch.setattr(uploads, "_CHECK_SECONDS", 0.01)
        reply = upload()
    assert reply.status_code == 503
    assert "took over 0.01 seconds" in reply.json()["detail"]
    assert upload().status_code == 202


def test_the_process_is_gone_after_a_refusal_and_its_death_is_reported(client, monkeypatch):
    children = []

    def start(module):
        children.append(Child(module))
        if len(children) == 2:
            children[-1].process.kill()
        return children[-1]

    monkeypatch.setattr(uploads, "Child", start)
    refused, killed = (client.post("/v1/vintages", content=b"") for _ in range(2))
    assert (refused.status_code, refused.json()["detail"]) == (422, "the upload is empty")
    assert killed.status_code == 503
    assert "its process ended with signal 9" in killed.json()["detail"]
    assert None not in [child.process.returncode for child in children]


def test_an_upload_beyond_those_in_hand_is_asked_to_come_back(upload, monkeypatch):
    check_uploads_here(monkeypatch)
    with ThreadPoolExecutor(5) as pool:
        with uploads._turn:
            sent = [pool.submit(upload) for _ in range(5)]
            refused = next(as_completed(sent, timeout=120)).result()
        assert "in hand already" in refused.json()["detail"]
        assert sorted(each.result().status_code for each in sent) == [202] * 4 + [503]
