"""Recognising a row of transformation codes, and reading one."""

import re

import numpy as np

from regimefactor.arrays import Ints
from turnpoint.errors import InputError
from turnpoint.files.tables.bounds import blocks
from turnpoint.files.tables.grid import Grid, Row
from turnpoint.files.tables.header import is_code_label, key
from turnpoint.files.tables.messages import place, shown
from turnpoint.files.tables.numbers import is_missing, parse_number

ABOUT_SERIES = frozenset({"factors", "group", "groups"})  # FRED-QD has a row of "factors"

_CODE = re.compile(r"[1-7](?:[.,]0+)?")
_NEAREST = 5


def is_code(cell: str) -> bool:
    """Whether the cell could be a transformation code."""
    return _CODE.fullmatch(cell) is not None


def codes_above(
    grid: Grid, header: Row, above: Ints, dates: tuple[int, ...], warnings: list[str]
) -> list[Row]:
    """The rows of codes among the titles, with a label or without."""
    found = []
    named = [j for j, name in enumerate(header.cells) if name and j not in dates]
    for row in map(grid.row, above[-_NEAREST:].tolist()):
        label = row.cell(dates[0] if dates else 0)
        cells = [row.cell(j) for j in named if not is_missing(row.cell(j))]
        if any(map(is_code_label, (label, row.cells[0]))) and any(map(is_code, cells)):
            found.append(row)
        elif (
            2 * len(cells) <= len(named)
            or not all(map(is_code, cells))
            or key(label) in ABOUT_SERIES
        ):
            continue
        elif _numbers_columns(cells) or not (is_missing(label) or parse_number(label)):
            warnings.append(
                f"row {row.number} was left out; if it holds transformation codes, "
                "start it with 'Transform:'"
            )
        elif dates and is_code(label) and is_missing(row.cell(named[-1])):
            raise InputError(
                f"{place(row.number, dates[0])}: the codes start above the dates and end a "
                "column early; start the row with 'Transform:'"
            )
        else:
            warnings.append(f"row {row.number} was read as transformation codes")
            found.append(row)
    return found


def _numbers_columns(cells: list[str]) -> bool:
    return len(cells) > 2 and bool((np.diff([int(cell[0]) for cell in cells]) == 1).all())


def starts_with_codes(grid: Grid, body: Ints) -> bool:
    """Whether the first row holds codes whose label "Transform:" was deleted with the dates."""
    if len(body) <= 10:
        return False
    first = grid.row(int(body[0])).cells
    if len(first) <= 2 or not all(map(is_code, first)):
        return False
    for block in blocks(len(body) - 1, len(first)):
        values = grid.numbers(grid.ids(body[1:][block], range(len(first))))
        if np.isin(values, range(1, 8)).all(axis=1).any():
            return False
    return True


def read_code(row: Row, column: int, name: str) -> int | None:
    """The code of one series; None for an empty cell."""
    cell = row.cell(column)
    if is_code(cell):
        return int(cell[0])
    where = place(row.number, column, name)
    if column >= len(row.cells):
        raise InputError(f"{where}: the row of codes is shorter than the header; one was lost")
    if is_missing(cell):
        return None
    # A column's number format may show a code as 5.0E+00 or 5%.
    number = parse_number(cell)
    for code in range(1, 8):
        if number and code in (number.point, number.comma):
            return code
    raise InputError(f"{where}: {shown(cell)} is not a transformation code (1 to 7)")
