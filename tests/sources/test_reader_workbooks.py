"""Workbooks as openpyxl, Excel and other programs write them."""

import datetime
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from tests.support.saved_files import as_xlsx
from turnpoint.errors import InputError, TooLargeError
from turnpoint.files.chronology import read_chronology
from turnpoint.files.tables import FileLayout, read_rows, read_table
from turnpoint.files.tables.workbook import read_sheets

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
@pytest.mark.parametrize("stray", ["J3", "XFD3000"])
def test_every_type_of_cell(epoch, iso_dates, stray):
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.epoch = epoch
    days = [datetime.date(1857, 6, 1), datetime.date(1900, 1, 1), datetime.date(2020, 2, 29)]
    rich = CellRichText("a ", TextBlock(InlineFont(b=True), "<b>"))
    book.active.append([*days, None, -3, 1e-7, True, "#REF!", rich])
    book.active["B3"] = 43831
    book.active["B3"].number_format = "mmm\\-yy"
    book.active[stray] = " "
    book.create_sheet("Hidden").sheet_state = "hidden"
    for _ in range(9):
        book["Hidden"].append([*range(30)])
    book.save(saved := io.BytesIO())
    shown = openpyxl.load_workbook(saved).active["B3"].value.date()
    first = [*map(str, days), "", "-3", "1e-07", "True", "#REF!", "a <b>"]
    sheets = read_sheets(saved.getvalue())
    assert list(sheets) == ["Sheet"]
    assert [[*map(str, row)] for row in sheets["Sheet"]] == [first, [], ["", str(shown)]]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("<v>2.5", "<f>5/2</f><v>2.5"),
        lambda xml: xml.replace("><", ">\n  <"),
        lambda xml: xml.replace("</worksheet>", "<extLst><f>A1</f></extLst></worksheet>"),
        lambda xml: xml.replace('ref="A1:B2"', 'ref="A:B"'),
        lambda xml: xml.replace("</w", '<mergeCells><mergeCell ref="H:H"/></mergeCells></w'),
        lambda xml: xml.replace("2.5", "2&#46;5"),
        lambda xml: xml.replace("2.5", "<![CDATA[2.5]]>"),
        lambda xml: xml.encode("utf-16"),
    ],
    ids=[
        *("no references", "prefixes", "formula", "indented", "extensions", "whole columns"),
        *("merged column", "character reference", "CDATA", "UTF-16"),
    ],
)
def test_other_writers(change):
    assert read_rows(edited(change), "a") == [["a", "b"], ["1", "2.5"]]


def test_a_sheet_in_a_declared_encoding():
    row = '<row><c t="str"><v>année</v></c><c><v>1</v></c></row>'
    xml = f'<?xml version="1.0" encoding="ISO-8859-1"?><worksheet><sheetData>{row}</sheetData>'
    data = edited(lambda _: f"{xml}</worksheet>".encode("latin-1"))
    assert read_rows(data, "a") == [["année", "1"]]


@pytest.mark.parametrize(("row", "column"), [(1_048_576, 16_384), (30_000, 1000)])
def test_a_stray_note_on_another_sheet_does_no_harm(row, column):
    book = openpyxl.load_workbook(io.BytesIO(SMALL))
    book.create_sheet("Empty", 0)
    notes = book.create_sheet("Notes", 0)
    notes["B1"] = "Sources"
    notes.cell(row, column, "checked")
    book.save(saved := io.BytesIO())
    assert read_rows(saved.getvalue(), "a") == [["a", "b"], ["1", "2.5"]]


@pytest.mark.parametrize("prefix", ["", "x:"])
def test_a_blank_in_the_far_corner_leaves_every_cell_in_its_place(prefix):
    rows = (
        '<row r="2"><c r="B2"><v>1</v></c><c/><c><v>2</v></c></row><row/>'
        '<row><c t="str"><v>a</v></c><c t="n" r="AB4"><v>3.5</v></c></row>'
        '<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t></t></is></c></row>'
    )
    sheets = read_sheets(with_rows(re.sub(r"<(/?)", rf"<\1{prefix}", rows)))
    assert sheets == {"Data": [[], ["", "1", "", "2"], [], ["a", *[""] * 26, 3.5]]}


def as_ods(rows):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as out:
        out.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        out.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        out.writestr("content.xml", f'<table:table table:name="Data">{rows}</table:table>')
    return saved.getvalue()


def ods_row(*cells, times=1):
    inner = "".join(f"<table:table-cell {cell}/>" for cell in cells)
    return f'<table:table-row table:number-rows-repeated="{times}">{inner}</table:table-row>'


ONE = 'office:value-type="float" office:value="1.5"'


