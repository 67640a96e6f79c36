"""Reading LCDMA's and EA-MD-QD's files from their bytes."""

import subprocess
from itertools import product
from unittest import mock

import pandas as pd
import pytest

from tests.support import publishers as made
from tests.support.panels import panel_csv
from tests.support.saved_files import as_xlsx
from tests.support.site import zipped
from turnpoint.errors import InputError, TooLargeError
from turnpoint.files import tables as reader
from turnpoint.sources import limits
from turnpoint.sources.checks import check_vintage
from turnpoint.sources.locations import open_source
from turnpoint.sources.publishers.data_sets import EA_MD_QD, LCDMA
from turnpoint.sources.publishers.reading import data_set_of, read_table, read_vintage

LABEL = "2020-06"
FILES = made.lcdma_files(LABEL)
LEVELS = FILES["CAN_MD.csv"]


def lcdma_with(table):
    return zipped({"CAN_MD.csv": LEVELS, "Table_can_md.xlsx": table})


def ea_with(sheet, row, column, value):
    sheets = made.ea_sheets(LABEL)
    sheets[sheet][row][column] = value
    return as_xlsx(**sheets)


@pytest.mark.parametrize(
    "data",
    [made.lcdma_zip(LABEL), LEVELS, LEVELS.replace(b",", b";").replace(b".", b",")],
    ids=["zip", "bare", "saved-in-french"],
)
def test_lcdma_gives_its_levels_from_1976_with_their_codes(data):
    vintage = read_vintage(data, "upload")
    pd.testing.assert_frame_equal(vintage.frame, made.lcdma_levels(LABEL)["1976-01":])
    assert (vintage.label, vintage.codes, vintage.warnings) == (LABEL, made.LCDMA_CODES, ())
    assert (data_set_of(vintage), vintage.series) == (LCDMA, made.CANADA.series)
    assert read_table(data, "upload").codes == made.LCDMA_CODES


def test_lcdmas_table_of_codes_wins_over_the_usual_ones():
    vintage = read_vintage(lcdma_with(made.lcdma_table({"CPI_ALL_CAN": 6})), "a.zip")
    assert vintage.codes == made.LCDMA_CODES | {"CPI_ALL_CAN": 6}
    assert "has no code for" in vintage.warnings[0]


@pytest.mark.parametrize("name", ["TR_CAN_MD.csv", "balanced_can_md.csv"])
def test_transformed_files_are_tables_but_no_vintages(name):
    with pytest.raises(InputError, match="transformed series, not its levels"):
        read_vintage(FILES[name], "CAN_MD.csv")
    assert read_table(FILES[name], name).codes is None


def test_a_workbook_gives_its_monthly_series_with_translated_codes():
    vintage = read_vintage(made.ea_workbook(LABEL), "upload")
    assert (data_set_of(vintage), vintage.series) == (EA_MD_QD, made.EURO_AREA.series)
    assert set(vintage.codes) == {*vintage.series, "HICPOV_EA", "SHIX_EA"}
    assert [vintage.codes[name] for name in ("IPMN_EA", "UNETOT_EA", "BCI_EA")] == [5, 2, 2]
    assert read_vintage(made.ea_zip(LABEL), "upload").frame.equals(vintage.frame)


@pytest.mark.parametrize(("theirs", "ours"), [(1, 4), (2, 5), (3, 6), (4, 1), (5, 2), (6, 3)])
def test_each_of_a_workbooks_codes_is_translated(theirs, ours):
    assert read_table(ea_with("info", 2, 2, theirs), "a.xlsx").codes["HICPOV_EA"] == ours


def test_a_member_countrys_workbook_brings_its_own_series():
    vintage = read_vintage(made.ea_workbook(LABEL, "ES"), "EAdata.xlsx")
    assert data_set_of(vintage) == EA_MD_QD.of_country("ES") != EA_MD_QD
    assert len(vintage.series) == 25
    assert all(made.EURO_AREA.describe(name) for name in vintage.series)


@pytest.mark.parametrize("write", [made.ea_workbook, lambda m: made.lcdma_files(m)["CAN_MD.csv"]])
def test_undated_releases_get_successive_labels_and_pass_the_checks(write):
    previous = None
    for label in ("2019-11", "2019-12", "2020-01"):
        vintage = read_vintage(write(label), "upload")
        assert (vintage.label, str(vintage.frame.index[-1] + 1)) == (label, label)
        check_vintage(vintage, previous)
        previous = vintage


def test_a_given_label_wins_over_the_name_and_that_over_the_folder_inside():
    data = zipped({"LCDMA_July_2020/CAN_MD.csv": LEVELS})
    assert read_vintage(data, "upload").label == "2020-07"
    assert read_vintage(data, "LCDMA_August_2020.zip").label == "2020-08"
    assert "long before" in read_vintage(data, "LCDMA_August_2020.zip", "2021-01").warnings[0]


def test_other_files_go_to_the_general_reader():
    data = panel_csv("2026-03").replace(b"S0,S1,", b"GDP_new,EMP_CAN,")
    vintage = read_vintage(data, "2026-03.csv")
    assert vintage.codes == reader.read_vintage(data, "2026-03.csv").codes
    assert data_set_of(vintage) is None


def zeroed():
    levels = made.lcdma_levels(LABEL)
    levels.loc["2019-03", "EMP_CAN"] = 0
    return made.lcdma_csv(levels)


