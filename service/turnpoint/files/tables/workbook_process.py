"""The program that reads a workbook with calamine: bytes in, pickled sheets out.

Calamine allocates each sheet's whole rectangle and aborts if it cannot, so a tiny file with one
far-away cell would end its caller. It therefore runs in this process, whose memory is limited.
The program imports nothing of Turnpoint, so that it starts in a few hundredths of a second.
"""

import contextlib
import datetime
import io
import pickle
import re
import sys
import zipfile

from python_calamine import SheetTypeEnum, SheetVisibleEnum, load_workbook

#: Rows without the empty cells at their end. Numbers with decimals are floats, all else is text.
Cells = list[list[str | float]]

#: What stands in a cell whose formula has no saved result.
UNCALCULATED = "#UNCALCULATED!"
_MEMORY = 1 << 30

_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*\bt=["'])e(?=["'])""")
_FORMULA = re.compile(
    rb"<(?P<prefix>\w+:|)c\b(?P<attributes>[^<>]*)(?<!/)>"
    rb"\s*<(?P=prefix)f\b[^<>]*(?:/>|>[^<]*<[^<>]*>)"
    rb"\s*(?P<saved><(?P=prefix)v\b[^<>]*(?:/>|>(?P<result>[^<]*)<[^<>]*>))?\s*</(?P=prefix)c>"
)
_ODS_FORMULA = re.compile(rb"<table:table-cell(?=[^<>]*table:formula=)(?![^<>]*office:\S*value)")


def _read(data: bytes, most_cells: int, most_text: int) -> dict[str, Cells]:
    parts = _unpacked(data) if data.startswith(b"PK") else {}
    book = load_workbook(_packed(parts) if parts else io.BytesIO(data))
    sheets: dict[str, Cells] = {}
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
        if parts and any(datetime.time in map(type, row) for row in rows):
            _restore_early_dates(rows, parts, about.name)  # type: ignore[arg-type]
        sheets[about.name] = cells = []
        for row in rows:
            while row and row[-1] == "":
                row.pop()
            cells.append([_plain(cell) for cell in row])
            most_cells -= len(row) or 1
            most_text -= sum(len(cell) for cell in row if isinstance(cell, str))
            if most_cells < 0 or most_text < 0:
                raise MemoryError
            row.clear()
    return sheets


def _plain(cell: object) -> str | float:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else cell
    return str(cell.date() if isinstance(cell, datetime.datetime) else cell)


def _unpacked(data: bytes) -> dict[str, bytes]:
    """The archive's parts, with text in the cells that calamine would pass off as empty or 0."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    stale = any(re.search(rb'fullCalcOnLoad="[1t]', part) for part in parts.values())
    return {name: _spell_out(part, stale) for name, part in parts.items()}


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


def _restore_early_dates(rows: list[list[object]], parts: dict[str, bytes], title: str) -> None:
    """Calamine reads a date before 1900 as a time of day. Without styles it gives the number."""
    bare = {name: part for name, part in parts.items() if not name.lower().endswith("styles.xml")}
    serials = load_workbook(_packed(bare)).get_sheet_by_name(title).to_python(skip_empty_area=False)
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
