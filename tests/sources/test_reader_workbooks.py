"""The workbook parser against openpyxl's, and on what other programs write."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from tests.support.saved_files import as_xlsx
from turnpoint.errors import InputError, TooLargeError
from turnpoint.files.tables import xlsx_parts
from turnpoint.files.tables.workbook import read_workbook

SHEET = "xl/worksheets/sheet1.xml"
SMALL = as_xlsx(Data=[["a", "b"], [1, 2.5]])


def edited(change, data=SMALL):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(saved, "w") as out:
        for name in source.namelist():
            text = source.read(name).decode()
            out.writestr(name, change(text) if name == SHEET else text)
    return saved.getvalue()


def with_rows(rows):
    return edited(lambda _: f"<worksheet><sheetData>{rows}</sheetData></worksheet>")


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize("iso_dates", [False, True])
def test_every_type_of_cell(epoch, iso_dates):
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.epoch = epoch
    days = [datetime.date(1857, 6, 1), datetime.date(1900, 1, 1), datetime.date(2020, 2, 29)]
    rich = CellRichText("a ", TextBlock(InlineFont(b=True), "<b>"))
    book.active.append([*days, None, -3, 1e-7, True, "#REF!", rich])
    book.active["B3"] = 43831
    book.active["B3"].number_format = "mmm\\-yy"
    book.create_sheet("Hidden").sheet_state = "hidden"
    for _ in range(9):
        book["Hidden"].append([*range(30)])
    book.save(saved := io.BytesIO())
    shown = openpyxl.load_workbook(saved).active["B3"].value.date()
    first = [*map(str, days), "", "-3", "1e-07", "True", "#REF!", "a <b>"]
    assert read_workbook(saved.getvalue()) == ([first, [], ["", str(shown)]], ())


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("<v>2.5", "<f>5/2</f><v>2.5"),
        lambda xml: xml.replace("><", ">\n  <"),
        lambda xml: xml.replace("</worksheet>", "<extLst><f>A1</f></extLst></worksheet>"),
    ],
    ids=["no references", "prefixes", "formula", "indented", "extensions"],
)
def test_other_writers(change):
    rows, _ = read_workbook(edited(change))
    assert [[cell.strip() for cell in row] for row in rows] == [["a", "b"], ["1", "2.5"]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (with_rows('<row><c r="B1"><v>1</v></c><c r="A1"><v>1</v></c></row>'), "out of order"),
        (with_rows('<row><c t="s"><v>99</v></c></row>'), "damaged"),
        (with_rows('<row r="99999999"/>'), "more rows than"),
        (with_rows("<a>" * 500), "nested too deeply"),
        (with_rows(f"<row><c><v>{'1' * 600_000}</v></c></row>"), "a cell longer than"),
        (edited(lambda xml: "<!DOCTYPE a><a/>"), "document type"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_workbook(data)


def test_too_many_cells_are_refused(monkeypatch):
    monkeypatch.setattr(xlsx_parts, "_MOST_ELEMENTS", 500)
    with pytest.raises(TooLargeError, match="save the sheet as CSV"):
        read_workbook(as_xlsx(Data=[[1] * 20] * 20))
