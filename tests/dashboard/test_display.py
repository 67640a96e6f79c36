"""How the page looks and handles in Chromium: the chart, phones, keys, contrast and print."""

from itertools import pairwise

import pytest

from regimefactor.cycle.months import between

PHONE = {"size": (320, 640), "has_touch": True}

# WCAG 2's ratio for every visible piece of text, and for the marks that carry meaning.
CONTRASTS = """() => {
    const luminance = colour => {
        const [r, g, b] = colour.match(/[\\d.]+/g).map(v => v / 255)
            .map(v => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b;
    };
    const behind = element => {
        const colour = getComputedStyle(element).backgroundColor;
        return colour === "rgba(0, 0, 0, 0)" ? behind(element.parentElement) : colour;
    };
    const ratio = (...colours) => {
        const [dark, light] = colours.map(luminance).sort((a, b) => a - b);
        return (light + 0.05) / (dark + 0.05);
    };
    const style = getComputedStyle, all = selector => [...document.querySelectorAll(selector)];
    const shade = style(document.querySelector(".dated")).fill;
    return {
        page: luminance(behind(document.body)),
        text: all("body *")
            .filter(e => e.checkVisibility())
            .filter(e => [...e.childNodes].some(n => n.nodeType === 3 && n.data.trim()))
            .map(e => ratio(style(e)[e instanceof SVGElement ? "fill" : "color"], behind(e))),
        marks: [
            ...all(".line, .threshold").map(e => ratio(style(e).stroke, shade)),
            ...all(".call, .dot, .bar rect").map(e => ratio(style(e).fill, behind(e))),
        ],
    };
}"""


def cell(page, month):
    """The left edge and width of a month on a chart of 2017-06 to 2020-07, in pixels."""
    box = page.locator("#plot").bounding_box()
    width = box["width"] / 38
    return box["x"] + width * between("2017-06", month), width


def middle(page, month):
    left, width = cell(page, month)
    box = page.locator("#plot").bounding_box()
    return left + width / 2, box["y"] + box["height"] / 2


def boxes(page, selector):
    read = "shapes => shapes.map(shape => shape.getBoundingClientRect().toJSON())"
    return [box for box in page.locator(selector).evaluate_all(read) if box["width"]]


def readout(page):
    return " ".join(page.inner_text(".readout").split())


def test_shading_thresholds_calls_and_readings_are_where_they_belong(site, visit):
    page = visit(site)
    (plot,) = boxes(page, "#plot")

    def height(box):
        return (plot["bottom"] - box["y"] - box["height"] / 2) / plot["height"]

    left, width = cell(page, "2020-03")
    shade = boxes(page, "#plot .dated")[-1]
    assert (shade["x"], shade["width"]) == pytest.approx((left, 4 * width), abs=1)
    assert [*map(height, boxes(page, "#plot .threshold"))] == pytest.approx([0.8, 0.2], abs=0.005)
    calls = [box["x"] + box["width"] / 2 for box in boxes(page, "#plot .call")]
    assert calls == pytest.approx([middle(page, m)[0] for m in ("2020-03", "2020-07")], abs=1)
    live = [p["probability"] for p in site.get("/v1/history?start=2020-02").json()["items"]]
    assert [*map(height, boxes(page, "#plot .dot"))] == pytest.approx(live, abs=0.005)

    read = "lines => lines.map(getComputedStyle).map(s => [s.strokeDasharray, s.strokeWidth])"
    truncated, replayed, published = page.locator("#plot .line").evaluate_all(read)
    assert truncated[0] != replayed[0] == "none"
    assert published[1] != replayed[1]


def test_values_follow_the_mouse(site, visit):
    page = visit(site)
    page.mouse.move(*middle(page, "2020-03"))
    assert readout(page).startswith("Mar 2020: ")
    assert "Live, vintage 2020-04 Recession call · NBER recession" in readout(page)
    page.mouse.move(*middle(page, "2018-01"))
    assert readout(page).startswith("Jan 2018: ")
    assert "Truncated, vintage 2019-12" in readout(page)
    page.mouse.move(0, 0)
    assert page.is_hidden(".readout")


def test_values_stay_after_a_touch_and_fit_the_screen(site, visit):
    page = visit(site, **PHONE)
    page.locator("#history").scroll_into_view_if_needed()
    for month, name in (("2017-06", "Jun 2017"), ("2019-01", "Jan 2019"), ("2020-07", "Jul 2020")):
        page.touchscreen.tap(*middle(page, month))
        assert readout(page).startswith(name)
        (box,) = boxes(page, ".readout")
        assert 0 <= box["left"] < box["right"] <= 320
    page.tap(".legend")
    assert page.is_hidden(".readout")


def test_the_keyboard_reaches_every_control_and_walks_the_chart(site, visit):
    page = visit(site)
    controls = page.locator("a, button, select, summary, #plot").filter(visible=True)
    focus = """controls => [
        controls.indexOf(document.activeElement),
        getComputedStyle(document.activeElement).outlineStyle,
    ]"""
    for position in range(controls.count()):
        page.keyboard.press("Tab")
        assert controls.evaluate_all(focus) == [position, "solid"]

    slider = page.get_by_role("slider")
    slider.focus()
    for key, month in [
        *(("ArrowRight", "Jul 2020"), ("ArrowLeft", "Jun 2020"), ("PageDown", "Jun 2019")),
        *(("Home", "Jun 2017"), ("ArrowLeft", "Jun 2017"), ("End", "Jul 2020")),
    ]:
        page.keyboard.press(key)
        assert readout(page).startswith(month)
        assert slider.get_attribute("aria-valuetext").split()[0] == month.split()[0]
    page.keyboard.press("Escape")
    assert page.is_hidden(".readout")


def test_no_width_scrolls_sideways_or_shrinks_the_charts_text(site, visit):
    page = visit(site, "/?as_of=2020-08", **PHONE)
    page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
    for width in (320, 375, 580, 710, 900):
        page.set_viewport_size({"width": width, "height": 640})
        assert page.evaluate("document.documentElement.scrollWidth") == width
        assert page.locator(".scrolls").evaluate("box => box.scrollWidth <= box.clientWidth")
        labels = boxes(page, "#plot text")
        assert min(box["height"] for box in labels) >= 12
        assert min(box["left"] for box in labels) >= 0
        times = boxes(page, "#plot .time")
        assert len(times) >= 3
        assert all(a["right"] + 4 < b["left"] for a, b in pairwise(times))


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_contrast_meets_wcag_aa(site, visit, scheme):
    page = visit(site, scheme=scheme)
    page.hover("#plot")
    found = page.evaluate(CONTRASTS)
    assert (found["page"] < 0.1) == (scheme == "dark")
    assert min(found["text"]) >= 4.5
    assert min(found["marks"]) >= 3


def test_a_printout_is_light_and_has_no_controls(site, visit):
    page = visit(site, scheme="dark", media="print")
    assert page.evaluate(CONTRASTS)["page"] == pytest.approx(1)
    assert page.locator("nav, form, summary").filter(visible=True).count() == 0
    assert page.is_visible("#plot")
    assert page.is_visible("#view-meaning")
