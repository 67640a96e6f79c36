"""The sheets of an .xlsx, .xls or .ods workbook, and the one that holds the data."""

import io
import pickle
import signal
import subprocess
import sys
import zipfile
from functools import cached_property

from turnpoint.errors import InputError, TooLargeError
from turnpoint.files.tables import workbook_process
from turnpoint.files.tables.bounds import MAX_CELLS, MAX_TEXT_BYTES
from turnpoint.files.tables.messages import listed, place, shown
from turnpoint.files.tables.workbook_process import UNCALCULATED, Cells

#: A FRED-MD vintage unpacks to about 4 MB.
MAX_UNPACKED_BYTES = 64_000_000
_MOST_SECONDS = 300
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Workbook(bytes):
    """A workbook's bytes, which keep its sheets so that several readers open it only once."""

    @cached_property
    def sheets(self) -> dict[str, Cells]:
        return read_sheets(self)


def is_workbook(data: bytes) -> bool:
    """Whether the file starts as a workbook does. So does every zip archive."""
    return data.startswith((_ZIP, _XLS))


def data_sheet(data: bytes, title: str | None = None) -> tuple[Cells, tuple[str, ...]]:
    """The sheet of that title, or else the one with the data and a warning if there are more."""
    sheets = data.sheets if isinstance(data, Workbook) else read_sheets(data)
    warnings: tuple[str, ...] = ()
    if title is None:
        sizes = {name: _count_figures(cells) for name, cells in sheets.items()}
        # Cover sheets and notes are small; of sheets of like size the first is the original.
        largest = max(sizes.values())
        title = next(name for name, size in sizes.items() if 2 * size >= largest)
        if sum(10 * size > largest for size in sizes.values()) > 1:
            warnings = (f"several sheets hold data; only {shown(title)} was read",)
    elif title not in sheets:
        raise InputError(f"there is no sheet {shown(title)}, only {listed(list(sheets))}")
    if len(sheets[title]) * max(map(len, sheets[title]), default=0) > MAX_CELLS:
        raise _too_large()
    for number, row in enumerate(sheets[title], 1):
        if UNCALCULATED in row:
            raise InputError(
                f"{place(number, row.index(UNCALCULATED))}: the cell holds a formula with no saved "
                "result; open the workbook in a spreadsheet and save it again"
            )
    return sheets[title], warnings


def read_sheets(data: bytes) -> dict[str, Cells]:
    """Every visible sheet, by its title."""
    if data.startswith(_ZIP):
        _check_archive(data)
    command = [sys.executable, "-P", workbook_process.__file__, str(MAX_CELLS), str(MAX_TEXT_BYTES)]
    try:
        # In a session of its own, a signal that stops the service does not reach the process.
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=_MOST_SECONDS, start_new_session=True
        )
    except subprocess.TimeoutExpired:
        raise _damaged(f"not read within {_MOST_SECONDS} seconds") from None
    starved = done.returncode == -signal.SIGABRT or b"memory" in done.stderr.lower()
    if done.returncode and not starved:  # no fault of the file, so it must not be refused
        raise ChildProcessError(f"reading a workbook ended with {done.returncode}: {done.stderr!r}")
    sheets: dict[str, Cells] | str | None = None if starved else pickle.loads(done.stdout)
    if sheets is None or (isinstance(sheets, str) and "limit exceeded" in sheets):
        raise _too_large()
    if isinstance(sheets, str):
        raise _damaged(sheets)
    if not sheets:
        raise InputError("the workbook has no visible sheet")
    return sheets


def _too_large() -> TooLargeError:
    return TooLargeError(
        f"the workbook is over the limit of {MAX_CELLS:,} cells or {MAX_TEXT_BYTES / 1e6:.0f} MB "
        "of text; delete any stray cell far from the table, or save the sheet as CSV"
    )


def _damaged(cause: str) -> InputError:
    return InputError(f"the workbook is damaged, cut short or password-protected ({shown(cause)})")


def _check_archive(data: bytes) -> None:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise _damaged(str(error)) from None
    main_parts = ("workbook.xml", "workbook.bin", "content.xml")
    if not any(member.filename.lower().endswith(main_parts) for member in members):
        raise InputError("this is a zip archive and not a workbook; unpack it first")
    # zipfile stops at a member's declared size, so the declarations can be trusted.
    size = sum(member.file_size for member in members)
    if size > MAX_UNPACKED_BYTES:
        raise TooLargeError(
            f"the workbook unpacks to {size / 1e6:,.0f} MB, over the limit of "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB; save the sheet as CSV"
        )


def _count_figures(cells: Cells) -> int:
    return sum(
        isinstance(cell, float) or cell.lstrip("-")[:1].isdigit() or cell == UNCALCULATED
        for row in cells
        for cell in row
    )
