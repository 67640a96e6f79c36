"""What the page says, read in Chromium and held against the API."""

import csv
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from tests.support.world import World, vintage_text, with_last_growth
from turnpoint import clock
from turnpoint.pipeline import jobs
from turnpoint.runtime.pulse import Pulse


def words(page, selector):
    return " ".join(" ".join(page.locator(selector).all_text_contents()).split())


def cells(page, table):
    read = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    found = page.locator(f"{table} tbody tr").evaluate_all(read)
    return [[" ".join(cell.split()) for cell in row] for row in found]


def figure(text):
    return float(text.replace("\N{MINUS SIGN}", "-").strip("<>%"))


def test_the_answer_and_the_record_are_the_apis(site, visit):
    page, now = visit(site), site.get("/v1/current").json()
    assert words(page, "h1") == "State in July 2020 Expansion"
    assert figure(words(page, "#probability")) == pytest.approx(100 * now["probability"], abs=0.1)
    assert "Since the call for July 2020" in words(page, "#answer")
    assert "Vintage2020-08 Series in{observed} of {total}".format(**now["coverage"]) in words(
        page, ".facts"
    )

    trough, peak = cells(page, ".calls")
    assert trough[0] == "Trough, Jun 2020"
    assert peak[:3] == [
        "Peak, Feb 2020",
        "15 Feb 2021 11-month delay",
        "Recession, Mar 2020 1-month delay",
    ]

    card = site.get("/v1/scorecard").json()
    scores = [card["overall"], *(card["by_basis"][b] for b in ("truncated", "vintage", "live"))]
    months, brier, *_ = cells(page, ".scores")
    assert words(page, ".scores thead") == "MeasureAllTruncatedReplayedLive"
    assert months == ["Months", "38", "29", "3", "6"]
    assert [*map(figure, brier[1:])] == pytest.approx([s["brier"] for s in scores], abs=5e-5)
    assert card["caveat"] in words(page, "#scorecard")
    assert "McCracken and Ng, 2016" in words(page, "footer")


def test_the_drivers_add_up_and_point_the_right_way(site, visit):
    page = visit(site, "/?as_of=2020-04")
    drivers = site.get("/v1/drivers?as_of=2020-04").json()
    for table in ("#groups", "#change"):
        *parts, total = [figure(row[-1]) for row in cells(page, table)]
        assert total == pytest.approx(drivers["log_odds"], abs=0.005)
        assert sum(parts) == pytest.approx(total, abs=0.005 * (len(parts) + 1))
    revisions = figure(cells(page, "#change")[1][-1])
    assert revisions == pytest.approx(drivers["change"]["revisions"], abs=0.005)
    shown = [figure(row[-1]) for row in cells(page, "#series") + cells(page, "#log-odds details")]
    assert shown == pytest.approx([s["contribution"] for s in drivers["series"]], abs=0.005)

    sides = page.locator("#groups .bar svg").evaluate_all(
        """bars => bars.map(bar => {
            const [{x, width}, zero] = [...bar.children].map(shape => shape.getBBox());
            return x + width / 2 > zero.x;
        })"""
    )
    assert sides == [figure(row[-1]) > 0 for row in cells(page, "#groups")]


def test_every_control_works_without_scripts_and_keeps_the_other_choices(site, visit):
    page = visit(site, java_script_enabled=False)
    page.get_by_role("link", name="Smoothed").click()
    page.get_by_role("link", name="2y", exact=True).click()
    page.get_by_label("Vintage", exact=True).select_option("2020-05")
    page.get_by_role("button", name="Show").click()
    page.get_by_role("link", name="Earlier").click()
    page.wait_for_url("**/?as_of=2020-04&view=smoothed&range=2y")
    assert words(page, "h1") == "State in March 2020 Recession"
    assert words(page, "#view-meaning").startswith("Smoothed: each month given all the data")

    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert download.value.suggested_filename == "turnpoint-main-smoothed-2020-04.csv"
    saved = list(csv.DictReader(download.value.path().read_text().splitlines()))
    assert (len(saved), saved[-1]["month"], saved[-1]["view"]) == (24, "2020-03", "smoothed")
    shown = [figure(row[1]) for row in reversed(cells(page, "#values"))]
    assert shown == pytest.approx([100 * float(row["probability"]) for row in saved], abs=0.1)

    page.get_by_role("link", name="abroad").click()
    page.get_by_label("Vintage", exact=True).select_option(label="Latest")
    page.get_by_role("button", name="Show").click()
    page.wait_for_url("**/?monitor=abroad&view=smoothed&range=2y&as_of=")
    assert "Recession called above 65%" in words(page, ".legend")
    assert words(page, "[aria-current]") == "abroad Smoothed 2y"


def test_a_past_vintage_shows_nothing_that_came_later(site, visit):
    page = visit(site, "/?as_of=2020-04")
    assert words(page, "main > .notice").startswith("As of vintage 2020-04.")
    assert page.locator("#plot .dated").count() == 0
    assert [row[0] for row in cells(page, ".calls")] == ["No peak dated yet"]
    assert "too recent to judge" in words(page, "#scorecard")
    assert cells(page, "#values")[0][::3] == ["Mar 2020", "Recession call · May yet be redated"]
    assert page.locator("#plot .unsettled").is_visible()
    assert page.locator("#as-of option").count() == 1 + 9

    page.goto(page.url.replace("2020-04", "2020-11"))
    assert "No vintage 2020-11 is stored" in words(page, "main > .notice")


