"""Finding the row of names under any titles, and what a name says about its column."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from regimefactor.arrays import Ints
from turnpoint.errors import InputError
from turnpoint.files.catalog import lookup
from turnpoint.files.tables.dates import readings
from turnpoint.files.tables.grid import Grid, Row
from turnpoint.files.tables.numbers import is_missing, parse_number

YEAR_NAMES = frozenset({"year", "yr", "jahr", "année", "año", "anno", "calendaryear"})
MONTH_NAMES = frozenset({"month", "mon", "monat", "mois", "mes", "mese"})
QUARTER_NAMES = frozenset({"quarter", "qtr", "quartal", "trimestre"})
DATE_NAMES = frozenset(
    {"sasdate", "date", "dates", "datetime", "timestamp", "time", "period", "timeperiod", "day"}
    | {"observationdate", "yearmonth", "yyyymm", "ym", "week", "datum", "fecha"}
    | {"mdate", "modate", "qdate", "yq", "refdate"}
    | YEAR_NAMES
    | MONTH_NAMES
    | QUARTER_NAMES
)
VINTAGE_NAMES = frozenset({"vintage", "vintagedate", "realtimestart", "realtimestartdate"})
VINTAGE_END_NAMES = frozenset({"realtimeend", "realtimeenddate"})
#: What joins the parts of a name that stands in several rows or columns.
JOINT = " / "
COUNTER_NAMES = frozenset({"", "index", "id", "row", "rownumber", "no", "nr", "n", "obs", "x", "t"})

# What pandas and readr call a column that had no name.
_PLACEHOLDER = re.compile(r"Unnamed: \d+(\.\d+)?|\.\.\.\d+", re.IGNORECASE)
_CODE_LABEL = re.compile(r"trans(form(ations?)?)?(t?codes?)?|tr?codes?|codes?")
_TOP_COLUMNS = 150
_TOP_CELLS = 30_000


def key(name: str) -> str:
    """A name without letter case or punctuation, to compare with the sets above."""
    return re.sub(r"[\W_]", "", name.casefold())


def tidy(name: str) -> str:
    """A column's name on one line and without control characters."""
    name = "".join(filter(str.isprintable, " ".join(name.split())))
    return "" if _PLACEHOLDER.fullmatch(name) else name


def is_code_label(cell: str) -> bool:
    """Whether the cell announces the row of transformation codes."""
    return _CODE_LABEL.fullmatch(key(cell)) is not None


def is_figure(cell: str) -> bool:
    """Whether the cell is a number or a date."""
    return parse_number(cell) is not None or bool(readings(cell))


def sample(rows: Ints) -> Ints:
    """Up to 25 rows, spread evenly."""
    return rows[:: len(rows) // 25 + 1]


def find_header(grid: Grid, filled: Ints) -> int | None:
    """The position among the ``filled`` rows of the one that names the columns.

    The table's top left corner shows it, however large the table is.
    """
    columns = np.union1d(0, np.flatnonzero(grid.kinds.any(axis=0))[:_TOP_COLUMNS])

    def corner(indices: Ints) -> list[Row]:
        return [grid.row(i, columns) for i in indices.tolist()]

    rows = corner(filled[: _TOP_CELLS // len(columns)])
    start = _first_data_row(rows, corner(sample(filled[len(filled) // 2 :])))
    above = rows[:start]
    fullest = max(map(_filled, above), default=0)
    first = rows[start]
    if 2 * fullest < _filled(first) - 1 or not above:
        # Names can be numbers: maturities over unnamed dates, or pandas' 0, 1, 2.
        over_dates = not first.cells[0] and all(row.cells[0] for row in rows[start + 1 :])
        counted = len(first.cells) > 1 and first.cells == [*map(str, range(len(first.cells)))]
        return start if over_dates or counted else None

    dated = [j for j, cell in enumerate(first.cells) if is_spelt_date(cell)]

    def merit(position: int) -> tuple[bool, int, bool, bool, int, bool]:
        row = above[position]
        names = [cell for cell in row.cells if cell and not is_figure(cell)]
        headings = map(row.cell, dated) if dated else row.cells
        return (
            # In long format, rows of data and of codes hold the names of series too.
            not (_has_figure(row) and is_code_label(row.cell(0)))
            and not any(map(is_spelt_date, row.cells[:3])),
            sum(lookup(cell) is not None for cell in row.cells),
            any(key(cell) in DATE_NAMES and names.count(cell) == 1 for cell in headings),
            len({*names}) == len(names) >= fullest - 1,  # units and sources repeat; names do not
            _words(row),
            first.number - row.number == start - position,  # no blank row in between
        )

    return max((i for i, row in enumerate(above) if 2 * _filled(row) > fullest), key=merit)


def joined(header: Row, others: Sequence[Row], columns: Sequence[int]) -> tuple[Row, list[int]]:
    """The header completed from the rows around it, and the numbers of the rows that it took.

    Rows are added, the nearest first, until every one of the columns has a name of its own. An
    empty cell of an upper row continues the one on its left, as under a merged heading.
    """

    def names(rows: list[Row]) -> list[str]:
        *upper, lowest = ([tidy(row.cell(j)) for j in columns] for row in sorted(rows))
        levels = [*([*accumulate(cells, _own_or_left)] for cells in upper), lowest]
        return [JOINT.join(filter(None, parts)) for parts in zip(*levels, strict=True)]

    def count(rows: list[Row]) -> int:
        return len({name.casefold() for name in names(rows) if name})

    taken = [header]
    for row in sorted(others, key=lambda row: abs(row.number - header.number)):
        is_text = not any(is_figure(row.cell(j)) for j in columns)
        if is_text and count(taken) < count([*taken, row]):
            taken.append(row)
    if len(taken) == 1 or count(taken) < len(columns):
        return header, []
    found = dict(zip(columns, names(taken), strict=True))
    cells = [found.get(j, name) for j, name in enumerate(header.cells)]
    return Row(header.number, cells), sorted(row.number for row in taken)


def _own_or_left(left: str, own: str) -> str:
    return own or left


def _first_data_row(rows: Sequence[Row], lower: Sequence[Row]) -> int:
    """Find the first row that has figures, and no more words than the ``lower`` rows have."""
    usual = Counter(_words(row) for row in lower if _has_figure(row))
    words = usual.most_common(1)[0][0] if usual else 0
    for position, row in enumerate(rows):
        is_data = _has_figure(row) and _words(row) <= words
        if is_data and all(map(_has_figure, rows[position + 1 : position + 2])):
            if position and any(key(cell) in DATE_NAMES for cell in row.cells):
                continue
            return position
    raise InputError("no rows of numbers were found")


def mostly_dated(grid: Grid, rows: Ints, column: int) -> bool:
    """Whether the column holds a date in most of a sample of the rows."""
    cells = grid.texts(grid.ids(sample(rows), [column]))
    return 2 * sum(bool(readings(cell)) for cell in cells) > len(cells)


def is_spelt_date(cell: str) -> bool:
    """Whether the cell is a date that cannot be taken for a number."""
    return bool(readings(cell)) and not parse_number(cell)


def _has_figure(row: Row) -> bool:
    return any(map(is_figure, row.cells))


def _words(row: Row) -> int:
    return sum(not is_missing(cell) and not is_figure(cell) for cell in row.cells)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))
