"""Finding vintages on a page. Faults of a single download are in test_site_faults.py."""

import logging
import pickle
import tempfile

import pytest

from tests.support.loopback import Reply
from tests.support.panels import panel_csv
from tests.support.site import FOLDER, HTML, MONTHLY, NOT_OUT, PAGE, FakeSite, zipped
from turnpoint import clock
from turnpoint.errors import SourceError
from turnpoint.sources.base import FRED_MD_PAGE
from turnpoint.sources.locations import open_source

YEAR = [f"2025-{month:02d}" for month in range(1, 13)]
RECENT = ["2026-01", "2026-02", "2026-03", "2026-04"]
OLD = ["2024-11", "2024-12"]


@pytest.fixture
def site():
    with FakeSite() as running:
        yield running


@pytest.fixture
def source(site, monkeypatch):
    monkeypatch.setattr(clock, "this_month", lambda: "2026-05")
    with open_source(site.url) as opened:
        yield opened


@pytest.fixture
def archives(site):
    """The page as it usually is. Gives the paths of the older and the newer archive."""
    for label in reversed(RECENT):
        site.publish(label, label.encode())
    site.put(MONTHLY + "current.csv", panel_csv("2025-10"))
    site.put(FOLDER + "fred-databases_code.zip", Reply(500))
    return (
        site.publish_archive({"2014-12": b"2014-12"}, "historical_fred-md.zip"),
        site.publish_archive({label: label.encode() for label in OLD + YEAR}),
    )


def labels(offers):
    return [offer.label for offer in offers]


def test_links_are_found_however_they_are_written(site, source):
    page = f"""<!doctype html><![odd]>
        <A HREF='{MONTHLY}2026-03-md.csv?sc_lang=en&amp;hash=1'>2019-01.csv</A>
        <a href="{MONTHLY}2026-03-md.csv">the same again</a>
        <a href=" {site.root}/moved/2026-02-MD.csv ">absolute</a> <a href=2026-01.csv>relative</a>
        <a href="{FOLDER}quarterly/2026-04.csv">q</a> <a href="{FOLDER}2026-04-qd.csv">q</a>
        <a href="{FOLDER}historical-vintages-of-fred-qd-2018-05-to-2025-12.zip">q</a>
        <a href="/changes-2026-04.pdf">p</a> <a href="file:///2026-04.csv">f</a>
        <a href="http://[/2026-04.csv">b</a> <a name=x> <!-- <a href="2026-04.csv"> -->"""
    site.replies[PAGE] = Reply(body=page.encode(), headers=HTML)
    site.publish("2026-03", b"March")
    offers = source.offers()
    assert [offer.origin.removeprefix(site.root) for offer in offers] == [
        "/research/economists/mccracken/2026-01.csv",
        "/moved/2026-02-MD.csv",
        MONTHLY + "2026-03-md.csv",
    ]
    assert site.paths == [PAGE]
    assert pickle.loads(pickle.dumps(offers[-1])).read() == b"March"
    assert site.requests[-1].target.endswith("?sc_lang=en&hash=1")
    assert site.requests[-1].headers["user-agent"].startswith("Turnpoint/")


def test_links_are_relative_to_where_a_redirect_ends(site, source):
    site.replies[PAGE] = Reply(301, headers={"Location": "/new/page"})
    site.put("/new/page", b"<p><a href='2026-03.csv'>")
    site.put("/new/2026-03.csv", b"March")
    assert [offer.read() for offer in source.offers()] == [b"March"]


def test_a_reissue_follows_its_original_and_a_later_poll_finds_it(site, source):
    site.publish("2026-03", b"slipped")
    assert len(source.offers("2026-03")) == 1
    site.publish("2026-04", b"next")
    site.publish("2026-03", b"mended", reissue=True)
    site.links.reverse()
    assert [offer.read() for offer in source.offers("2026-03")] == [b"slipped", b"mended", b"next"]


def test_a_daily_poll_and_a_first_start_fetch_the_page_alone(site, source, archives):
    assert labels(source.offers("2026-01")) == RECENT
    assert source.offers("2026-05") == []
    assert labels(source.newest()) == RECENT[1:]
    assert labels(source.offers("2025-11", held=YEAR)) == RECENT
    assert set(site.paths) == {PAGE}


