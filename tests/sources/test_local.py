import os
import pickle
import struct
import zipfile

import pytest
from joblib import Parallel, delayed

from tests.support.panels import panel_csv
from tests.support.site import zipped
from turnpoint.errors import InputError, SourceError, TooLargeError
from turnpoint.sources import limits
from turnpoint.sources.locations import open_source


def lay_out(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return open_source(str(folder))


def only_offer(path, data):
    path.write_bytes(data)
    (offer,) = open_source(str(path)).offers()
    return offer


def test_a_folder_gives_its_files_subfolders_and_zips_in_order(tmp_path):
    source = lay_out(
        tmp_path,
        {
            "2026-09-md.csv": b"6",
            "a/2026-rev-08-md.csv": b"5",
            "z/2026-08-md (1).csv": b"4",
            "z/2026-08-md.csv": b"3",
            "2025-11-MD.CSV": b"2",
            "old.zip": zipped({"x/FRED-MD_2024m03.csv": b"1", "1999-08.csv": b"0"}),
        },
    )
    assert b"".join(offer.read() for offer in source.offers()) == b"0123456"
    assert [offer.label for offer in source.offers("2026-08")] == ["2026-08"] * 3 + ["2026-09"]
    assert b"".join(offer.read() for offer in source.newest()) == b"23456"
    assert source.offers("2026-10") == []
    assert not source.is_fed_site


def test_hidden_temporary_and_unrelated_files_are_ignored(tmp_path):
    litter = [
        ".2026-04.csv",
        "~$2026-04.xlsx",
        "2026-04.csv.part",
        "2026-04.csv~",
        ".git/2026-04.csv",
        "__MACOSX/2026-04.csv",
        "2026-04.pdf",
        "2026-04-qd.csv",
        "quarterly/2026-04.csv",
    ]
    files = dict.fromkeys(litter, panel_csv("2026-04"))
    files |= {"notes.txt": b"hello", "expenses-2026-04.csv": b"item,cost\ntea,3\n"}
    source = lay_out(tmp_path, files | {"all.zip": zipped(files), "2026-03.csv": b""})
    (tmp_path / "loop").symlink_to(tmp_path)
    (tmp_path / "2026-05.csv").symlink_to(tmp_path / "absent")
    os.mkfifo(tmp_path / "2026-06.csv")
    assert [offer.name for offer in source.offers()] == ["2026-03.csv"]


def test_a_damaged_vintage_is_offered_so_that_its_refusal_is_recorded(tmp_path):
    source = lay_out(tmp_path, {"2026-03.csv": b"?", "mine 2026-04.csv": b"<<<<<<<\nsasdate,A\n"})
    assert [offer.label for offer in source.offers()] == ["2026-03", "2026-04"]


def test_an_undated_file_is_labelled_by_its_content_and_yields_to_a_dated_one(tmp_path):
    source = lay_out(tmp_path, {"current.csv": panel_csv("2026-03")})
    assert [(offer.label, offer.name) for offer in source.offers()] == [("2026-03", "current.csv")]
    (tmp_path / "2026-03.csv").write_bytes(b"dated")
    assert [offer.name for offer in source.offers()] == ["2026-03.csv"]


def test_a_half_copied_zip_does_not_hide_the_rest_of_a_folder(tmp_path, caplog):
    source = lay_out(tmp_path, {"old.zip": zipped({"2020-01.csv": b"x"})[:40]})
    with pytest.raises(SourceError, match=r"old\.zip is not a zip, or is damaged"):
        source.offers()
    (tmp_path / "2026-03.csv").write_bytes(b"x")
    assert len(source.offers()) == 1
    assert "old.zip" in caplog.text


@pytest.mark.parametrize("name", ["2026-03.csv", "current.txt", "download", ".hidden.dat"])
def test_one_file_under_any_name(tmp_path, name):
    offer = only_offer(tmp_path / name, panel_csv("2026-03"))
    assert (offer.label, offer.name, offer.read()) == ("2026-03", name, panel_csv("2026-03"))
    assert open_source((tmp_path / name).as_uri()).offers() == [offer]


def test_a_zip_is_known_without_its_suffix_and_a_workbook_is_not_taken_for_one(tmp_path):
    assert only_offer(tmp_path / "download", zipped({"2020-01.csv": b"x"})).read() == b"x"
    workbook = zipped({"[Content_Types].xml": b""})
    for name in ("2026-03.xlsx", "2026-03"):
        assert only_offer(tmp_path / name, workbook).read() == workbook


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("absent", None, "does not exist"),
        ("", None, "holds no vintage"),
        ("a.zip", zipped({"readme.md": b"x"}), "holds no vintage"),
        ("a.zip", b"not a zip", "not a zip"),
        ("notes.txt", b"<html></html>", "not a vintage.*HTML"),
    ],
    ids=["missing", "empty-folder", "empty-zip", "false-zip", "page"],
)
def test_a_source_without_vintages_says_why_when_asked(tmp_path, name, data, words):
    if data is not None:
        (tmp_path / name).write_bytes(data)
    with open_source(str(tmp_path / name)) as source, pytest.raises(SourceError, match=words):
        source.newest()


