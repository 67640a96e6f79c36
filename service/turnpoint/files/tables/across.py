"""Tables whose dates run across the page, turned so that they run down."""

import re
from dataclasses import replace

import numpy as np

from turnpoint.errors import InputError
from turnpoint.files.tables.file_layout import FileLayout
from turnpoint.files.tables.grid import Batch, Grid, Row
from turnpoint.files.tables.header import is_spelt_date, mostly_dated
from turnpoint.files.tables.messages import place
from turnpoint.files.tables.rows import Sheet
from turnpoint.files.tables.shapes import NEGATIVE, CellKind

_MOST_TITLES = 100


def holds_dates(row: Row) -> bool:
    """Whether most of the row's cells are dates, and at least three different ones."""
    cells = [cell for cell in row.cells[:1000] if cell]
    dates = [cell for cell in cells if is_spelt_date(cell)]
    return len({*dates}) > 2 and 2 * len(dates) > len(cells)


def turned(sheet: Sheet, given: FileLayout) -> Sheet | None:
    """The table with its rows as columns, or None unless dates run across it and not down.

    Titles, notes and columns of flags are emptied, so that every other cell keeps its numbers.
    """
    grid, kinds = sheet.grid, sheet.grid.kinds
    tops = np.flatnonzero((kinds[:_MOST_TITLES] == CellKind.TEXT).sum(axis=1) > 2).tolist()
    rows = (grid.row(index) for index in tops if given.header_row in (None, index + 1))
    if (header := next(filter(holds_dates, rows), None)) is None:
        return None
    first = next(j for j, cell in enumerate(header.cells) if is_spelt_date(cell))
    dated = np.flatnonzero(kinds[header.number - 1, first:]) + first
    under = kinds[header.number :, dated]
    is_series = (under >= CellKind.WHOLE).any(axis=1) | (2 * (under > 0).sum(axis=1) > len(dated))
    series = np.flatnonzero(is_series) + header.number
    if not len(series) or any(mostly_dated(grid, series, j) for j in range(first or 1)):
        return None
    kept = np.zeros(kinds.shape, bool)
    kept[np.ix_([header.number - 1, *series], [*range(first), *dated])] = True
    for row, column in np.argwhere((kinds[series] >= CellKind.WHOLE) & ~kept[series])[:1].tolist():
        raise InputError(f"{place(series[row] + 1, column)}: there is no date above this value")
    if len(short := series[grid.lengths[series] <= dated[-1]]):
        raise InputError(f"row {short[0] + 1}: the row is shorter than the row of dates")
    ids = (grid.ids(range(len(kinds)), range(kinds.shape[1])) * kept)[: series[-1] + 1].T
    batches = (
        Batch(
            grid.texts(row),
            [len(row)],
            np.flatnonzero(grid.tags[row] % NEGATIVE == CellKind.STORED).tolist(),
        )
        for row in ids
    )
    return replace(sheet, grid=Grid.of(batches), ends_cleanly=True)


def turned_back(message: str) -> str:
    """Swap "row" and "column" in a message about the turned table, so that it fits the file."""
    other = {"row": "column", "column": "row"}
    return re.sub(r"'.*?'|\b(row|column)(?=s?\b)", lambda m: other.get(m[1], m[0]), message)
