"""The two monitors side by side, the early reading and the index."""

from dataclasses import replace

import pytest

from tests.dashboard.conftest import serving
from tests.dashboard.test_content import words
from tests.dashboard.test_display import PHONE, boxes
from tests.support.fred_api import KEY, FakeFred
from tests.support.world import World, vintage_text
from turnpoint.dashboard import comparison, wording
from turnpoint.early.live import look
from turnpoint.files.tables import read_vintage
from turnpoint.sources.fred_api import client


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """Vintage 2020-03 is live, and FRED has the next month's releases."""
    folder = tmp_path_factory.mktemp("headline")
    with FakeFred() as fred, pytest.MonkeyPatch.context() as patch:
        patch.setattr(client, "GAP_SECONDS", 0)
        url, api = f"sqlite:///{folder}/db", {"fred_api_key": KEY, "fred_api_url": fred.url}
        with World(folder, url, "anchored,coincident", **api) as world:
            monitors = world.installation.monitors
            monitors |= {name: replace(each, start="2018-01") for name, each in monitors.items()}
            world.poll("2020-03")
            fred.publish(read_vintage(vintage_text("2020-04").encode(), "2020-04.csv").frame)
            look(world.installation)
            yield world


@pytest.fixture(scope="module")
def pair(both):
    with serving(both.installation) as made:
        yield made


def percent(pair, route, monitor):
    return wording.percent(pair.get(f"/v1/{route}?monitor={monitor}").json()["probability"])


def test_each_monitor_and_the_early_reading_have_the_apis_figure(pair, visit):
    page = visit(pair, "/?monitor=coincident")
    expected = [percent(pair, "current", name) for name in ("coincident", "anchored")]
    expected.append(percent(pair, "early", "coincident"))
    assert page.locator(".side .headline").all_inner_texts() == expected
    assert len({round(box["top"]) for box in boxes(page, ".side")}) == 1
    early = words(page, "#early")
    assert "For March 2020, from jobs and production data" in early
    assert f"anchored gives {percent(pair, 'early', 'anchored')}. It is not a call." in early
    assert "would call a recession" in early
    assert words(page, "h1").endswith("Expansion")
    assert page.locator("#disagreement").count() == 0
    assert visit(pair, "/?as_of=2020-03").locator("#early").count() == 0


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            {"state": "recession", "since": "2019-12", "phase_start": "2019-11"},
            "Coincident says recession, since its call for December 2019. Anchored says expansion.",
        ),
        ({"probability": 0.6}, "but coincident finds a recession much more likely (60.0%)"),
        ({"month": "2020-01"}, "for January 2020, and anchored for February 2020."),
    ],
)
def test_a_disagreement_is_put_in_words(both, serve, visit, monkeypatch, change, said):
    def current(record, real=comparison.current):
        now = real(record)
        return now.model_copy(update=change) if now.monitor == "coincident" else now

    monkeypatch.setattr(comparison, "current", current)
    assert said in words(visit(serve(both.installation)), "#disagreement")


def test_the_index_lies_under_its_months_and_between_its_depths(pair, visit):
    page = visit(pair)
    points = pair.get("/v1/history?monitor=coincident").json()["items"]
    (above,), (plot,) = boxes(page, "#plot"), boxes(page, "#index")
    assert (plot["left"], plot["width"]) == (above["left"], above["width"])
    zero = boxes(page, "#index > svg > .axis")[0]["y"]
    depths = [zero - box["y"] for box in boxes(page, "#index .depth")]
    assert [depth / depths[1] for depth in depths] == pytest.approx([0.5, 1, 1.5], abs=0.01)
    corners = page.get_attribute("#index .line", "points").split()
    heights = [plot["y"] + float(c.split(",")[1]) * plot["height"] / 100 for c in corners]
    drawn = [(zero - height) / depths[1] for height in heights]
    assert drawn == pytest.approx([point["index"] for point in points], abs=0.01)


def test_the_drivers_lead_with_a_sentence(site, visit):
    page = visit(site, "/?as_of=2020-04")
    drivers = site.get("/v1/drivers?as_of=2020-04").json()
    strongest = max(drivers["series"], key=lambda each: each["contribution"])["name"]
    said = words(page, "#drivers")
    assert f"this month\u2019s data raised it to {wording.percent(drivers['probability'])}" in said
    assert f"signs of recession came from {wording.quoted(strongest)}" in said
    assert page.is_hidden("#groups")


def test_a_mistyped_parameter_is_named_on_the_page_and_a_strangers_is_not(site, visit):
    assert "Did you mean 'as_of'?" in words(visit(site, "/?asof=2020-04"), "main")
    assert "is unknown" not in words(visit(site, "/?utm_source=mail"), "main")


@pytest.mark.parametrize("font", ["sans-serif", "serif", "monospace"])
@pytest.mark.parametrize("spacing", ["normal", "0.12em"])
def test_no_font_makes_a_phone_scroll_sideways(pair, site, visit, font, spacing):
    """WCAG's wider letter spacing stands in for the fonts that this machine lacks."""
    for server, address in ((pair, "/"), (site, "/?as_of=2020-08")):
        page = visit(server, address, **PHONE)
        page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
        restyle = "(all, style) => all.forEach(each => Object.assign(each.style, style))"
        page.locator("body *").evaluate_all(restyle, {"fontFamily": font, "letterSpacing": spacing})
        assert page.evaluate("document.documentElement.scrollWidth") == 320
        assert min(box["width"] for box in boxes(page, ".scores .figure")) >= 64
