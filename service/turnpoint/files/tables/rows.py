"""Any CSV dialect or workbook as rows of text cells."""

from collections.abc import Iterator
from dataclasses import dataclass

from turnpoint.errors import InputError
from turnpoint.files.tables.bounds import blocks
from turnpoint.files.tables.decode import decode
from turnpoint.files.tables.delimited import split
from turnpoint.files.tables.grid import Batch, Grid
from turnpoint.files.tables.messages import prefixed
from turnpoint.files.tables.workbook import data_sheet, is_workbook
from turnpoint.files.tables.workbook_process import Cells


@dataclass(frozen=True)
class Sheet:
    """Cells, with blank rows kept so that row ``i`` of the grid is row ``i + 1`` of the file."""

    grid: Grid
    delimiter: str  # empty for a workbook
    ends_cleanly: bool = True
    guessed_encoding: bool = False
    warnings: tuple[str, ...] = ()


def read_rows(data: bytes, name: str) -> list[list[str]]:
    """The trimmed cells of a CSV file or workbook. Blank rows are kept; lengths may differ."""
    with prefixed(name):
        grid = read_sheet(data).grid
    return [grid.row(index).cells for index in range(len(grid.lengths))]


def read_sheet(data: bytes, title: str | None = None) -> Sheet:
    """Split a file into cells. Its contents decide the format, since names are often wrong."""
    sheet = _of_workbook(data, title) if is_workbook(data) else _of_text(*decode(data))
    if not sheet.grid.kinds.any():
        raise InputError("the file is empty")
    return sheet


def _of_text(text: bytes, guessed_encoding: bool, warnings: tuple[str, ...] = ()) -> Sheet:
    delimiter, batches = split(text)
    ends_cleanly = text.rstrip(b" ").endswith(b"\n")
    return Sheet(Grid.of(batches), delimiter, ends_cleanly, guessed_encoding, warnings)


def _of_workbook(data: bytes, title: str | None) -> Sheet:
    rows, warnings = data_sheet(data, title)
    width = max(map(len, rows), default=0)
    if width > 1:
        return Sheet(Grid.of(_batches(rows, width)), "", warnings=warnings)
    # CSV opened in a spreadsheet that expects another separator lands in one column.
    text = "".join([f"{row[0]}\n" if row else "\n" for row in rows]).encode()
    return _of_text(text.replace(b"\r", b""), False, warnings)


def _batches(rows: Cells, width: int) -> Iterator[Batch]:
    for block in blocks(len(rows), width, cells=2_000):
        cells = [cell for row in rows[block] for cell in (*row, *[""] * (width - len(row)))]
        stored = [index for index, cell in enumerate(cells) if isinstance(cell, float)]
        yield Batch(list(map(str, cells)), [width] * len(rows[block]), stored)
