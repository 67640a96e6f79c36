"""The program that reads a workbook with calamine: bytes in, pickled sheets out.

Calamine allocates each sheet's whole rectangle and aborts if it cannot, so a tiny file could end
its caller. It therefore runs in this process, whose memory is limited. Where a stray cell makes the
rectangle of an .xlsx sheet vast, calamine is handed the cells without gaps, and they are put back.
The program imports nothing of Turnpoint, so that it starts in a few hundredths of a second.
"""

import contextlib
import datetime
import io
import os
import pickle
import re
import sys
import zipfile
from array import array
from collections.abc import Sequence
from functools import cache

from python_calamine import CalamineSheet, SheetTypeEnum, SheetVisibleEnum, load_workbook

#: Rows without the blank cells at their end. Numbers with decimals are floats, all else is text.
Cells = list[list[str | float]]

#: What stands in a cell whose formula has no saved result.
UNCALCULATED = "#UNCALCULATED!"
_MEMORY = 1 << 30
_WIDEST = 1 << 15  # a cell's place is its row times this, plus its column

_ROW_OR_CELL = re.compile(rb"(<(?:\w+:)?(row|c))(?=[\s/>])([^<>]*)")
_REFERENCE = re.compile(rb"""\sr=["']([A-Za-z]{0,3})([1-9]\d*)["']""")
# Calamine reads only UTF-8, and only the first piece of a value that is written in several.
_OTHER_ENCODING = re.compile(rb"\xff\xfe|\xfe\xff|<\?xml[^>]*encoding=.(?!utf-8)", re.IGNORECASE)
_SPLIT_VALUE = re.compile(rb"v>[^<&]*+(?:&#|<!)")
# These ranges go unused, and calamine fails on one that covers whole columns, as A:D does.
_RANGE = re.compile(rb'(dimension|mergeCell) ref="[^"]*"')
_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*\bt=["'])e(?=["'])""")
_FORMULA = re.compile(
    rb"<(?P<prefix>\w+:|)c\b(?P<attributes>[^<>]*)(?<!/)>"
    rb"\s*<(?P=prefix)f\b[^<>]*(?:/>|>[^<]*<[^<>]*>)"
    rb"\s*(?P<saved><(?P=prefix)v\b[^<>]*(?:/>|>(?P<result>[^<]*)<[^<>]*>))?\s*</(?P=prefix)c>"
)
_ODS_FORMULA = re.compile(rb"<table:table-cell(?=[^<>]*table:formula=)(?![^<>]*office:\S*value)")


def _read(data: bytes, most_cells: int, most_text: int) -> dict[str, Cells]:
    parts = _unpacked(data) if data.startswith(b"PK") else {}
    places = array("q")
    grids = [name for name, part in parts.items() if b"sheetData" in part]
    if any(_rectangle(parts[name]) > most_cells for name in grids):
        for name in grids:
            parts[name] = _closed_up(parts[name], places)
    book = load_workbook(_packed(parts) if parts else io.BytesIO(data))
    sheets: dict[str, Cells] = {}
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        rows = _rows(book.get_sheet_by_name(about.name), places)
        if parts and any(datetime.time in map(type, row) for row in rows):
            _restore_early_dates(rows, parts, about.name, places)
        sheets[about.name] = cells = []
        for row in rows:
            while row and _is_blank(row[-1]):
                row.pop()
            cells.append([_plain(cell) for cell in row])
            most_cells -= len(row) or 1
            most_text -= sum(len(cell) for cell in row if isinstance(cell, str))
            if most_cells < 0 or most_text < 0:
                raise MemoryError
            row.clear()
        while cells and not cells[-1]:
            cells.pop()
    return sheets


def _is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def _rows(sheet: CalamineSheet, places: Sequence[int]) -> list[list[object]]:
    """The sheet's rows. If its cells were closed up, each returns to its place."""
    if not places or sheet.start is None:
        return sheet.to_python(skip_empty_area=False)  # type: ignore[return-value]
    rows: list[list[object]] = []
    top, left = sheet.start
    for line, cells in enumerate(sheet.to_python(), top):
        for index, cell in enumerate(cells, 26 * line + left):
            if not _is_blank(cell):
                number, column = divmod(places[index], _WIDEST)
                rows += ([] for _ in range(number - len(rows)))
                row = rows[number - 1]
                row += [""] * (column - len(row))
                row[column - 1] = cell
    return rows


def _rectangle(part: bytes) -> int:
    """How many cells lie between A1 and the last row and column that a sheet refers to."""
    letters = {*re.findall(rb""" r=["']([A-Za-z]{1,3})\d""", part)}
    last = _REFERENCE.search(part, max(part.rfind(b" r="), 0))
    return max(map(_column, letters), default=1) * int(last[2]) if last else 0


def _closed_up(part: bytes, places: "array[int]") -> bytes:
    """Move a sheet's cells into columns A to Z without gaps, and add their places to the list."""
    row = column = 0

    def moved(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = _REFERENCE.search(tag[3])  # without one, a row or cell follows the one before
        if tag[2] == b"row":
            row, column = int(given[2]) if given else row + 1, 0
            return tag[0]
        row, column = (int(given[2]), _column(given[1])) if given else (row, column + 1)
        line, letter = divmod(len(places), 26)
        places.append(row * _WIDEST + column)
        return b'%s r="%c%d"%s' % (tag[1], ord("A") + letter, line + 1, _REFERENCE.sub(b"", tag[3]))

    return _ROW_OR_CELL.sub(moved, part)


@cache
def _column(letters: bytes) -> int:
    """Count from one: A is 1, and AA is 27."""
    return 26 * _column(letters[:-1]) + letters.upper()[-1] - ord("A") + 1 if letters else 0


def _plain(cell: object) -> str | float:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else cell
    return str(cell.date() if isinstance(cell, datetime.datetime) else cell)


def _unpacked(data: bytes) -> dict[str, bytes]:
    """The archive's parts, with text in the cells that calamine would pass off as empty or 0."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: _plain_xml(archive.read(name)) for name in archive.namelist()}
    stale = any(re.search(rb'fullCalcOnLoad="[1t]', part) for part in parts.values())
    return {name: _spell_out(part, stale) for name, part in parts.items()}


def _plain_xml(part: bytes) -> bytes:
    """The part without those forms of valid XML that calamine refuses or misreads."""
    if _OTHER_ENCODING.match(part) or _SPLIT_VALUE.search(part):
        from xml.etree.ElementTree import canonicalize  # slow to import, and seldom needed

        with contextlib.suppress(SyntaxError, ValueError, LookupError):  # it may not be needed
            part = canonicalize(from_file=io.BytesIO(part)).encode()
    return _RANGE.sub(rb'\1 ref="A1"', part)


def _spell_out(part: bytes, stale: bool) -> bytes:
    # XlsxWriter saves 0 as every formula's result, and asks for a calculation on opening.
    zeros = stale and all(cell["result"] in (None, b"", b"0") for cell in _FORMULA.finditer(part))
    mark = UNCALCULATED.encode()

    def marked(cell: re.Match[bytes]) -> bytes:
        is_empty_text = cell["saved"] and b't="str"' in cell["attributes"]
        if (cell["result"] and not zeros) or (is_empty_text and not cell["result"]):
            return cell[0]
        place = b"".join(re.findall(rb"""\sr=["']\w+["']""", cell["attributes"]))
        return b'<c%s t="str"><v>%s</v></c>' % (place, mark)

    if re.search(rb"[<:]f\b", part):
        part = _FORMULA.sub(marked, part)
    as_text = rb'\g<0> office:value-type="string" office:string-value="%s"' % mark
    return _ODS_FORMULA.sub(as_text, _ERROR.sub(rb"\1str", part))


def _packed(parts: dict[str, bytes]) -> io.BytesIO:
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    saved.seek(0)
    return saved


def _restore_early_dates(
    rows: list[list[object]], parts: dict[str, bytes], title: str, places: Sequence[int]
) -> None:
    """Calamine reads a date before 1900 as a time of day. Without styles it gives the number."""
    bare = {name: part for name, part in parts.items() if not name.lower().endswith("styles.xml")}
    serials = _rows(load_workbook(_packed(bare)).get_sheet_by_name(title), places)
    from_1904 = any(re.search(rb'date1904="[1t]', part) for part in parts.values())
    day_zero = datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30)
    for row, numbers in zip(rows, serials, strict=True):
        for j, serial in enumerate(numbers):
            if isinstance(row[j], datetime.time) and isinstance(serial, float) and serial < 0:
                row[j] = day_zero + datetime.timedelta(max(serial, -6e5))


def main() -> None:
    """Answer with the sheets, with what is wrong with the file, or with None if it is too large."""
    with contextlib.suppress(ImportError, ValueError, OSError):  # only Linux is sure to have both
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    os.environ["RUST_BACKTRACE"] = "0"  # printing one without memory to spare never ends
    answer: dict[str, Cells] | str | None
    try:
        answer = _read(sys.stdin.buffer.read(), *map(int, sys.argv[1:]))
    except MemoryError:
        answer = None
    except BaseException as error:  # a panic in Rust is no Exception
        answer = str(error)
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main()
