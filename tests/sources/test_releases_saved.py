"""Reading the releases' series from files saved on FRED's site."""

import openpyxl
import pandas as pd
import pytest

from tests.support.fred_api import as_vintage, invented_levels
from tests.support.site import zipped
from turnpoint.early.saved import read_saved
from turnpoint.early.splice import splice
from turnpoint.errors import InputError, SourceError, TooLargeError
from turnpoint.files.tables import read_vintage
from turnpoint.sources import limits
from turnpoint.sources.fred_api.definitions import SERIES

LEVELS = invented_levels()[["PAYEMS", "UNRATE", "INDPRO"]]
PAYEMS = LEVELS[["PAYEMS"]]


def graph(frame, dates="observation_date", blank=""):
    return frame.to_timestamp().to_csv(index_label=dates, na_rep=blank).encode()


def save(folder, data, name="fredgraph.csv"):
    (folder / name).write_bytes(data)
    return folder / name


def assert_holds(path, expected):
    pd.testing.assert_frame_equal(read_saved(path)[0], expected, check_names=False)


@pytest.mark.parametrize(("dates", "blank"), [("observation_date", ""), ("DATE", ".")])
@pytest.mark.parametrize("frame", [PAYEMS, LEVELS.assign(UNRATE=LEVELS["UNRATE"].iloc[5:-1])])
def test_a_csv_of_one_series_or_many(tmp_path, frame, dates, blank):
    assert_holds(save(tmp_path, graph(frame.rename(columns=str.lower), dates, blank)), frame)


def test_a_workbook_with_a_readme_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "README"
    for row in (["FRED Graph Observations"], ["PAYEMS", "Employees", "Data Updated: 2020-04-03"]):
        book.active.append(row)
    sheet = book.create_sheet("Monthly")
    sheet.append(["observation_date", *LEVELS])
    for row in LEVELS.to_timestamp().itertuples():
        sheet.append(row)
    book.save(tmp_path / "fredgraph.xlsx")
    assert_holds(tmp_path / "fredgraph.xlsx", LEVELS)


@pytest.mark.parametrize("name", ["fredgraph.zip", "fredgraph.csv"])
def test_a_zip_with_a_file_for_each_frequency(tmp_path, name):
    quarterly = graph(PAYEMS.iloc[::3].set_axis(["CUMFNS"], axis=1))
    members = {"README.txt": "Notes", "monthly.csv": graph(LEVELS), "quarterly.csv": quarterly}
    path = save(tmp_path, zipped(members | {"__MACOSX/._monthly.csv": b"\0"}), name)
    assert_holds(path, LEVELS)
    [(name, why)] = read_saved(path)[1].items()
    assert (name, "does not have monthly dates" in why) == ("CUMFNS", True)


def test_a_folder_gives_the_freshest_copy_of_each_series_and_joins_none(tmp_path):
    save(tmp_path, graph(2 * PAYEMS.iloc[:-1]), "older.csv")
    save(tmp_path, graph(PAYEMS.iloc[1:]), "PAYEMS.csv")
    save(tmp_path, zipped({"monthly.csv": graph(LEVELS[["UNRATE", "INDPRO"]])}), "more.zip")
    save(tmp_path, b"\0", "notes.pdf")
    assert_holds(tmp_path, LEVELS.assign(PAYEMS=LEVELS["PAYEMS"].iloc[1:]))
    save(tmp_path, graph(2 * PAYEMS.iloc[1:]), "rival.csv")
    with pytest.raises(InputError, match="different values of PAYEMS"):
        read_saved(tmp_path)


@pytest.mark.parametrize("name", ["UNRATE_CHG", "UNRATE_CHG_20200403", "UNRATE_20200403_CHG"])
def test_a_transformed_series_is_left_out_beside_sound_ones(tmp_path, name):
    fresh, unusable = read_saved(save(tmp_path, graph(LEVELS.rename(columns={"UNRATE": name}))))
    assert (list(fresh), list(unusable)) == (["PAYEMS", "INDPRO"], ["UNRATE"])
    assert "is transformed" in unusable["UNRATE"]


def test_of_alfreds_vintages_of_a_series_the_newest_is_taken(tmp_path):
    days = {"20200320": 2 * PAYEMS, "20200403": PAYEMS, "20200306": 3 * PAYEMS.iloc[:-1]}
    frame = pd.concat([each.add_suffix(f"_{day}") for day, each in days.items()], axis=1)
    assert_holds(save(tmp_path, graph(frame)), PAYEMS)


def test_a_graph_of_a_few_years_replaces_nothing(tmp_path):
    fresh, _ = read_saved(save(tmp_path, graph(PAYEMS.iloc[-60:])))
    spliced = splice(as_vintage(LEVELS.iloc[:-1]), fresh, "2020-04")
    assert (spliced.replaced, list(spliced.left_out)) == ([], ["PAYEMS"])
    assert "download its whole range" in spliced.left_out["PAYEMS"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (graph(PAYEMS.pct_change().add_suffix("_PCH")), "PAYEMS is transformed.*PAYEMS_PCH"),
        (graph(PAYEMS.iloc[::12]), "PAYEMS does not have monthly dates"),
        (graph(PAYEMS.set_axis(["USREC"], axis=1)), "named as on FRED"),
        (b"<html><body>Sign in</body></html>", "HTML page"),
        (zipped({"README.txt": "Notes"}), "holds no CSV"),
        (zipped({"monthly.csv": graph(PAYEMS)})[:-30], "damaged"),
    ],
    ids=["transformed", "annual", "other-series", "page", "empty-zip", "cut-zip"],
)
def test_a_file_with_nothing_usable_is_refused(tmp_path, data, words):
    with pytest.raises(InputError, match=words):
        read_saved(save(tmp_path, data))


def test_a_missing_file_and_an_oversized_zip_are_refused(tmp_path, monkeypatch):
    with pytest.raises(SourceError, match=r"cannot read .*gone\.csv"):
        read_saved(tmp_path / "gone.csv")
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    with pytest.raises(TooLargeError, match="unpacked"):
        read_saved(save(tmp_path, zipped({"monthly.csv": "0" * 2000})))


def test_a_vintage_serves_as_a_saved_file(real_data):
    path = real_data / "vintages" / "2020-04.csv"
    assert_holds(path, read_vintage(path.read_bytes(), path.name).frame[list(SERIES)])
