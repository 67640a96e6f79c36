"""Polling stand-ins for LCDMA's page and Zenodo's record, on loopback."""

import pytest

from tests.economies.test_service import world_of
from tests.support import publishers as made
from tests.support.loopback import Reply
from tests.support.saved_files import as_xlsx
from tests.support.site import HTML, FakeSite, zipped
from turnpoint.installation import Installation
from turnpoint.settings import Settings
from turnpoint.sources import locations

QUARTERLY = zipped({f"Q/{name}": b"Date,GDP\n" for name in ("CAN_QD.csv", "TR_CAN_QD.csv")})


def show(site, path, links):
    anchors = "".join(f'<a href="{link}">Data</a>' for link in links)
    site.put(path, Reply(body=f"<html>{anchors}".encode(), headers=HTML), link=False)


def lcdma(site, label, data=None):
    """Each release stays on the page, beside a quarterly one."""
    name = made.lcdma_name(label)
    site.put(f"/{name}.zip", data or made.lcdma_zip(label))
    site.put(f"/{name.replace('LCDMA', 'LCDMA_Q')}.zip", QUARTERLY)
    show(site, "/start", site.links)


def zenodo(site, label, data=None):
    """The DOI leads to the newest record, which links its one zip as a file and as a preview."""
    record, name = f"/records/{label.replace('-', '')}", f"{made.ea_name(label)}.zip"
    site.put("/start", Reply(302, headers={"Location": "/doi/zenodo.1"}))
    site.put("/doi/zenodo.1", Reply(302, headers={"Location": record}))
    site.put(f"{record}/files/{name}", data or made.ea_zip(label))
    file, preview = f"{record}/files/{name}?download=1", f"{record}/preview/{name}?a=0"
    show(site, record, [f"/api{record}/files-archive", file, preview, file])


def revised_lcdma(label):
    levels = made.lcdma_levels(label)
    levels.loc[levels.index[-1], "EMP_CAN"] *= 0.99
    return zipped(made.lcdma_files(label) | {"CAN_MD.csv": made.lcdma_csv(levels)})


def revised_ea(label):
    sheets = made.ea_sheets(label)
    sheets["data"][-5][4] *= 1.01
    return zipped({"EAdata.xlsx": as_xlsx(**sheets)})


@pytest.fixture
def site():
    with FakeSite() as running:
        yield running


@pytest.fixture
def world(tmp_path, site, economy):
    with world_of(tmp_path, f"sqlite:///{tmp_path}/db", economy) as made_world:
        made_world.restart(source=f"{site.root}/start", user_agent="Turnpoint (me@example.org)")
        yield made_world


def polled(world):
    outcome = world.poll()
    assert outcome.problems == []
    return outcome.accepted


@pytest.mark.parametrize(
    ("economy", "publish", "revised"),
    [("canada", lcdma, revised_lcdma), ("euro-area", zenodo, revised_ea)],
)
def test_polls_find_new_and_replaced_releases_and_are_quiet_otherwise(
    world, site, publish, revised
):
    for label in ("2019-09", "2019-10"):
        publish(site, label)
        assert [polled(world), polled(world)] == [[label], []]
    publish(site, "2019-10", revised("2019-10"))
    assert [polled(world), polled(world)] == [["2019-10"], []]
    assert not [path for path in site.paths if "_Q_" in path or "preview" in path]
    assert {request.headers["user-agent"] for request in site.requests} == {
        "Turnpoint (me@example.org)"
    }


@pytest.mark.parametrize("economy", ["canada"])
def test_a_zip_without_the_levels_is_a_fault_only_if_it_is_named_as_a_release(world, site):
    site.put("/LCDMA_code.zip", zipped({"a.m": b""}))
    lcdma(site, "2019-09")
    assert [polled(world), polled(world)] == [["2019-09"], []]
    lcdma(site, "2019-10", zipped({"Readme.txt": b"Moved."}))
    assert "LCDMA_October_2019.zip holds no vintage" in world.poll().problems[0]


@pytest.mark.parametrize(
    ("economy", "address"),
    [
        ("canada", "https://www.stevanovic.uqam.ca/DS_LCMD.html"),
        ("euro-area", "https://doi.org/10.5281/zenodo.10514667"),
    ],
)
def test_the_default_source_is_the_publishers_page(monkeypatch, economy, address):
    monkeypatch.setattr(locations, "open_source", lambda location, *_: location)  # opens nothing
    monkeypatch.delenv("TURNPOINT_SOURCE")
    with Installation.open(Settings(economy=economy)) as installation:
        assert installation.source() == address
