"""What the name `recommended` means to subscriptions, to `status`, to a poll and to health."""

import json

import pytest

from tests.support.operator import operator_client
from tests.support.world import MONITORS
from turnpoint.health.watch import Watch

# A user's own monitor of the built-in one's name stands in for it, and is quick to fit.
BEST = '[monitors.composite]\nstart = "2019-12"\n'
THIRD = '[monitors.third]\nstart = "2019-12"\n'


@pytest.fixture(autouse=True)
def _four_monitors(world, monkeypatch):
    world.settings["monitors_file"].write_text(MONITORS + THIRD + BEST)
    world.restart(monitors="main,second,third,composite")
    for name, value in world.environment.items():
        monkeypatch.setenv(name, value)


def test_a_subscription_is_stored_under_the_real_name(world, turnpoint):
    url = "http://127.0.0.1/hook"
    assert turnpoint("webhooks", "add", url, "--monitor", "recommended").code == 0
    body = {"url": url, "monitors": ["recommended", "composite"]}
    assert operator_client(world).post("/v1/webhooks", json=body).status_code == 201
    stored = json.loads(turnpoint("webhooks", "list", "--format", "json").out)["items"]
    assert [each["monitors"] for each in stored] == [["composite"], ["composite"]]


def test_it_is_published_after_the_default_and_shown_by_status(world, turnpoint):
    world.poll("2020-03")
    world.poll("2020-04")
    order = [event.data["monitor"] for event in world.events("reading.published")]
    assert order == ["main", "composite", "third", "second"]
    shown = json.loads(turnpoint("status", "--monitor", "recommended", "--format", "json").out)
    assert (shown["monitor"], shown["month"]) == ("composite", "2020-03")
    assert "The recommended monitor, composite, says recession" in turnpoint("status").out


def test_its_failure_is_a_problem_though_nobody_subscribes(world):
    world.settings["monitors_file"].write_text(MONITORS + BEST + 'series = ["NO_SUCH"]\n')
    world.restart(monitors="main,composite")
    world.poll("2020-03")
    problems = Watch(world.installation, "worker").check().problems
    assert [problem.key for problem in problems] == ["poll_failed composite"]
