"""A database made by a release's own code opens whole, and goes on where it left off."""

import contextlib
import os
from pathlib import Path

import pytest

from regimefactor.cycle.months import span
from tests.compatibility.changes import differences
from tests.support.operator import operator_client
from tests.support.postgres import scratch_database
from tests.support.receiver import Receiver
from tests.support.webhooks import deliver, verified
from tests.support.world import World, vintage_text
from turnpoint.pipeline.backfill import backfill
from turnpoint.record.event import CALL_EVENTS


def without_prose(answer):
    """A caveat may be reworded."""
    if isinstance(answer, dict):
        return {key: without_prose(value) for key, value in answer.items() if key != "caveat"}
    return [*map(without_prose, answer)] if isinstance(answer, list) else answer


@pytest.fixture(scope="module")
def receiver():
    with Receiver() as made:
        yield made


@pytest.fixture(scope="module")
def records(release, run_script, receiver, tmp_path_factory):
    """One process makes a record on each database, since most of its time goes on starting."""
    folder = tmp_path_factory.mktemp("records")
    for label in span("2020-01", "2020-05"):
        (folder / f"{label}.txt").write_text(vintage_text(label))
    with contextlib.ExitStack() as stack:
        urls = [f"sqlite:///{folder}/db"]
        if server := os.environ.get("TURNPOINT_TEST_POSTGRES"):
            urls.append(stack.enter_context(scratch_database(server, durable=False)))
        yield run_script(release, "make_record.py", folder, receiver.url, *urls)


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_an_upgrade_keeps_every_answer_and_the_pending_alert(records, receiver, kind, request):
    if kind == "postgres":
        request.getfixturevalue("postgres_server")
    old = records[kind]
    receiver.requests.clear()
    answers = without_prose(old["answers"])
    (pending,) = answers["/v1/webhooks/1/deliveries"]["items"]
    assert (pending["status"], pending["type"]) == ("pending", "recession.started")
    assert answers["/v1/current?as_of=2020-04"]["corrected_from"] > 0.8

    with World(Path(old["folder"]), old["url"]) as world:

        def changed():
            client = operator_client(world)
            return list(differences(answers, {p: client.get(p).json() for p in answers}))

        assert changed() == []
        assert world.poll().summary == backfill(world.installation).summary == "nothing new"
        assert changed() == []
        deliver(world)
        assert receiver.ids == [pending["message_id"]]
        assert verified(old["secret"], receiver.requests[0])["data"]["month"] == "2020-04"

        # Its old runs can be corrected and withdrawn like any others.
        world.put("2020-04.csv", vintage_text("2020-04"))
        assert world.poll().runs == 1
        assert (world.current().state, world.current().since) == ("recession", "2020-03")
        for label in ("2020-02", "2020-05"):
            assert world.withdraw(label).problems == []
        assert (world.current().vintage, world.current().state) == ("2020-04", "recession")
        assert world.events(*CALL_EVENTS)[-1].data["state"] == "recession"
