"""Tables with one turning point a row, each marked as a peak or a trough."""

import datetime
from collections import Counter
from itertools import pairwise, zip_longest
from typing import NamedTuple

from regimefactor.cycle.months import month_of
from turnpoint.errors import InputError
from turnpoint.files.chronology.cells import Field, read_dates
from turnpoint.files.chronology.headings import is_announcement, turn_labelled
from turnpoint.files.chronology.lines import Page
from turnpoint.files.chronology.soundness import MAX_ROWS, Found, check_length, recession_at
from turnpoint.files.tables.messages import place, shown


class Turn(NamedTuple):
    """A peak or trough, and the row that it stands in."""

    month: str
    kind: str
    number: int
    announced: datetime.date | None


def read_turns(page: Page) -> Found | None:
    """The recessions, or None if no column marks the dated rows as peaks and troughs."""
    dated = page.dated_rows[:MAX_ROWS]
    marks = Counter(
        j for row in dated for j, cell in enumerate(row.cells[:20]) if turn_labelled(cell)
    )
    if not marks or 2 * max(marks.values()) < len(dated):
        return None
    ((kinds, _),) = marks.most_common(1)
    marked = [row for row in dated if turn_labelled(row.cell(kinds))]
    above = [row for row in page.rows if row.number < marked[0].number and row.cell(kinds)]
    header = next((row for row in above[::-1] if not page.dated[row.number]), None)
    holding = sorted({j for row in marked for j in page.dated[row.number]})
    if header:
        announced = [j for j, cell in enumerate(header.cells) if is_announcement(cell)]
    else:
        announced = holding[1:2]
    months = [j for j in holding if j not in announced]
    if (
        len(months) != 1
        or len(announced) > 1
        or sum(2 * n >= len(dated) for n in marks.values()) > 1
    ):
        raise InputError(
            f"row {marked[0].number}: with one turning point a row, there must be one column of "
            "months, and at most one other of dates, named announced"
        )
    numbers = {row.number for row in page.rows_of_data(header.number if header else 0, months)}
    body = [
        row
        for row in page.rows
        if row.number in numbers or (row is not header and turn_labelled(row.cell(kinds)))
    ]
    check_length(len(body))
    page.account_for(body, header, [*months, *announced])
    cells = [
        (Field.at(row, months[0], "month"), *(Field.at(row, j, "announced") for j in announced))
        for row in body
    ]
    days = read_dates((field for row in cells for field in row), page.warnings)
    turns = []
    for row, (month, *day) in zip(body, cells, strict=True):
        if not (kind := turn_labelled(row.cell(kinds))):
            cause = f"{shown(row.cell(kinds))} is neither peak nor trough"
            raise InputError(f"{place(row.number, kinds)}: {cause}")
        if month not in days:
            raise InputError(f"{place(row.number, month.column)}: the month is missing")
        turns.append(
            Turn(month_of(days[month]), kind, row.number, days.get(day[0]) if day else None)
        )
    return paired(turns, page.warnings)


def paired(turns: list[Turn], warnings: list[str]) -> Found:
    """Pair each peak with the trough that follows it."""
    turns = sorted(turns, key=lambda turn: turn.month)
    for earlier, later in pairwise(turns):
        if earlier.kind == later.kind:
            raise InputError(
                f"row {later.number}: the {later.kind} {later.month} follows the {earlier.kind} "
                f"{earlier.month}, with no {'trough' if later.kind == 'peak' else 'peak'} between"
            )
    if turns and turns[0].kind == "trough":
        first = turns.pop(0)
        warnings.append(
            f"row {first.number}: the trough {first.month} has no peak, and was left out"
        )
    return [
        recession_at(trough.number, peak.month, trough.month, peak.announced, trough.announced)
        if trough
        else recession_at(peak.number, peak.month, None, peak.announced)
        for peak, trough in zip_longest(turns[::2], turns[1::2])
    ]
