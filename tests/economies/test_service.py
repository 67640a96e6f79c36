"""The whole service on another economy's files."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from tests.support.operator import operator_client
from tests.support.publishers import ea_workbook, lcdma_zip, write_release
from tests.support.world import CHRONOLOGY, World, vintage_text
from turnpoint.alerts.formats import render
from turnpoint.economies import ECONOMIES
from turnpoint.errors import InputError
from turnpoint.installation import Installation
from turnpoint.monitors.monitor import BUILT_IN, built_in
from turnpoint.monitors.window import Panel
from turnpoint.pipeline.fits import fit_vintage
from turnpoint.settings import Settings
from turnpoint.sources.publishers.reading import read_vintage

AMERICAN = re.compile(r"\bUS\b|NBER|FRED-MD|United States")


def world_of(folder, url, economy):
    world = World(folder, url, economy=economy, chronology_file=None)
    world.settings["monitors_file"].write_text(
        '[monitors.main]\nrecipe = "coincident"\nstart = "2019-06"\n'
    )
    world.restart()
    return world


@pytest.mark.parametrize(("economy", "calm"), [("canada", "2020-02"), ("euro-area", "2019-11")])
def test_it_calls_and_announces_a_recession_in_the_economys_own_words(tmp_path, economy, calm):
    with world_of(tmp_path, f"sqlite:///{tmp_path}/db", economy) as world:
        for label in (calm, "2020-05"):
            write_release(world.source, economy, label)
            assert world.poll().problems == []
        (event,) = world.events("recession.started")
        title = ECONOMIES[economy].title
        assert (event.data["economy"], world.current().warnings) == (economy, [])
        assert all(driver["name"] != driver["series"] for driver in event.data["drivers"])

        world.restart(monitors="main,coincident,anchored")
        get = operator_client(world).get
        routes = ("current", "drivers", "scorecard", "monitors", "vintages", "runs/1", "events")
        paths = ["/", "/openapi.json", "/metrics", *(f"/v1/{route}" for route in routes)]
        texts = [get(path).raise_for_status().text for path in paths]
        texts.append(json.dumps(render("slack", event.body())))
        assert [found for text in texts for found in AMERICAN.findall(text)] == []
        assert title in texts[0]
        assert title in texts[-1]
        assert ECONOMIES[economy].publisher.credit.split(",")[0] in texts[0]


def test_the_page_shows_no_announcement_more_exactly_than_it_is_known(tmp_path):
    with world_of(tmp_path, f"sqlite:///{tmp_path}/db", "canada") as world:
        world.settings["monitors_file"].write_text(
            '[monitors.main]\nrecipe = "coincident"\nstart = "2008-06"\n'
        )
        world.restart()
        write_release(world.source, "canada", "2020-05")
        world.poll()
        cells = re.findall(r'"Announced">(?:<em>)?([^<]+)', operator_client(world).get("/").text)
    assert [" ".join(cell.split()) for cell in cells] == [
        "Aug 2021",
        "May 2020",
        *["Not known"] * 2,
    ]


def test_a_database_remembers_its_economy_and_refuses_anothers(tmp_path, database_url):
    with world_of(tmp_path, database_url, "canada") as world:
        write_release(world.source, "canada", "2020-02")
        world.poll()
        world.restart(economy=None)
        assert world.current().economy == "canada"
        with pytest.raises(InputError, match="another economy's data: pass --economy us"):
            world.upload("2020-03", vintage_text("2020-03"))
        with pytest.raises(InputError, match="holds the record of Canada"):
            world.restart(economy="us")


def test_an_empty_database_can_change_its_economy():
    for economy in ("euro-area", "canada"):
        with Installation.open(Settings(economy=economy)) as installation:
            assert installation.economy.name == economy
            assert list(installation.monitors) == ["coincident", "anchored", "composite"]


def test_a_command_for_the_us_names_the_economy_of_the_file(tmp_path, turnpoint):
    for name, data, words in [
        ("LCDMA_March_2020.zip", lcdma_zip("2020-03"), "--economy canada"),
        ("EAdata.xlsx", ea_workbook("2020-03"), "--economy euro-area"),
    ]:
        (tmp_path / name).write_bytes(data)
        ran = turnpoint("analyze", tmp_path / name)
        assert (ran.code, words in ran.err) == (1, True)
    assert "choose from us, canada" in turnpoint("status", "--economy", "atlantis").err


def test_a_member_countrys_workbook_is_fitted_on_its_own_series(tmp_path, turnpoint):
    (tmp_path / "ESdata.xlsx").write_bytes(ea_workbook("2011-03", "ES"))
    ran = turnpoint("analyze", tmp_path / "ESdata.xlsx", "--economy", "euro-area")
    assert (ran.code, "for the country ES" in ran.out) == (0, True)


def test_a_cut_keeps_a_thin_last_row_where_that_is_usual():
    vintage = read_vintage(lcdma_zip("2020-03"), "LCDMA_March_2020.zip")
    panel = Panel(built_in(ECONOMIES["canada"])["coincident"], vintage)
    whole, cut = panel.whole().frame.iloc[-1], panel.cut("2010-06").frame.iloc[-1]
    assert 2 * whole.count() < len(whole)
    assert cut.notna().tolist() == whole.notna().tolist()


def test_a_run_warns_of_a_seasonal_series():
    vintage = read_vintage(vintage_text("2020-03").encode(), "2020-03.csv")
    pattern = 1 + 0.05 * np.sin(2 * np.pi * vintage.frame.index.month.to_numpy() / 12)
    frame = vintage.frame.assign(PAYEMS=vintage.frame["PAYEMS"] * pattern)
    plain, seasonal = (
        fit_vintage(BUILT_IN["anchored"], CHRONOLOGY, each, [], "vintage").estimate.warnings
        for each in (vintage, replace(vintage, frame=frame))
    )
    assert (plain, "plainly seasonal: PAYEMS." in seasonal[0]) == ([], True)