@pytest.mark.parametrize("location", ["", "s3://bucket/x", "http://", "http://me:SECRET@[x"])
def test_a_location_that_cannot_be_a_source(location):
    with pytest.raises(InputError) as refusal:
        open_source(location)
    assert "SECRET" not in str(refusal.value)


def test_a_file_removed_after_listing(tmp_path):
    offer = only_offer(tmp_path / "2026-03.csv", b"x")
    (tmp_path / "2026-03.csv").unlink()
    with pytest.raises(SourceError, match="No such file"):
        offer.read()


def test_files_and_members_over_the_limit_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    files = {"2026-01.csv": b"0" * 100, "2026-02.csv": b"0" * 101}
    offers = lay_out(tmp_path, files | {"all.zip": zipped(files)}).offers()
    assert [len(offer.read()) for offer in offers[:2]] == [100, 100]
    assert len(offers) == 4
    for offer in offers[2:]:
        with pytest.raises(TooLargeError, match="limit"):
            offer.read()


def test_a_member_that_understates_its_size_is_not_unpacked(tmp_path):
    data = bytearray(zipped({"2026-03.csv": b"0" * 1_000_000}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, 10)
    with pytest.raises(InputError, match="damaged"):
        only_offer(tmp_path / "a.zip", data).read()


def test_a_compression_whose_output_cannot_be_bounded_is_refused(tmp_path):
    offer = only_offer(tmp_path / "a.zip", zipped({"2026-03.csv": b"0"}, zipfile.ZIP_BZIP2))
    with pytest.raises(InputError, match="deflate"):
        offer.read()


def test_a_zip_with_too_many_members(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCHIVE_MEMBERS", 1)
    with pytest.raises(SourceError, match="limit of 1 members"):
        only_offer(tmp_path / "a.zip", zipped({"2026-03.csv": b"", "2026-04.csv": b""}))


def test_worker_processes_can_read_offers(tmp_path):
    source = lay_out(tmp_path, {"2026-01.csv": b"1", "a.zip": zipped({"2026-02.csv": b"2"})})
    offers = source.offers()
    assert pickle.loads(pickle.dumps(offers)) == offers
    assert Parallel(n_jobs=2)(delayed(offer.read)() for offer in offers) == [b"1", b"2"]


def test_every_kind_of_workbook_is_offered_whole_and_not_taken_for_a_zip(tmp_path):
    ods = zipped({"mimetype": b"application/vnd.oasis.opendocument.spreadsheet"})
    source = lay_out(tmp_path, {"2026-02.xls": b"\xd0\xcf\x11\xe0", "2026-03.ods": ods})
    assert [offer.label for offer in source.offers()] == ["2026-02", "2026-03"]
    assert only_offer(tmp_path / "2026-04", ods).read() == ods
