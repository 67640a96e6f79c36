"""What each column is: the dates, a series, or something to leave out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from turnpoint.errors import InputError
from turnpoint.sources.catalog import lookup, spelling
from turnpoint.sources.reader.dates import readings
from turnpoint.sources.reader.header import (
    COUNTER_NAMES,
    DATE_NAMES,
    MONTH_NAMES,
    QUARTER_NAMES,
    YEAR_NAMES,
    Row,
    key,
    sample,
)
from turnpoint.sources.reader.messages import listed, place, shown
from turnpoint.sources.reader.numbers import is_missing, parse_number


@dataclass(frozen=True)
class DateColumn:
    """Where the dates are. They may be spread over columns for year, month and day."""

    columns: tuple[int, ...]
    joint: str = "-"

    def text(self, row: Row) -> str:
        """The row's date as one piece of text."""
        if len(self.columns) == 1:
            return row.cell(self.columns[0])
        parts = [row.cell(column).removesuffix(".0").lstrip("Qq") for column in self.columns]
        return self.joint.join(filter(None, parts))

    def holds_date(self, row: Row) -> bool:
        """Whether the row is dated, counting fractions of a year such as 1959.083."""
        text = self.text(row)
        return bool(readings(text) or re.fullmatch(r"(1[6-9]|2[0-2])\d\d[.,]\d+", text))


def find_dates(header: Row, body: Sequence[Row]) -> DateColumn | None:
    """The column of dates, wherever it stands; None if the table has none."""
    keys = [key(name) for name in header.cells]
    rows = sample(body)

    def mostly_dates(candidate: DateColumn) -> bool:
        return 2 * sum(map(candidate.holds_date, rows)) >= len(rows)

    def named(names: frozenset[str]) -> list[int]:
        return [j for j, name in enumerate(keys) if name in names][:1]

    dated = [j for j in range(len(keys)) if mostly_dates(DateColumn((j,)))]
    spelt = [j for j in dated if 2 * sum(not parse_number(r.cell(j)) for r in rows) > len(rows)]
    by_name = [j for j in dated if keys[j] in DATE_NAMES - YEAR_NAMES]
    if year := named(YEAR_NAMES):
        month, quarter = named(MONTH_NAMES), named(QUARTER_NAMES)
        spread = (
            DateColumn((*year, *month, *named(frozenset({"day"}))))
            if month
            else DateColumn((*year, *quarter), "Q")
        )
        if not by_name and (month or quarter or not spelt) and mostly_dates(spread):
            return spread
    # Under another name, bare numbers are dates only if they step as dates do.
    stepping = [j for j in dated if j < 2 and _steps_like_dates([row.cell(j) for row in body])]
    for j in by_name + spelt + stepping:
        return DateColumn((j,))
    for j, name in enumerate(keys):
        if name in DATE_NAMES and not _counts([row.cell(j) for row in body]):
            return DateColumn((j,))  # reading it will name the cell that is no date
    return None


def find_series(
    header: Row, body: Sequence[Row], dates: DateColumn | None, code_row: Row | None
) -> tuple[list[int], list[str]]:
    """The columns that hold series, and warnings that name what was left out."""
    series: list[int] = []
    left_out: dict[str, list[str]] = {"of text": [], "with no values": [], "of row numbers": []}
    first_date = dates.columns[0] if dates else 1
    for j, name in enumerate(header.cells):
        if dates and j in dates.columns:
            continue
        cells = [row.cell(j) for row in body]
        coded = code_row is not None and parse_number(code_row.cell(j)) is not None
        is_counter = (j < first_date and not lookup(name)) or (
            key(name) in COUNTER_NAMES and not coded
        )
        if is_counter and _counts(cells, with_gaps=j < first_date and key(name) in COUNTER_NAMES):
            if key(name) not in COUNTER_NAMES:
                left_out["of row numbers"].append(name)
            continue
        if name and (coded or lookup(name)):
            series.append(j)
        elif not (filled := [cell for cell in cells if not is_missing(cell)]):
            if name:
                left_out["with no values"].append(name)
        elif key(name) in DATE_NAMES and all(c.isdigit() or readings(c) for c in filled):
            continue  # the date again, or a part of it
        elif 2 * sum(parse_number(cell) is not None for cell in filled) < len(filled):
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


def _check_names(header: Row, series: Sequence[int]) -> None:
    """Refuse two series of one name, whatever their letter case."""
    seen: dict[str, int] = {}
    for j in series:
        name = header.cells[j]
        first = seen.setdefault(spelling(name).casefold(), j)
        if first != j:
            raise InputError(
                f"{place(header.number, j)}: the name {shown(name)} is repeated "
                f"(first in column {first + 1})"
            )


def _unnamed(header: Row, j: int) -> InputError:
    if any(header.cells[j:]):
        return InputError(f"{place(header.number, j)}: a column of data has no name")
    return InputError(
        f"{place(header.number, j)}: the header ends in an empty field above a column of data; "
        "a name was probably lost, which would put later series under the wrong names"
    )


def _counts(cells: Sequence[str], with_gaps: bool = False) -> bool:
    """Whether the cells number the rows, in any order. Filtering a table leaves gaps."""
    if not all(re.fullmatch(r"\d{1,9}(\.0)?", cell) for cell in cells):
        return False
    numbers = {int(float(cell)) for cell in cells}
    slack = len(cells) if with_gaps else 0
    return len(numbers) == len(cells) and max(numbers) - min(numbers) < len(cells) + slack


def _steps_like_dates(cells: Sequence[str]) -> bool:
    numbers = sorted({float(cell) for cell in cells if re.fullmatch(r"\d{4,8}(\.\d+)?", cell)})
    steps = [round(later - earlier, 2) for earlier, later in pairwise(numbers)]
    # Years and their fractions, YYYYMM, YYYYMMDD and serial numbers.
    usual = {0.01, 0.08, 0.09, 0.25, 1, 3, 7, 28, 29, 30, 31, 90, 91, 92, 100, 300, 365, 366}
    commonest = sum(step in usual for step in steps)
    return len(steps) > 1 and commonest >= 0.7 * len(steps) and len(numbers) > 0.9 * len(cells)
