"""The cells of an .xlsx workbook, as text."""

import datetime
import io
import re
import warnings
import zipfile

from turnpoint.errors import InputError, TooLargeError
from turnpoint.sources.reader.messages import shown

#: A FRED-MD vintage unpacks to about 4 MB and has about 100,000 cells.
MAX_UNPACKED_BYTES = 64_000_000
MAX_CELLS = 5_000_000

_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)

_Cells = list[list[object]]


def read_workbook(data: bytes) -> tuple[list[list[str]], tuple[str, ...]]:
    """The rows of the sheet that holds the data, and a warning if there was a choice."""
    try:
        _check_archive(data)
        sheets = _visible_sheets(data)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl share no base class
        raise InputError(f"the workbook is damaged or cut short ({shown(str(error))})") from None
    if not sheets:
        raise InputError("the workbook has no visible sheet")
    sizes = {title: _count_figures(cells) for title, cells in sheets.items()}
    # Cover sheets and notes are small; of sheets of like size the first is usually the original.
    largest = max(sizes.values())
    title = next(title for title, size in sizes.items() if 2 * size >= largest)
    rows = [[_text(cell) for cell in row] for row in sheets[title]]
    if sum(10 * size > largest for size in sizes.values()) > 1:
        return rows, (f"several sheets hold data; only {shown(title)} was read",)
    return rows, ()


def check_cell_count(count: int) -> None:
    """Refuse a table whose rectangle of cells would take too much memory."""
    if count > MAX_CELLS:
        raise TooLargeError(f"the table has more cells than the limit of {MAX_CELLS:,}")


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" not in names:
            raise InputError(
                "this is a zip archive or another kind of workbook, not .xlsx; "
                "unpack it, or save it as .xlsx or CSV"
            )
        # zipfile stops at a member's declared size, so the declarations can be trusted.
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise TooLargeError(
                f"the workbook unpacks to {size / 1e6:,.0f} MB, over the limit of "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB; save the sheet as CSV"
            )
        for name in names:
            # Such a cell would otherwise pass for a missing value.
            if name.startswith("xl/worksheets/") and (
                formula := _UNCALCULATED.search(archive.read(name))
            ):
                raise InputError(
                    f"cell {formula[1].decode()} holds a formula with no saved result; "
                    "open the workbook in a spreadsheet and save it again"
                )


def _visible_sheets(data: bytes) -> dict[str, _Cells]:
    import openpyxl

    sheets: dict[str, _Cells] = {}
    count = 0
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which go unused
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            # Some writers declare a wrong range, which would cut the table short.
            sheet.reset_dimensions()
            sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                count += max(len(row), 1)
                check_cell_count(count)
                sheets[sheet.title].append(list(row))
        book.close()
    return sheets


def _count_figures(cells: _Cells) -> int:
    return sum(
        cell.lstrip("-")[:1].isdigit() if isinstance(cell, str) else cell is not None
        for row in cells
        for cell in row
    )


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.date().isoformat()
    return "" if cell is None else str(cell)