def test_after_a_year_off_the_missed_vintages_come_from_one_archive(site, source, archives):
    for _ in range(2):
        offers = source.offers("2025-04")
        assert [offer.read().decode() for offer in offers] == YEAR[3:] + RECENT
    assert [path for path in site.paths if path.endswith(".zip")] == [archives[1]]


def test_everything_takes_both_archives_and_prefers_a_monthly_link(site, source, archives):
    site.publish("2025-12", b"monthly")
    offers = source.offers()
    assert labels(offers) == ["2014-12", *OLD, *YEAR, *RECENT]
    assert [offer.read() for offer in offers if offer.label == "2025-12"] == [b"monthly"]
    assert MONTHLY + "current.csv" not in site.paths


def test_downloads_last_as_long_as_the_source(site, archives, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with open_source(site.url) as source:
        assert (site.paths, list(tmp_path.iterdir())) == ([], [])
        assert pickle.loads(pickle.dumps(source.offers("2025-12")[0])).read() == b"2025-12"
        assert list(tmp_path.iterdir())
    assert list(tmp_path.iterdir()) == []


def test_a_failing_archive_is_an_error_unless_its_months_are_found_elsewhere(
    site, source, archives
):
    site.replies[archives[1]] = Reply(503)
    with pytest.raises(SourceError, match="503"):
        source.offers("2025-12")
    del site.replies[archives[1]]
    site.publish("2025-12", b"guessed", link=False)
    assert labels(source.offers("2025-12")) == ["2025-12", *RECENT]


def test_a_page_with_only_an_archive_as_in_january(site, source):
    archive = site.publish_archive(dict.fromkeys(YEAR, b"x"))
    assert source.offers("2025-12", held=YEAR) == []
    assert archive not in site.paths
    assert labels(source.newest()) == YEAR[-3:]


def test_a_month_that_the_page_skips_is_guessed(site, source):
    for label in RECENT:
        site.publish(label, b"x", link=label != "2026-02")
    assert labels(source.offers("2026-01")) == RECENT
    site.publish("2026-02", Reply(403), link=False)
    assert labels(source.offers("2026-01")) == ["2026-01", "2026-03", "2026-04"]


@pytest.mark.parametrize("page", [Reply(404), Reply(body=b"<html>Redesigned</html>")])
def test_names_are_guessed_when_the_page_has_moved_or_lost_its_links(site, source, page):
    site.replies[PAGE] = page
    with pytest.raises(SourceError, match="found no vintage"):
        source.newest()
    for label in RECENT:
        site.publish(label, label.encode())
    site.publish("2026-03", b"mended", reissue=True)
    faults = []
    offers = source.offers("2026-03", on_fault=faults.append)
    assert [offer.read() for offer in offers] == [b"2026-03", b"mended", b"2026-04"]
    assert len(faults) == (page.status == 200)
    assert labels(source.newest()) == ["2026-02", "2026-03", "2026-03", "2026-04"]
    if page.status == 404:
        assert source.offers("2026-05") == []


def test_a_challenge_in_place_of_the_page_is_never_nothing_new(site, source):
    site.replies[PAGE] = Reply(body=b"<html><script src=/check.js></script><a href=/help>")
    site.publish("2026-04", b"x")
    with pytest.raises(SourceError, match=r"no link to any data.*in a browser"):
        source.offers("2026-04", held=["2026-04"])
    site.publish("2026-05", b"x")
    faults = []
    assert labels(source.offers("2026-05", on_fault=faults.append)) == ["2026-05"]
    assert len(faults) == 1


@pytest.mark.parametrize("reply", [NOT_OUT, Reply(404), Reply(body=b"PK cut")])
def test_a_dead_archive_is_a_fault_only_when_needed_and_hides_nothing(
    site, source, archives, reply
):
    site.replies[archives[1]] = reply
    assert labels(source.offers("2025-11", held=YEAR)) == RECENT
    with pytest.raises(SourceError, match=r"2025-12\.zip"):
        source.offers("2025-11")
    faults = []
    assert labels(source.offers(on_fault=faults.append)) == ["2014-12", *RECENT]
    assert [archives[1] in str(fault) for fault in faults] == [True]


def test_a_dead_link_makes_way_at_a_first_start_and_for_a_new_months_original(site, source):
    site.publish("2026-03", b"original")
    site.publish("2026-03", NOT_OUT, reissue=True)
    site.publish("2026-04", NOT_OUT)
    faults = []
    assert [offer.read() for offer in source.newest(faults.append)] == [b"original", None, None]
    assert source.offers("2026-03", on_fault=faults.append)[1].read() is None
    assert len(faults) == 3
    with pytest.raises(SourceError, match="rev-03"):  # or the original would pass for a correction
        source.offers("2026-03", held=["2026-03"], on_fault=faults.append)[1].read()


def test_a_dead_link_to_current_csv_is_a_fault_when_it_is_all_there_is(site, source):
    site.put(MONTHLY + "current.csv", NOT_OUT)
    with pytest.raises(SourceError, match=r"links to .*current\.csv"):
        source.offers("2026-04")


def test_every_download_carries_the_operators_agent(site, archives):
    site.links.remove(next(link for link in site.links if "2026-02" in link))
    with open_source(site.url, user_agent="Watcher/1") as source:
        assert pickle.loads(pickle.dumps(source.offers("2025-12")[-1])).read() == b"2026-04"
    assert {PAGE, archives[1], MONTHLY + "2026-02-md.csv"} < set(site.paths)
    assert {request.headers["user-agent"] for request in site.requests} == {"Watcher/1"}


def test_current_csv_is_the_last_resort_and_is_labelled_by_its_content(site, source):
    site.put(MONTHLY + "current.csv", panel_csv("2025-10"))
    assert labels(source.newest()) == labels(source.offers()) == ["2025-10"]
    site.publish("2026-04", b"x", link=False)
    assert labels(source.newest()) == labels(source.offers()) == ["2026-04"]


def test_another_page_is_never_guessed_at_and_all_its_zips_count(site):
    site.put("/mirror/", b"<p>Nothing yet")
    with open_source(site.root + "/mirror/") as source:
        with pytest.raises(SourceError, match="found no vintage"):
            source.offers()
        assert site.paths == ["/mirror/"]
        site.put("/mirror/", b"<a href=a.zip></a><a href=b.zip></a>")
        site.put("/mirror/a.zip", zipped({"1990-01.csv": b"x"}))
        site.put("/mirror/b.zip", zipped({"2026-01.csv": b"x"}))
        assert labels(source.newest()) == labels(source.offers()) == ["1990-01", "2026-01"]


@pytest.mark.parametrize("path", ["/all.zip", "/download"])
@pytest.mark.parametrize(("ask", "found"), [("newest", RECENT[1:]), ("offers", RECENT)])
def test_the_url_of_a_zip_is_downloaded_once(site, path, ask, found):
    site.put(path, zipped({f"{label}.csv": b"x" for label in RECENT}))
    with open_source(site.root + path) as source:
        assert [(o.label, o.read()) for o in getattr(source, ask)()] == [(m, b"x") for m in found]
    assert site.paths == [path]


@pytest.mark.parametrize("path", ["/2026-03.csv", "/current.csv", "/download"])
def test_the_url_of_one_file(site, path):
    with open_source(site.root + path) as source:
        with pytest.raises(SourceError, match="page"):
            source.offers()
        site.put(path, panel_csv("2026-03"))
        assert [(o.label, o.read()) for o in source.offers()] == [("2026-03", panel_csv("2026-03"))]


def test_credentials_are_sent_and_never_shown(site, caplog):
    caplog.set_level(logging.DEBUG)
    site.publish("2026-03", Reply(403))
    with open_source(site.url.replace("//", "//me:SECRET@") + "?key=SECRET") as source:
        (offer,) = source.offers()
        with pytest.raises(SourceError) as failure:
            offer.read()
    assert source.location == site.url
    assert "SECRET" not in f"{offer} {failure.value} {caplog.text}"
    assert {request.headers["authorization"] for request in site.requests} == {"Basic bWU6U0VDUkVU"}


def test_only_the_feds_host_is_the_feds_site(source):
    assert open_source(FRED_MD_PAGE).is_fed_site
    assert not open_source("https://stlouisfed.org.example/").is_fed_site
    assert not source.is_fed_site
