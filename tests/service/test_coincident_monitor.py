"""The coincident monitor has all that the others have, and its index, depths and entry."""

from dataclasses import replace

import numpy as np
import pytest

from regimefactor.cycle.months import span
from tests.support.operator import operator_client
from tests.support.world import CHRONOLOGY, MONITORS, arrive
from turnpoint.errors import InputError
from turnpoint.files.tables import read_vintage
from turnpoint.monitors.monitor import BUILT_IN
from turnpoint.pipeline.fits import fit_vintage, truncated_readings
from turnpoint.runtime.simulated import vintage_file

INDEX = '[monitors.index]\nrecipe = "coincident"\nstart = "2019-10"\n'


def define(world, text=INDEX, monitors="index"):
    world.settings["monitors_file"].write_text(MONITORS + text)
    world.restart(monitors=monitors)


def test_it_calls_alerts_and_gives_its_index_in_every_view(world):
    define(world)
    arrive(world, "2020-03", "2020-04")
    get = operator_client(world).get
    then = get("/v1/current").json()
    arrive(world, *span("2020-05", "2020-09"))
    kinds = [e.type for e in world.events("recession.started", "expansion.started")]
    assert kinds == ["recession.started", "expansion.started"]
    assert get("/v1/current?as_of=2020-04").json() == then | {"stale": False}
    assert (then["state"], then["warnings"], list(then["depths"])) == (
        *("recession", []),
        ["0.5", "1", "1.5"],
    )
    for view in ("first", "filtered", "smoothed"):
        items = {i["month"]: i for i in get(f"/v1/history?view={view}").json()["items"]}
        for item in items.values():
            assert sum(item["depths"].values()) == pytest.approx(item["probability"], abs=1e-12)
        assert items["2020-04"]["index"] > 0.5 > items["2020-01"]["index"]
        assert len({item["entry"] for item in items.values()}) > 5
        header = get(f"/v1/history?view={view}&format=csv").text.splitlines()[0]
        assert "index,entry,depth_0.5,depth_1,depth_1.5" in header
    parts = get("/v1/drivers?as_of=2020-04").json()
    total = parts["predicted"] + parts["constant"] + sum(s["contribution"] for s in parts["series"])
    assert total == pytest.approx(parts["log_odds"], abs=1e-9)
    assert get("/").status_code == 200


def test_a_file_without_the_rates_gets_the_constant_chance_and_the_run_says_so(world):
    define(world)
    world.poll("2020-03")
    assert world.current().entry == 0.02
    (warning,) = operator_client(world).get("/v1/runs/1").json()["warnings"]
    assert "lacks GS10 and TB3MS" in warning
    assert world.current().warnings == [warning]


def test_rates_that_are_not_in_levels_make_no_spread():
    vintage = read_vintage(vintage_file("2020-03", CHRONOLOGY, rates=True).encode(), "2020-03.csv")
    noise = np.random.default_rng(0).normal(0, 0.2, len(vintage.frame))
    changed = replace(vintage, frame=vintage.frame.assign(GS10=noise))
    run = fit_vintage(BUILT_IN["coincident"], CHRONOLOGY, changed, ["2020-02"], "vintage")
    assert "GS10 is not in levels" in run.estimate.warnings[0]
    assert run.readings[0].index_facts["entry"] == 0.02


def test_a_months_reading_uses_the_spread_of_earlier_months_only():
    vintage = read_vintage(vintage_file("2020-08", CHRONOLOGY, rates=True).encode(), "2020-08.csv")
    frame = vintage.frame.copy()
    frame.loc["2020-01":, "TB3MS"] += 3
    before, after = (
        truncated_readings(BUILT_IN["coincident"], CHRONOLOGY, each, span("2019-12", "2020-02"))
        for each in (vintage, replace(vintage, frame=frame))
    )
    same = [a.log_odds == b.log_odds for a, b in zip(before, after, strict=True)]
    assert same == [True, True, False]


def test_added_to_a_running_installation_it_announces_nothing_old(world):
    arrive(world, "2020-03", "2020-04", "2020-05")
    define(world, monitors="main,index")
    assert world.poll().runs == 1
    assert world.current("index").state == "recession"
    assert [event for event in world.events() if event.data.get("monitor") == "index"] == []


def test_a_monitors_file_chooses_the_spread_and_may_keep_the_name(world):
    define(world, INDEX + 'spread = ["GS5", "FEDFUNDS"]\n[monitors.coincident]\n', None)
    monitors = world.installation.monitors
    assert list(monitors)[:3] == ["anchored", "paper", "coincident"]
    assert (monitors["index"].side_inputs, monitors["coincident"].recipe) == (
        {"spread": ("GS5", "FEDFUNDS")},
        "anchored",
    )
    define(world, INDEX + "spread = []\n")
    assert world.installation.monitor().side_inputs == {}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (INDEX + 'spread = ["GS10"]\n', "a long rate and a short one"),
        (INDEX + 'spread = ["GS10", "gs10"]\n', "a long rate and a short one"),
        ('[monitors.index]\nspread = ["GS10", "TB3MS"]\n', "anchored takes no spread"),
        ('[monitors.index]\nrecipe = "other"\n', "no 'other'"),
    ],
)
def test_a_faulty_definition_is_explained(world, text, words):
    with pytest.raises(InputError, match=words):
        define(world, text)


def test_status_says_how_to_make_it_the_default_and_to_subscribe(world, turnpoint, monkeypatch):
    world.poll("2020-03")
    for name, value in (world.environment | {"TURNPOINT_MONITORS": "main,coincident"}).items():
        monkeypatch.setenv(name, value)
    shown = turnpoint("status").out
    assert "TURNPOINT_MONITORS=coincident,main" in shown
    assert "webhooks add URL --monitor recommended" in shown
    assert "recommended" not in turnpoint("status", "--format", "json").out
