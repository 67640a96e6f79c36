"""March 2020, day by day, on the real vintages."""

import shutil

import pytest

from tests.support.operator import operator_client
from tests.support.world import World
from turnpoint.early.live import look
from turnpoint.files.tables import read_vintage
from turnpoint.sources.fred_api.definitions import JOBS, PRODUCTION


def test_production_day_warns_of_the_recession_that_the_vintage_then_calls(
    real_data, fred, tmp_path
):
    files = [real_data / "vintages" / f"{label}.csv" for label in ("2020-03", "2020-04")]
    march, april = (read_vintage(file.read_bytes(), file.name) for file in files)
    with World(tmp_path, f"sqlite:///{tmp_path}/db", chronology_file=None) as world:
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
        look(world.installation)
        assert [event.type for event in world.events("recession.started", "early.warning")] == [
            "early.warning",
            "recession.started",
        ]
        assert world.events("early.unconfirmed") == []
