"""What each column beside the dates is: a series, or something to leave out."""

from collections.abc import Collection, Sequence

import numpy as np

from regimefactor.arrays import Bools
from turnpoint.errors import InputError
from turnpoint.files.catalog import identity, lookup
from turnpoint.files.tables.bounds import blocks
from turnpoint.files.tables.date_column import counts_rows
from turnpoint.files.tables.dates import readings
from turnpoint.files.tables.file_layout import file_lines
from turnpoint.files.tables.grid import Grid, Row
from turnpoint.files.tables.header import COUNTER_NAMES, DATE_NAMES, key, sample
from turnpoint.files.tables.layout import Layout
from turnpoint.files.tables.messages import listed, place, shown
from turnpoint.files.tables.numbers import is_missing, parse_number
from turnpoint.files.tables.shapes import CellKind

_MOST_DATE_COLUMNS = 100


def find_series(
    grid: Grid, layout: Layout, skipped: Collection[int] = ()
) -> tuple[list[int], list[str]]:
    """The columns that hold series, and warnings that name what was left out."""
    header, body = layout.header, layout.body
    dates = layout.dates.column.columns if layout.dates else ()
    keys = [key(name) for name in header.cells]
    code_row = layout.code_rows[0] if layout.code_rows else Row(0, [])
    coded = [parse_number(code_row.cell(j)) is not None for j in range(len(keys))]
    kinds = np.zeros((len(body), len(keys)), np.uint8)
    kinds[:, : grid.kinds.shape[1]] = grid.kinds[body, : len(keys)]
    filled, numbers = (kinds >= CellKind.WORD).sum(axis=0), (kinds >= CellKind.WHOLE).sum(axis=0)
    counters = _counters(grid, layout, keys, coded, numbers == len(body))
    dated_again = _date_copies(grid, layout)
    series: list[int] = []
    left_out: dict[str, list[str]] = {"of text": [], "with no values": [], "of row numbers": []}
    for j, name in enumerate(header.cells):
        if j in dates or j in skipped:
            continue
        if counters[j]:
            if keys[j] not in COUNTER_NAMES:
                left_out["of row numbers"].append(name)
        elif name and (coded[j] or lookup(name)):
            series.append(j)
        elif not filled[j]:
            if name:
                left_out["with no values"].append(name)
        elif j in dated_again:
            continue  # the date again, or a part of it
        elif 2 * numbers[j] < filled[j]:
            left_out["of text"].append(name or f"column {j + 1}")
        elif name:
            series.append(j)
        else:
            raise _unnamed(header, j)
    if not series:
        raise InputError(f"row {header.number}: none of the columns holds a series of numbers")
    _check_names(header, series)
    return series, [
        f"columns {kind} were left out: {listed(names)}"
        for kind, names in left_out.items()
        if names
    ]


def _date_copies(grid: Grid, layout: Layout) -> set[int]:
    """The columns that give the date again or a part of it, by their name or by their digits."""
    rows, found, dates = sample(layout.body), set(), layout.dates
    years = dates.packed[dates.which[rows]].max(axis=1) // 10**4 % 10**4 if dates else []
    named = [j for j, name in enumerate(layout.header.cells) if key(name) in DATE_NAMES]
    for j in named[:_MOST_DATE_COLUMNS]:
        cells = grid.texts(grid.ids(rows, [j]))
        if all(is_missing(cell) or cell.isdigit() or readings(cell) for cell in cells):
            found.add(j)
    # A code such as 2024000505 stands before the dates, and starts with each row's year.
    for j in range(min(dates.column.columns[0], _MOST_DATE_COLUMNS) if dates else 0):
        cells = grid.texts(grid.ids(rows, [j]))
        if [cell[:4] for cell in cells if len(cell) > 5] == [*map(str, years)]:
            found.add(j)
    return found


def _counters(grid: Grid, layout: Layout, keys: list[str], coded: list[bool], full: Bools) -> Bools:
    """Which columns number the rows: those named so, or standing before the dates."""
    first_date = layout.dates.column.columns[0] if layout.dates else 1
    before = np.arange(len(keys)) < first_date
    named = np.array([name in COUNTER_NAMES for name in keys])
    unknown = np.array([not lookup(name) for name in layout.header.cells])
    candidates = np.flatnonzero(full & ((before & unknown) | (named & ~np.array(coded))))
    counters = np.zeros(len(keys), bool)
    for block in blocks(len(candidates), len(layout.body)):
        columns = candidates[block]
        # Numbers that repeat or have decimals show it in a few rows, which spares reading all.
        few = np.sort(grid.numbers(grid.ids(sample(layout.body), columns)), axis=0)
        columns = columns[(few == np.rint(few)).all(axis=0) & (few[1:] > few[:-1]).all(axis=0)]
        values = grid.numbers(grid.ids(layout.body, columns))
        counters[columns] = counts_rows(values, (before & named)[columns])
    return counters


def _check_names(header: Row, series: Sequence[int]) -> None:
    """Refuse two series of one name, whatever their letter case."""
    seen: dict[str, int] = {}
    for j in series:
        name = header.cells[j]
        first = seen.setdefault(identity(name), j)
        if first != j:
            raise InputError(
                f"{place(header.number, j)}: the name {shown(name)} is repeated "
                f"(first in column {first + 1}); rename it, or if another row has the names, "
                + file_lines(header_row=header.number + 1)
            )


def _unnamed(header: Row, j: int) -> InputError:
    if any(header.cells[j:]):
        return InputError(f"{place(header.number, j)}: a column of data has no name")
    return InputError(
        f"{place(header.number, j)}: the header ends in an empty field above a column of data; "
        "a name was probably lost, which would put later series under the wrong names"
    )