def test_dates_are_called_nbers_only_when_they_are(recorded, site, serve, visit):
    page = visit(site)
    assert "NBER recession" in words(page, ".legend")
    assert "National Bureau of Economic Research" in words(page, "footer")
    assert "imulated" not in page.content()

    page.get_by_role("link", name="abroad").click()
    page.wait_for_url("**/?monitor=abroad")
    assert "NBER" not in page.content()

    demo = visit(serve(replace(recorded.installation, simulated=True)))
    assert "NBER" not in demo.content()
    assert demo.title().startswith("Simulated")
    assert words(demo, "main > .notice").startswith("Simulated data.")
    assert "simulated" in demo.get_attribute("#download", "download")


def test_notices_come_and_go_with_their_causes(empty, serve, visit, monkeypatch):
    def notices(year=2020, month=2):
        monkeypatch.setattr(clock, "now", lambda: datetime(year, month, 1, tzinfo=UTC))
        Pulse(empty.installation).beat()
        page.reload()
        return words(page, "main > .notice")

    monkeypatch.setattr("turnpoint.api.cache._KEEP_SECONDS", 0)  # the clock moves by months here
    empty.poll("2020-01")
    page = visit(serve(empty.installation))
    assert "The next alert may not arrive. No worker is alive" in words(page, "#problems")
    assert words(page, "#health") == "Failing"
    assert notices() == ""
    assert words(page, "#health") == "Good"
    assert "No recession has been called" in words(page, "#answer")
    page.click("#log-odds > summary")
    assert "no earlier vintage" in words(page, "#drivers")
    assert notices(month=4).startswith("Stale. The newest reading is for December 2019")

    first = words(page, "#probability")
    empty.put("2020-01.csv", with_last_growth("2020-01", 0.004))
    empty.poll()
    assert notices().startswith("Corrected. Vintage 2020-01 was re-issued")
    assert notices().endswith(f"first published as {first}.")

    *earlier, newest = vintage_text("2020-02").splitlines()
    thin = [cell if at < 12 else "" for at, cell in enumerate(newest.split(","))]
    empty.put("2020-02.csv", "\n".join([*earlier, ",".join(thin)]))
    empty.poll()
    assert notices().startswith("Provisional. Only 11 of ")

    monkeypatch.setattr("turnpoint.answers.current.unconfirmed", lambda *_: ["An <old> call."])
    empty.put("2020-03.csv", "not a vintage")
    empty.poll()
    assert "Warning. An <old> call." in notices()
    assert "The last poll failed" in notices()


def test_names_from_files_stay_text(tmp_path, serve, visit):
    name = "<img src=x onerror=alert(1)>{{7*7}}" + "W" * 30
    toml = tmp_path / "own.toml"
    toml.write_text(f'[monitors.main]\nseries="all"\nstart="2019-12"\ndescription="{name}"')
    with World(tmp_path, f"sqlite:///{tmp_path / 'names.db'}", monitors_file=toml) as world:
        world.put("2020-01.csv", vintage_text("2020-01").replace("USFIRE", name))
        world.poll()
        page = visit(serve(world.installation), size=(320, 640))
        page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
        assert name in words(page, "#drivers")
        assert name in words(page, "footer")
        assert page.locator("main img, footer img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_the_waiting_page_shows_progress_and_then_the_answer(empty, serve, visit, monkeypatch):
    client, replies = serve(empty.installation), []
    page = visit(client, None)

    def watch(stage, done, total):
        """A step is stored after this is told of it, so the page shows the one before."""
        if "fitting" in stage and not replies:
            page.goto(str(client.base_url))
            page.wait_for_selector("progress[value='1'][max='1']")
            replies.append(client.get("/"))

    monkeypatch.setattr(jobs, "_REPORT_SECONDS", -1)
    empty.poll("2020-01", progress=watch)
    (reply,) = replies
    assert reply.status_code == 503
    assert "Monitor main has no reading yet" in reply.text
    assert "looking for new vintages (1 of 1)" in reply.text
    page.wait_for_selector("#answer")


def test_an_open_page_tells_of_a_newer_reading(empty, serve, visit):
    empty.poll("2020-01")
    client = serve(empty.installation)
    page = visit(
        client, None, timezone_id="Asia/Tokyo"
    )  # a tab of its own, to keep the false clock
    page.clock.install()
    page.goto(str(client.base_url))
    for _ in range(2):  # it would not look a second time if it had found news the first
        with page.expect_response("**/v1/current?monitor=main"):
            page.clock.run_for(15_000)
        page.wait_for_timeout(300)
    assert page.locator("#news .notice").count() == 0

    empty.poll("2020-02")
    page.clock.run_for(15_000)
    page.get_by_role("link", name="Show it").click()
    page.get_by_role("heading", name="State in January 2020").wait_for()
