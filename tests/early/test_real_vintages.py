"""March 2020, day by day, on the real vintages."""

import json
import shutil

import pandas as pd
import pytest

from tests.support.operator import operator_client
from tests.support.world import World
from turnpoint.early.live import look
from turnpoint.early.warnings import settle
from turnpoint.files.tables import read_vintage
from turnpoint.sources.fred_api.definitions import JOBS, PRODUCTION


def test_production_day_warns_of_the_recession_that_the_vintage_then_calls(
    real_data, fred, tmp_path
):
    files = [real_data / "vintages" / f"{label}.csv" for label in ("2020-03", "2020-04")]
    march, april = (read_vintage(file.read_bytes(), file.name) for file in files)
    with World(tmp_path, chronology_file=None) as world:
        definition = '[monitors.main]\nrecipe = "coincident"\nstart = "2019-10"\n'
        world.settings["monitors_file"].write_text(definition)
        world.restart()
        shutil.copy(files[0], world.source)
        world.poll()
        fred.publish(march)
        for release, probability, warnings in ((JOBS, 0.41, 0), (PRODUCTION, 0.999, 1)):
            fred.publish(april, release.series)
            assert look(world.installation).problems == []
            early = operator_client(world).get("/v1/early").json()
            assert early["probability"] == pytest.approx(probability, abs=0.005)
            assert len(world.events("early.warning")) == warnings
            assert (world.current().month, world.current().state) == ("2020-02", "expansion")
        shutil.copy(files[1], world.source)
        world.poll()
        settle(world.installation)
        look(world.installation)
        assert [event.type for event in world.events("recession.started", "early.warning")] == [
            "early.warning",
            "recession.started",
        ]
        assert world.events("early.unconfirmed") == []


def test_composites_early_reading_is_its_replay_and_has_the_outlook(
    real_data, fred, tmp_path, turnpoint
):
    files = [real_data / "vintages" / f"{label}.csv" for label in ("2008-04", "2008-05")]
    reference = pd.read_csv(real_data / "reference" / "composite_readings.csv", index_col=[0, 1])
    with World(tmp_path, chronology_file=None) as world:
        definition = '[monitors.main]\nrecipe = "composite"\nstart = "2008-02"\n'
        world.settings["monitors_file"].write_text(definition)
        world.restart()
        shutil.copy(files[0], world.source)
        world.poll()
        fred.publish(read_vintage(files[1].read_bytes(), files[1].name))
        assert look(world.installation).problems == []
        early, (event,) = (
            operator_client(world).get("/v1/early").json(),
            world.events("early.published"),
        )
    assert early["probability"] == pytest.approx(
        reference.loc[("us_production", "2008-04"), "probability"], abs=0.005
    )
    assert [each["month"] for each in early["outlook"]] == ["2008-05", "2008-06", "2008-07"]
    for name in ("entry", "exit", "leading", "outlook"):
        assert event.data[name] == early[name] is not None

    shutil.copy(files[1], world.source)
    options = ("--monitor", "composite", "--early", "production", "--format", "json")
    (replayed,) = json.loads(turnpoint("backtest", world.source, *options).out)["readings"]
    assert replayed["probability"] == pytest.approx(early["probability"], abs=1e-9)
