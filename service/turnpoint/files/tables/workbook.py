"""The sheet of an .xlsx workbook that holds the data."""

import io
import zipfile

from turnpoint.errors import InputError, TooLargeError
from turnpoint.files.tables.bounds import MAX_CELLS as MAX_CELLS
from turnpoint.files.tables.bounds import check_cell_count as check_cell_count
from turnpoint.files.tables.messages import shown
from turnpoint.files.tables.xlsx import Cells, visible_sheets

#: A FRED-MD vintage unpacks to about 4 MB.
MAX_UNPACKED_BYTES = 64_000_000
MAX_PARTS = 5_000


def read_workbook(data: bytes) -> tuple[list[list[str]], tuple[str, ...]]:
    """The rows of the sheet that holds the data as text, and a warning if there was a choice."""
    rows, warnings = data_sheet(data)
    return [list(map(str, row)) for row in rows], warnings


def data_sheet(data: bytes) -> tuple[Cells, tuple[str, ...]]:
    """As ``read_workbook``, but numbers with decimals stay apart from text."""
    sheets = read_sheets(data)
    sizes = {title: _count_figures(cells) for title, cells in sheets.items()}
    # Cover sheets and notes are small; of sheets of like size the first is usually the original.
    largest = max(sizes.values())
    title = next(title for title, size in sizes.items() if 2 * size >= largest)
    if sum(10 * size > largest for size in sizes.values()) > 1:
        return sheets[title], (f"several sheets hold data; only {shown(title)} was read",)
    return sheets[title], ()


def read_sheets(data: bytes) -> dict[str, Cells]:
    """Every visible sheet, by its title."""
    if data.count(b"PK\x01\x02") > MAX_PARTS:
        raise TooLargeError(f"the archive has more parts than the limit of {MAX_PARTS:,}")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive)
            sheets = visible_sheets(archive)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib and the XML parser share no base class
        raise InputError(f"the workbook is damaged or cut short ({shown(str(error))})") from None
    if not sheets:
        raise InputError("the workbook has no visible sheet")
    return sheets


def _check_archive(archive: zipfile.ZipFile) -> None:
    members = archive.infolist()
    packed = {member.compress_type for member in members}
    if "xl/workbook.xml" not in archive.namelist() or packed - {0, zipfile.ZIP_DEFLATED}:
        raise InputError(
            "this is a zip archive or another kind of workbook, not .xlsx; "
            "unpack it, or save it as .xlsx or CSV"
        )
    # zipfile stops at a member's declared size, so the declarations can be trusted.
    size = sum(member.file_size for member in members)
    if size > MAX_UNPACKED_BYTES:
        raise TooLargeError(
            f"the workbook unpacks to {size / 1e6:,.0f} MB, over the limit of "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB; save the sheet as CSV"
        )


def _count_figures(cells: Cells) -> int:
    return sum(
        isinstance(cell, float) or cell.lstrip("-")[:1].isdigit()
        for row in cells
        for cell in row
        if cell != ""
    )
