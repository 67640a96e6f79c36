"""Finding the table in a sheet: its header, its dates, its codes and its rows of data."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from regimefactor.arrays import Ints
from turnpoint.errors import InputError
from turnpoint.files.catalog import lookup
from turnpoint.files.tables.across import holds_dates
from turnpoint.files.tables.bounds import MAX_REMARKS, blocks, check_count
from turnpoint.files.tables.code_rows import codes_above, starts_with_codes
from turnpoint.files.tables.date_column import Dates, find_dates
from turnpoint.files.tables.dates import readings
from turnpoint.files.tables.file_layout import FileLayout, file_lines
from turnpoint.files.tables.grid import Grid, Row
from turnpoint.files.tables.header import DATE_NAMES, find_header, joined, key, mostly_dated, tidy
from turnpoint.files.tables.lengths import check_lengths
from turnpoint.files.tables.messages import shown
from turnpoint.files.tables.remarks import sort_rows, with_empty_periods
from turnpoint.files.tables.rows import Sheet
from turnpoint.files.tables.shapes import CellKind
from turnpoint.files.tables.vintage_names import HOW_TO_STACK

_MOST_HEADERS = 12


@dataclass(frozen=True)
class Layout:
    """``header`` is as wide as the widest row; ``body`` indexes the rows of data, from zero."""

    header: Row
    code_rows: list[Row]
    dates: Dates | None
    body: Ints
    warnings: list[str]


def find_layout(sheet: Sheet, given: FileLayout) -> Layout:
    """Find the table. A row that holds numbers is never dropped without a warning."""
    grid = sheet.grid
    rows = np.flatnonzero(grid.kinds.any(axis=1))
    warnings: list[str] = []
    if given.header_row is None:
        position = find_header(grid, rows)
    elif given.header_row - 1 in rows:
        position = int(rows.searchsorted(given.header_row - 1))
    else:
        raise InputError(f"row {given.header_row} is empty, so it cannot be the header_row")
    if position is None:
        header, above, below = _invent_header(grid, rows), rows[:0], rows
        warnings.append("there is no header row; the columns were named x1, x2 and so on")
    else:
        header, above, below = grid.row(int(rows[position])), rows[:position], rows[position + 1 :]
    if holds_dates(header):
        raise InputError(
            f"row {header.number}: the dates run across as well as down; if each column is a "
            f"vintage, {HOW_TO_STACK}"
        )
    below = _first_table(grid, header, below, warnings)
    if not len(below):
        raise InputError(f"row {header.number}: there are no rows of data under the header")
    if _lacks_corner(grid, header, below, warnings):
        header = Row(header.number, ["", *header.cells])
    written = len(header.cells)
    width = max(written, int(grid.lengths[below].max()))
    header = Row(header.number, [tidy(header.cell(j)) for j in range(width)])
    column = find_dates(grid, header, below, given.date)
    dates = Dates.of(grid, below, column) if column else None
    code_rows = codes_above(grid, header, above, column.columns if column else (), warnings)
    if dates:
        _check_titles(grid, above, dates.column.columns[0], width)
        header, taken = _complete_header(grid, header, above, below, dates)
        if taken:
            warnings.append(f"the names were joined from rows {', '.join(map(str, taken))}")
            below = below[~np.isin(below + 1, taken)]
    more_codes, body = sort_rows(grid, header, below, dates, warnings)
    code_rows += more_codes
    if dates is None and not code_rows and starts_with_codes(grid, body):
        warnings.append(f"row {body[0] + 1} was read as transformation codes")
        code_rows, body = [grid.row(int(body[0]))], body[1:]
    if not len(body):
        raise InputError(f"row {header.number}: there are no rows of data under the header")
    if dates:
        body = dates.finest(body, warnings)
    check_lengths(sheet, header, written, body, warnings)
    if dates is None:
        body = with_empty_periods(grid, header, body, warnings)
    return Layout(header, code_rows, dates, body, warnings)


def _complete_header(
    grid: Grid, header: Row, above: Ints, below: Ints, dates: Dates
) -> tuple[Row, list[int]]:
    """Where names repeat or are missing, the other rows above the data may complete them."""
    is_data = dates.held_by(below)
    numeric = np.flatnonzero((grid.kinds[below[is_data]] >= CellKind.WHOLE).any(axis=0)).tolist()
    # Row numbers, which stand before the dates, need no name.
    named = [j for j in numeric if j > min(dates.column.columns) or header.cells[j]]
    columns = [j for j in named if j not in dates.column.columns]
    others = [*above[-_MOST_HEADERS:], *below[: min(int(is_data.argmax()), _MOST_HEADERS)]]
    return joined(header, [grid.row(int(index)) for index in others], columns)


def _invent_header(grid: Grid, rows: Ints) -> Row:
    """Name the columns of a bare matrix. Refuse a dated table, which must have lost its header."""
    first = int(rows[0])
    header = Row(first + 1, [f"x{j + 1}" for j in range(grid.lengths[first])])
    if np.isin(grid.kinds[first], (CellKind.WORD, CellKind.TEXT)).any() or find_dates(
        grid, header, rows
    ):
        raise InputError(
            f"row {header.number}: there is no header row that names the series; add one, or if "
            f"there is one, {file_lines(header_row=int(rows[0]) + 1)}"
        )
    return header


def _check_titles(grid: Grid, above: Ints, date_column: int, width: int) -> None:
    """Refuse a date with numbers beside it above the header, since that is data and no title."""
    for index in above[2 * (grid.kinds[above] >= CellKind.WHOLE).sum(axis=1) >= width].tolist():
        if readings(date := grid.texts(grid.ids([index], [date_column]))[0]):
            raise InputError(
                f"row {index + 1}: the values of {shown(date)} stand above the header; move them "
                "below it, or delete the row"
            )


def _first_table(grid: Grid, header: Row, rows: Ints, warnings: list[str]) -> Ints:
    """Stop where a title and the same names start another table, as in Ken French's files."""
    alone = ~np.asarray(grid.kinds[rows, 1:].any(axis=1))
    alike = (grid.kinds[rows] == grid.kinds[header.number - 1]).all(axis=1)
    positions = np.flatnonzero(alone[1:-2] & alike[2:-1]) + 2
    if not len(positions) or grid.kinds.shape[1] == 1:
        return rows
    check_count(len(positions), MAX_REMARKS, "titles")
    labels = np.fromiter(map(hash, _labels(grid, rows)), np.int64, len(rows))
    _, firsts, which = np.unique(labels, return_index=True, return_inverse=True)
    for position in positions.tolist():
        first, title, following = _labels(grid, rows[[0, position - 1, position + 1]])
        starts_over = firsts[which[position + 1]] < position or len(following) + 2 == len(first)
        if starts_over and not readings(title) and grid.row(rows[position]).cells == header.cells:
            number = rows[position - 1] + 1
            warnings.append(f"another table starts at row {number}; only the first was read")
            return rows[: position - 1]
    return rows


def _labels(grid: Grid, rows: Ints) -> Iterator[str]:
    for block in blocks(len(rows), cells=20_000):
        yield from grid.texts(grid.ids(rows[block], [0]))


def _lacks_corner(grid: Grid, header: Row, rows: Ints, warnings: list[str]) -> bool:
    """R's ``write.table`` starts each row with its number or date, and puts no name above them."""
    width = len(header.cells) + 1
    if (grid.lengths[rows] != width).any() or not grid.kinds[rows, width - 1].any():
        return False
    if (grid.numbers(grid.ids(rows, [0]))[:, 0] == np.arange(1, len(rows) + 1)).all():
        return True
    first, second = mostly_dated(grid, rows, 0), mostly_dated(grid, rows, 1)
    name = header.cells[0]
    if key(name) in DATE_NAMES:  # it names the dates, in whichever column they are
        return second and not first
    if not first or not name or not header.cells[-1]:
        return False
    if not lookup(name):
        warnings.append(
            f"the header is one name short; the dates were taken to have none, as R writes them, "
            f"and {shown(name)} to be the first series"
        )
    return True
