"""Columns of cells as numbers: the unit and the decimal mark of each."""

from collections.abc import Callable, Sequence

import numpy as np

from regimefactor.arrays import Bools, Floats, Ints
from turnpoint.errors import InputError
from turnpoint.files.tables.bounds import blocks
from turnpoint.files.tables.dates import readings
from turnpoint.files.tables.grid import Ids, Row
from turnpoint.files.tables.messages import place, shown
from turnpoint.files.tables.numbers import FLAG
from turnpoint.files.tables.rows import Sheet
from turnpoint.files.tables.shapes import NEGATIVE, UNIT, UNITS, Bytes, CellKind

Place = Callable[[int, int], str]
_Cell = tuple[int, int]


def read_columns(
    sheet: Sheet, header: Row, rows: Ints, columns: Sequence[int]
) -> tuple[Floats, list[str]]:
    """As ``read_values``, for cells that stand in these rows and columns of the sheet."""
    ids, names = sheet.grid.ids(rows, columns), header.cells
    return read_values(sheet, ids, lambda i, j: place(rows[i] + 1, columns[j], names[columns[j]]))


def read_values(sheet: Sheet, ids: Ids, where: Place) -> tuple[Floats, list[str]]:
    """The values of (periods, series) cells, and warnings. ``where`` names a cell in a refusal.

    ``1,234`` and ``1.234`` follow the cells of their column that can be read only one way,
    failing those the rest of the file, and failing that the custom of the delimiter.
    """
    cells = _Cells(sheet, ids, where)
    cells.refuse_text()
    warnings = cells.drop_flags()
    cells.refuse_mixed_units()
    point, comma = cells.own_marks()
    unmarked = ~(point | comma)
    if point.any() != comma.any():
        point, comma = point | point.any(), comma | comma.any()
    elif not point.any() and sheet.delimiter == ";":
        if first := _first(cells.kinds == CellKind.COMMA_OR_THOUSANDS):
            warnings.append(f"commas, as in {shown(cells.text(first))}, were read as decimals")
        cells.refuse_doubt(cells.kinds == CellKind.POINT_OR_THOUSANDS)
        comma = unmarked
    elif not point.any():
        cells.refuse_doubt(cells.kinds == CellKind.COMMA_OR_THOUSANDS)
        # A workbook has no custom, but numbers stored in the same column show the size to expect.
        point = unmarked if sheet.delimiter else (cells.kinds == CellKind.STORED).any(axis=0)
    cells.refuse_doubt((cells.kinds >= CellKind.POINT_OR_THOUSANDS) & ~(point | comma))

    values = sheet.grid.numbers(ids)
    for block in blocks(*ids.shape[::-1]):
        kinds, part = cells.kinds[:, block], values[:, block]
        if not (doubtful := kinds >= CellKind.POINT_OR_THOUSANDS).any():
            continue
        thousands = doubtful & ((kinds == CellKind.POINT_OR_THOUSANDS) == comma[block])
        part[thousands] = np.rint(1000 * part[thousands])
        # A cell stays in doubt if its other reading would fit in beside a neighbour.
        stray = thousands & _fits_in(part / 1000, part)
        stray |= doubtful & ~thousands & unmarked[block] & _fits_in(1000 * part, part)
        cells.refuse_doubt(stray, block.start)
    if first := _first(np.isinf(values)):
        raise cells.refusal(first, "is too large a number")
    return values, warnings


def _fits_in(other: Floats, values: Floats) -> Bools:
    """Where ``other`` is within a factor of two of the value in the row above or below."""
    size, beside = np.abs(other), np.abs(values)
    fits = np.zeros(values.shape, bool)
    fits[1:] = (beside[:-1] > size[1:] / 2) & (beside[:-1] / 2 < size[1:])
    fits[:-1] |= (beside[1:] > size[:-1] / 2) & (beside[1:] / 2 < size[:-1])
    return fits


def _first(marked: Bools) -> _Cell | None:
    """The top cell of the first column that has any."""
    for column in np.flatnonzero(marked.any(axis=0))[:1].tolist():
        return int(marked[:, column].argmax()), column
    return None


class _Cells:
    def __init__(self, sheet: Sheet, ids: Ids, where: Place) -> None:
        self._grid, self._ids, self._where = sheet.grid, ids, where
        self._tags = self._grid.tags[ids]
        self.kinds: Bytes = self._tags % NEGATIVE

    def text(self, cell: _Cell) -> str:
        return self._grid.texts(self._ids[cell])[0]

    def refusal(self, cell: _Cell, cause: str) -> InputError:
        return InputError(f"{self._where(*cell)}: {shown(self.text(cell))} {cause}")

    def refuse_text(self) -> None:
        if cell := _first((self.kinds == CellKind.WORD) | (self.kinds == CellKind.TEXT)):
            raise self.refusal(
                cell,
                f"is {'a date' if readings(self.text(cell)) else 'text'} among numbers; "
                "correct it, or empty the cell if the value is missing",
            )

    def drop_flags(self) -> list[str]:
        flagged = self._tags // UNIT == UNITS.index(FLAG)
        self._tags[flagged] %= UNIT
        if first := _first(flagged):
            return [f"letters after values, as in {shown(self.text(first))}, were taken for flags"]
        return []

    def refuse_mixed_units(self) -> None:
        """Refuse a column that mixes units, since 5% could stand for either 0.05 or 5."""
        if self._tags.max() < UNIT:
            return
        units, numeric = self._tags // UNIT, self.kinds >= CellKind.WHOLE
        counts = [(numeric & (units == unit)).sum(axis=0) for unit in range(len(UNITS))]
        if cell := _first(numeric & (units != np.argmax(counts, axis=0).astype(np.uint8))):
            raise self.refusal(cell, "is not in the unit of its column")

    def own_marks(self) -> tuple[Bools, Bools]:
        """The columns with a cell that shows a decimal point, and those with a decimal comma."""
        points, commas = self.kinds == CellKind.POINT, self.kinds == CellKind.COMMA
        point, comma = np.asarray(points.any(axis=0)), np.asarray(commas.any(axis=0))
        for j in np.flatnonzero(point & comma)[:1].tolist():
            odd, usual = sorted((commas[:, j], points[:, j]), key=np.count_nonzero)
            other = shown(self.text((int(usual.argmax()), j)))
            raise self.refusal(
                (int(odd.argmax()), j), f"has another decimal mark than {other} in the same column"
            )
        return point, comma

    def refuse_doubt(self, marked: Bools, first_column: int = 0) -> None:
        if found := _first(marked):
            cell = found[0], found[1] + first_column
            raise InputError(
                f"{self._where(*cell)}: the mark in {shown(self.text(cell))} could separate "
                "thousands or decimals; save the numbers without thousands separators"
            )
