"""Which columns of a table of recessions hold the peaks, the troughs and their announcements."""

from collections.abc import Callable
from dataclasses import dataclass

from turnpoint.errors import InputError
from turnpoint.files.chronology.cells import count_dates
from turnpoint.files.chronology.headings import (
    end_named,
    is_announcement,
    phase_named,
    turn_named,
)
from turnpoint.files.chronology.lines import Page
from turnpoint.files.tables.grid import Row
from turnpoint.files.tables.messages import place, shown

TURNS = ("peak", "trough")
FIELDS = (*TURNS, "peak_announced", "trough_announced")
_MOST_TITLES = 50


@dataclass(frozen=True)
class Columns:
    """The column of each field. ``guess`` is a warning if the header does not say as much."""

    fields: dict[str, int]
    header: Row | None
    guess: str = ""


def find_columns(page: Page) -> Columns:
    """Find the columns by the words peak and trough, or else start and end, or else by position."""
    paired = [row for row in page.dated_rows if len(page.dated[row.number]) > 1]
    data = paired or page.dated_rows
    holding = {j for row in page.dated_rows for j in page.dated[row.number]}
    first_row = data[0].number if data else page.rows[-1].number + 1
    above = [row for row in page.rows if row.number < first_row and not page.dated[row.number]]
    above = [row for row in above[-_MOST_TITLES:] if not count_dates(" ".join(row.cells))]
    for meaning in (turn_named, end_named):
        for row in reversed(above):
            fields = _named(row, meaning, holding)
            if {*TURNS} <= fields.keys():
                _check_headings(row, fields)
                guess = "" if meaning is turn_named else _guess(row, fields)
                return Columns(fields, row, guess)
    # Without such a header the fields come in their usual order, after any row numbers or names.
    first = min((page.dated[row.number][0] for row in data), default=0)
    fields = {field: first + offset for offset, field in enumerate(FIELDS)}
    headers = [row for row in above if row.cell(first) and row.cell(first + 1)]
    for row in above:
        # With other names, the usual order could turn expansions into recessions.
        named = _named(row, turn_named, holding)
        if row in headers:
            named = _named(row, end_named, holding) | named
        if sum(map(bool, row.cells)) > 1 and named.items() - fields.items():
            raise InputError(f"row {row.number}: the header must name both peak and trough")
    if not headers:
        return Columns(fields, None)
    header = headers[-1]
    fields = {
        field: j for field, j in fields.items() if field in TURNS or is_announcement(header.cell(j))
    }
    _check_headings(header, fields)
    return Columns(fields, header, _guess(header, fields))


def _named(row: Row, meaning: Callable[[str], str | None], holding: set[int]) -> dict[str, int]:
    """Find each field's column. Of two with similar headings, take the one that holds dates."""
    fields: dict[str, int] = {}
    for j, cell in enumerate(row.cells):
        if turn := meaning(cell):
            field = f"{turn}_announced" if is_announcement(cell) else turn
            first = fields.setdefault(field, j)
            if first != j and {first, j} <= holding:
                raise InputError(f"{place(row.number, j)}: a second column of {field}")
            if j in holding:
                fields[field] = j
    return fields


def _check_headings(header: Row, fields: dict[str, int]) -> None:
    for j, cell in enumerate(header.cells):
        where = f"{place(header.number, j)}: {shown(cell)}"
        # Dropping announcements would let a backtest know each date too early.
        if is_announcement(cell) and j not in fields.values():
            raise InputError(f"{where} should be peak_announced or trough_announced")
        if j in fields.values() and phase_named(cell) == "expansion" and not turn_named(cell):
            raise InputError(f"{where} heads dates of expansions; give each peak and its trough")


def _guess(header: Row, fields: dict[str, int]) -> str:
    peak, trough = (shown(header.cell(fields[turn])) for turn in TURNS)
    return (
        f"the columns {peak} and {trough} were taken as peak and trough; a recession starts in "
        "the month after its peak, so if these are first months, move them one month back"
    )