@pytest.mark.parametrize(
    ("make", "name", "words"),
    [
        (lambda: LEVELS[:-150], "CAN_MD.csv", "row 558"),
        (lambda: LEVELS.replace(b"1990-05-01", b"1990-04-01"), "CAN_MD.csv", "1990-04"),
        (zeroed, "CAN_MD.csv", "EMP_CAN is 0 in 2019-03"),
        (lambda: LEVELS, "CAN_MD_2020-05.csv", "not out before 2020-06"),
        (lambda: made.lcdma_zip(LABEL)[:-900], "LCDMA_June_2020.zip", "damaged"),
        (lambda: zipped({"TR_CAN_MD.csv": b"1"}), "LCDMA_June_2020.zip", "no CAN_MD.csv"),
        (lambda: zipped({"a/CAN_MD.csv": b"1", "b/CAN_MD.csv": b"2"}), "a.zip", "several"),
        (lambda: lcdma_with(made.lcdma_table({"GDP_new": 9})), "a.zip", "row 2: '9' is not a"),
        (lambda: lcdma_with(FILES["Table_can_md.xlsx"][:900]), "a.zip", "Table_can.*damaged"),
        (lambda: made.ea_workbook(LABEL)[:-900], "EAdata.xlsx", "damaged"),
        (lambda: made.ea_workbook(LABEL), "EAdata_2020-05.xlsx", "not out before 2020-06"),
        (lambda: as_xlsx(**{"data": made.ea_sheets(LABEL)["data"]}), "a.xlsx", "'info'"),
        (lambda: ea_with("info", 0, 2, "TR"), "EAdata.xlsx", "no column .*TR1"),
        (lambda: ea_with("info", 4, 2, 8), "EAdata.xlsx", "'UNETOT_EA' the code '8'"),
        (lambda: ea_with("data", 9, 5, "12..5"), "EAdata.xlsx", "row 10, column 6"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(make, name, words):
    with pytest.raises(InputError, match=words) as refusal:
        read_vintage(make(), name)
    assert str(refusal.value).startswith(name)
    assert "FRED" not in str(refusal.value)


def test_a_member_of_an_uploaded_zip_is_bounded(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", len(LEVELS) - 1)
    with pytest.raises(TooLargeError, match="unpacked"):
        read_vintage(made.lcdma_zip(LABEL), "a.zip")


def test_quarterly_gdp_is_carried_beside_the_monthly_series():
    vintage = read_vintage(made.ea_workbook(LABEL), "upload")
    written = {f"{row[0]:%Y-%m}": row[1] for row in made.ea_sheets(LABEL)["data"][1:] if row[1]}
    assert vintage.quarterly["GDP_EA"].dropna().rename(str).to_dict() == written
    assert vintage.quarterly.index.equals(vintage.frame.index)
    assert "GDP_EA" not in vintage.frame
    assert read_vintage(LEVELS, "upload").quarterly.columns.empty


def test_a_workbook_is_opened_once_for_its_levels_and_its_codes():
    with mock.patch("subprocess.run", wraps=subprocess.run) as run:
        assert data_set_of(read_vintage(made.ea_workbook(LABEL), "a")) == EA_MD_QD
    assert run.call_count == 1


@pytest.mark.parametrize("code", [0, 2.5, None, "n/a"])
@pytest.mark.parametrize("kind", ["N", "R"])
def test_an_unknown_code_on_an_unused_series_costs_only_that_series(code, kind):
    sheets = made.ea_sheets(LABEL)
    sheets["info"][2][2], sheets["info"][2][5] = code, kind
    vintage, whole = (read_vintage(d, "a") for d in (as_xlsx(**sheets), made.ea_workbook(LABEL)))
    pd.testing.assert_frame_equal(vintage.frame, whole.frame.drop(columns="HICPOV_EA"))
    assert (vintage.label, vintage.series) == (LABEL, whole.series)
    assert set(vintage.codes) == set(vintage.frame)
    assert "no known code for HICPOV_EA" in vintage.warnings[0].replace("'", "")


@pytest.mark.parametrize(
    ("word", "form"),
    [
        *product(["Transform:", "transform", "tcode", "TCODE", "Codes"], ["csv", "zip"]),
        *product(["Transform:", "Codes"], ["xlsx"]),  # only the first is seen before it is opened
    ],
)
@pytest.mark.parametrize("names", [("GDP_new", "EMP_CAN"), ("IPMN_EA", "UNETOT_EA")])
def test_a_users_own_codes_stand_whoevers_names_the_series_have(tmp_path, word, form, names):
    levels = made.lcdma_levels(LABEL).loc["2010-01":"2020-03", ["GDP_new", "EMP_CAN"]]
    rows = [["Date", *names], [word, 6, 2], *([f"{m}-01", *row] for m, *row in levels.itertuples())]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows).encode()
    beside = {"CAN_MD.csv": text, "Table_can_md.xlsx": FILES["Table_can_md.xlsx"]}
    data = {"csv": text, "xlsx": as_xlsx(data=rows), "zip": zipped(beside)}[form]
    vintage = read_vintage(data, "mine")
    assert vintage.codes == read_table(data, "mine").codes == dict(zip(names, (6, 2), strict=True))
    assert data_set_of(vintage) is None
    if form != "zip":  # nor is it turned away as another economy's file
        (tmp_path / f"mine.{form}").write_bytes(data)
        assert [offer.read() for offer in open_source(str(tmp_path)).offers()] == [data]