def test_ods():
    day = 'office:value-type="date" office:date-value="1857-06-01"'
    padding = ods_row('table:number-columns-repeated="1024"', times=1_000_000)  # as LibreOffice's
    data = as_ods(ods_row(day, f'table:formula="of:=3/2" {ONE}') + padding)
    assert read_rows(data, "a") == [["1857-06-01", "1.5"]]


def test_xls():
    """The file was written by xlwt, with a cover sheet and a larger hidden one."""
    table = read_table((Path(__file__).parent / "simulated.xls").read_bytes(), "a")
    assert table.frame.index.astype(str).tolist() == [f"2020-{n:02}" for n in range(1, 13)]
    assert table.frame.to_dict("list") == {"output": [100 + n / 2 for n in range(12)]}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (with_rows('<row><c t="s"><v>99</v></c></row>'), "damaged"),
        (edited(lambda xml: xml.replace("<v>2.5</v>", "<f>5/2</f>")), "row 2, column 2: the cell"),
        (edited(lambda xml: xml.replace("<v>2.5", "<f>5/2</f><v>0")), "no saved result"),
        (with_rows('<row><c><f>1</f></c></row><row r="999"><c r="XFD999"/></row>'), "no saved res"),
        (as_ods(ods_row(ONE, 'table:formula="of:=3/2"')), "no saved result"),
        (as_xlsx(Data=[["a", "b"], *[[1, 2]] * 3, [1, "#REF!"], [1, 2]]), "'#REF!' is text among"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_table(data, "a")


def test_results_of_zero_or_empty_text_are_results():
    cells = '<c><f>1</f><v>1</v></c><c t="str"><f>""</f><v></v></c><c><f t="shared"/><v>0</v></c>'
    assert read_rows(with_rows(f"<row>{cells}</row>"), "a") == [["1", "", "0"]]


def test_a_sheet_can_be_named_and_the_formulas_of_others_do_not_matter():
    data = as_xlsx(Sums=[["=1+1"] * 9] * 9, Data=[["a", "b"], [1, 2], [3, 5]])
    assert read_table(data, "a", layout=FileLayout("Data")).frame["b"].tolist() == [2, 5]
    with pytest.raises(InputError, match="no sheet 'Dat', only 'Sums'"):
        read_table(data, "a", layout=FileLayout("Dat"))


@pytest.mark.parametrize(
    "data",
    [
        with_rows('<row><c><v>1</v></c></row><row r="5000"><c r="XFD5000"><v>1</v></c></row>'),
        with_rows('<row><c><v>1</v></c></row><row r="99999"><c r="XFD99999"><v>1</v></c></row>'),
        with_rows('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'),
        as_ods(ods_row(f'table:number-columns-repeated="16000" {ONE}', times=320)),
    ],
    ids=["stray cell", "two corners", "far corner", "repeated cells"],
)
def test_a_tiny_file_with_a_vast_rectangle_is_refused(data):
    with pytest.raises(TooLargeError, match="save the sheet as CSV"):
        read_table(data, "a")


def test_running_out_of_memory_is_a_refusal_even_if_backtraces_are_asked_for(monkeypatch):
    monkeypatch.setenv("RUST_BACKTRACE", "1")
    data = with_rows(f'<row>{"<c><v>1</v></c>" * 26}</row><row r="1048576"><c><v>1</v></c></row>')
    with pytest.raises(TooLargeError, match="save the sheet as CSV"):
        read_table(data, "a")


def shared(real_data, name):
    return (real_data / "workbooks" / f"{name}.xlsx").read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        *("inline-with-v-numbers", "inline-with-v-names", "indented-rich-text", "inline-phonetic"),
        *("parts-at-root", "backslashes", "part-name-case", "escaped-names"),
    ],
)
@pytest.mark.filterwarnings("ignore:Workbook contains no default style")
def test_what_real_programs_write(real_data, name):
    table = read_table(shared(real_data, name), name)
    _, *rows = openpyxl.load_workbook(io.BytesIO(shared(real_data, "ok-plain"))).active.values
    jobs = "JOBS_x0031_" if name == "escaped-names" else "JOBS"  # an escaped underscore
    assert (list(table.frame), table.warnings) == (["OUTPUT", jobs, "SALES"], ())
    assert table.frame.to_numpy().tolist() == [list(row[1:]) for row in rows]


@pytest.mark.parametrize("name", ["xlsxwriter-formulas", "formula-str-no-value"])
def test_real_formulas_without_results(real_data, name):
    with pytest.raises(InputError, match="open the workbook in a spreadsheet and save it"):
        read_table(shared(real_data, name), name)


def test_nbers_own_table(real_data):
    recessions = read_chronology(shared(real_data, "nber-dates"), "a").recessions
    assert len(recessions) == 34
    assert [(one.peak, one.trough) for one in recessions[::33]] == [
        ("1857-06", "1858-12"),
        ("2020-02", "2020-04"),
    ]
