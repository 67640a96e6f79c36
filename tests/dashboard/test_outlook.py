"""The page opens on the recommended monitor, with its outlook and its leading signals."""

from dataclasses import replace

import pytest

from tests.dashboard.conftest import serving
from tests.dashboard.test_content import words
from tests.dashboard.test_display import PHONE, boxes
from tests.support.world import CHRONOLOGY, World
from turnpoint.dashboard import wording
from turnpoint.runtime.simulated import write_vintage


def opened(folder, monitors):
    world = World(folder, f"sqlite:///{folder}/db", monitors)
    held = world.installation.monitors
    held |= {name: replace(each, start="2019-01") for name, each in held.items()}
    return world


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with opened(tmp_path_factory.mktemp("outlook"), "anchored,composite") as world:
        write_vintage(world.source, "2020-03", CHRONOLOGY)
        world.poll()
        with serving(world.installation) as client:
            yield client


@pytest.fixture(scope="module")
def now(server):
    return server.get("/v1/current?monitor=composite").json()


def test_it_opens_on_the_recommended_monitor_and_links_to_that_ones_answers(server, visit, now):
    page = visit(server)
    assert words(page, "nav.control [aria-current]") == "composite"
    assert words(page, "#probability") == wording.percent(now["probability"])
    assert "monitor=composite" in page.get_attribute("#download", "href")
    page.click("nav.control >> text=anchored")
    assert words(page, "nav.control [aria-current]") == "anchored"
    assert page.locator("#outlook, #outlook-line").count() == 0


def test_the_outlook_is_in_words_whether_or_not_it_reaches_today(server, visit, now):
    first, *_, last = (wording.percent(ahead["probability"]) for ahead in now["outlook"])
    then = words(visit(server, "/?as_of=2020-03"), "#outlook")
    assert f"The chance that this month, March 2020, is one of recession is {first}." in then
    later = words(visit(server), "#outlook")
    assert f"{first} for March 2020, " in later
    assert f" and {last} for May 2020." in later
    assert "this month" not in later


def test_the_outlook_continues_the_chart(server, visit, now):
    page = visit(server)
    (plot,), (start,) = boxes(page, "#plot"), boxes(page, "#plot .dot:not(.outlook)")
    dots = boxes(page, "#plot .dot.outlook")
    heights = [1 - (dot["y"] + dot["height"] / 2 - plot["y"]) / plot["height"] for dot in dots]
    assert heights == pytest.approx([ahead["probability"] for ahead in now["outlook"]], abs=0.02)
    assert start["left"] < dots[0]["left"] < dots[2]["left"] < plot["left"] + plot["width"]
    assert visit(server, "/?view=smoothed").locator("#outlook-line").count() == 0


def test_the_signals_are_named_by_what_they_did_and_fit_a_phone(server, visit, now):
    page = visit(server, **PHONE)
    raising = words(page, "#leading-words").partition("Raising the odds of recession:")[2]
    assert now["leading"]["spread"] < -1
    assert "the yield curve" in raising.partition(".")[0]
    page.click("#leading summary")
    figures = page.locator("#signals .figure").all_inner_texts()
    assert figures == [wording.signed(signal) for signal in now["leading"].values()]
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_until_the_recommended_monitor_has_a_reading_it_shows_the_default(tmp_path, serve, visit):
    with opened(tmp_path, "anchored") as before:
        before.poll("2020-03")
    with opened(tmp_path, "anchored,composite") as upgraded:
        page = visit(serve(upgraded.installation))
        assert words(page, "nav.control [aria-current]") == "anchored"
