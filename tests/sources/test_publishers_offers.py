"""Finding an economy's releases in files, folders, zips and pages."""

import pickle
import re

import pytest

from tests.support import publishers as made
from tests.support.loopback import Reply
from tests.support.panels import panel_csv
from tests.support.site import HTML, FakeSite, zipped
from turnpoint.errors import SourceError
from turnpoint.sources.locations import open_source
from turnpoint.sources.publishers.data_sets import EA_MD_QD, FRED_MD, LCDMA, DataSet
from turnpoint.sources.publishers.reading import data_set_of, read_vintage
from turnpoint.sources.publishers.recognition import LAYOUTS as REGISTRY
from turnpoint.sources.publishers.release import PublishedRelease, ReleaseLayout

LABELS = ["2020-05", "2020-06"]
LAYOUTS = {
    LCDMA: (made.lcdma_name, made.lcdma_files, made.lcdma_zip, "CAN_MD.csv"),
    EA_MD_QD: (made.ea_name, made.ea_files, made.ea_zip, "EAdata.xlsx"),
}
each_data_set = pytest.mark.parametrize("data_set", LAYOUTS, ids=lambda each: each.name)


def lay_out(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def labels_read(location, data_set):
    """The offers' labels, each borne out by its bytes alone."""
    with open_source(str(location), data_set) as source:
        offers = pickle.loads(pickle.dumps(source.offers()))
        for offer in offers:
            vintage = read_vintage(offer.read(), "stored")
            assert (vintage.label, data_set_of(vintage)) == (offer.label, data_set)
    return [offer.label for offer in offers]


def page_of(site, zips):
    for name, data in zips.items():
        site.put(f"/files/{name}", data)
    links = "".join(f'<a href="{link}">Data</a>' for link in site.links)
    site.put("/data.html", Reply(body=f"<html>{links}".encode(), headers=HTML), link=False)
    return site.root + "/data.html"


@each_data_set
def test_a_mixed_folder_gives_each_economy_its_own(tmp_path, data_set):
    name, files, *_ = LAYOUTS[data_set]
    for economy in ("canada", "euro-area"):
        made.write_release(tmp_path, economy, LABELS[0])
    lay_out(tmp_path / name(LABELS[1]), files(LABELS[1]))
    lay_out(tmp_path, {"2026-03.csv": panel_csv("2026-03")})
    assert labels_read(tmp_path, data_set) == LABELS
    assert [offer.label for offer in open_source(str(tmp_path)).offers()] == ["2026-03"]


@each_data_set
def test_undated_files_and_zips_are_labelled_by_their_data(tmp_path, data_set):
    _, files, _, main = LAYOUTS[data_set]
    lay_out(tmp_path, {"a.zip": zipped(files(LABELS[0])), "renamed.txt": files(LABELS[1])[main]})
    assert labels_read(tmp_path, data_set) == LABELS
    assert labels_read(tmp_path / "a.zip", data_set) == LABELS[:1]
    assert labels_read(tmp_path / "renamed.txt", data_set) == LABELS[1:]


@each_data_set
def test_copies_beside_a_releases_file_are_passed_over(tmp_path, data_set):
    name, files, _, main = LAYOUTS[data_set]
    data, folder = files(LABELS[0])[main], tmp_path / name("2020-07")
    lay_out(folder, {main: data, f"raw/{main}": data, f"my {main}": data})
    for location in (tmp_path, folder, folder / main):
        (offer,) = open_source(str(location), data_set).offers()
        assert (offer.label, offer.origin) == ("2020-07", str(folder / main))


def test_lcdmas_codes_travel_with_its_levels_in_the_same_bytes_each_time(tmp_path):
    files = made.lcdma_files(LABELS[0]) | {"Table_can_md.xlsx": made.lcdma_table({"GDP_new": 6})}
    lay_out(tmp_path, {"a.zip": zipped(files)} | {f"b/{k}": v for k, v in files.items()})
    places = ("a.zip", "b", "b/CAN_MD.csv")
    (data,) = {open_source(str(tmp_path / place), LCDMA).offers()[0].read() for place in places}
    assert read_vintage(data, "stored").codes["GDP_new"] == 6


def test_a_lone_workbook_is_always_offered(tmp_path):
    lay_out(tmp_path, {"ESdata.xlsx": made.ea_workbook(LABELS[0], "ES")})
    for wanted in (EA_MD_QD, FRED_MD):
        (offer,) = open_source(str(tmp_path / "ESdata.xlsx"), wanted).offers()
        assert data_set_of(read_vintage(offer.read(), offer.name)) == EA_MD_QD.of_country("ES")
    with pytest.raises(SourceError, match="no --economy stands for EA-MD-QD's country ES"):
        open_source(str(tmp_path), EA_MD_QD).offers()


@pytest.mark.parametrize(
    ("name", "make", "wanted", "economy"),
    [
        ("a.zip", lambda: made.lcdma_zip(LABELS[0]), FRED_MD, "canada"),
        ("a.zip", lambda: made.lcdma_zip(LABELS[0]), EA_MD_QD, "canada"),
        ("levels.csv", lambda: made.lcdma_files(LABELS[0])["CAN_MD.csv"], FRED_MD, "canada"),
        ("EA-MD-QD-2020-05.zip", lambda: made.ea_zip(LABELS[0]), FRED_MD, "euro-area"),
        ("EA-MD-QD-2020-05.zip", lambda: made.ea_zip(LABELS[0]), LCDMA, "euro-area"),
        ("2026-03.csv", lambda: b"sasdate,RPI,INDPRO\r\nTransform:,5,5\r\n", LCDMA, "us"),
    ],
)
def test_another_economys_files_are_named_as_such(tmp_path, name, make, wanted, economy):
    lay_out(tmp_path, {name: make()})
    for location in (tmp_path, tmp_path / name):
        with pytest.raises(SourceError, match=f"another economy.*--economy {economy}$") as error:
            open_source(str(location), wanted).offers()
        assert not re.search(r"\bUS\b|NBER|FRED", str(error.value))


def test_a_damaged_release_is_offered_if_dated_and_else_explained(tmp_path):
    lay_out(tmp_path, {"a/EAdata.xlsx": b"PK\x03\x04", "EA-MD-QD-2020-05/EAdata.xlsx": b"PK"})
    assert [offer.read() for offer in open_source(str(tmp_path), EA_MD_QD).offers()] == [b"PK"]
    with pytest.raises(SourceError, match=r"EAdata\.xlsx: the workbook is damaged"):
        open_source(str(tmp_path / "a"), EA_MD_QD).offers()


def test_a_panel_in_the_general_layout_serves_any_economy(tmp_path):
    lay_out(tmp_path, {"2026-03.csv": panel_csv("2026-03")})
    assert [offer.label for offer in open_source(str(tmp_path), LCDMA).offers()] == ["2026-03"]


@each_data_set
def test_a_page_a_zip_and_a_file_by_url(data_set):
    name, files, packed, main = LAYOUTS[data_set]
    zips = {f"{name(label)}.zip": packed(label) for label in LABELS}
    with FakeSite() as site:
        page = page_of(
            site, zips | {"code.zip": zipped({"a.m": b""}), main: files(LABELS[0])[main]}
        )
        assert labels_read(page, data_set) == LABELS
        assert "/files/code.zip" not in site.paths
        assert labels_read(f"{site.root}/files/{name(LABELS[1])}.zip", data_set) == LABELS[1:]
        assert labels_read(f"{site.root}/files/{main}", data_set) == LABELS[:1]
        for other in {FRED_MD, *LAYOUTS} - {data_set}:
            with pytest.raises(SourceError, match=f"--economy {data_set.economy}"):
                labels_read(page, other)


def test_only_the_zips_that_are_needed_are_downloaded():
    labels = [f"2020-0{month}" for month in range(1, 7)]
    zips = {f"{made.lcdma_name(label)}.zip": zipped({"CAN_MD.csv": b"1"}) for label in labels}
    with FakeSite() as site, open_source(page_of(site, zips), LCDMA) as source:
        assert source.offers(held=labels) == []
        assert site.paths == ["/data.html"]
        assert [offer.label for offer in source.offers(held=labels[:5])] == labels[5:]
        assert [offer.label for offer in source.offers("2020-01", held=labels)] == labels[4:]
        assert [offer.label for offer in source.newest()] == labels[3:]
        assert sum(path.endswith(".zip") for path in site.paths) == 3


def test_a_broken_link_hides_no_other_release():
    zips = {"LCDMA_May_2020.zip": made.lcdma_zip(LABELS[0]), "LCDMA_June_2020.zip": b"PK cut"}
    with FakeSite() as site, open_source(page_of(site, zips), LCDMA) as source:
        faults = []
        assert [offer.label for offer in source.newest(faults.append)] == LABELS[:1]
        assert len(faults) == 1
        with pytest.raises(SourceError, match=r"June_2020\.zip is not a zip"):
            source.offers(LABELS[1])


def test_a_layout_in_the_registry_is_all_that_a_new_publisher_needs(tmp_path, monkeypatch):
    data_set = DataSet("ATL-MD", "AL", "ATL-MD-2020-05.zip", "atlantis", "atlantis")

    def read(table, whose, *_):
        label, codes = str(table.frame.index[-1] + 1), dict.fromkeys(table.frame, 5)
        return PublishedRelease(whose, table.frame, codes, tuple(codes), (), label, label)

    layout = ReleaseLayout(
        data_set=data_set,
        release_name="atl-md",
        data_file="levels.csv",
        by_products=r"growth\.csv",
        recognise=lambda head: data_set if b"ATL_GDP" in head else None,
        read=read,
    )
    monkeypatch.setitem(REGISTRY, data_set.name, layout)
    levels = b"Date,ATL_GDP,ATL_JOBS\n2020-02-01,1.5,2.5\n2020-03-01,2.5,3.5\n2020-04-01,3.5,4.5\n"
    zips = {"ATL-MD_May_2020.zip": zipped({"levels.csv": levels, "growth.csv": levels})}
    lay_out(tmp_path, zips)
    with FakeSite() as site:
        for location in (tmp_path, page_of(site, zips)):
            assert labels_read(location, data_set) == ["2020-05"]
            with pytest.raises(SourceError, match="--economy atlantis"):
                labels_read(location, LCDMA)
