"""A chronology file's lines. Each that holds a date is read, refused or named in a warning."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from turnpoint.errors import InputError, TooLargeError
from turnpoint.files.chronology.cells import count_dates, has_year, stamps
from turnpoint.files.tables.grid import Row
from turnpoint.files.tables.messages import place, shown
from turnpoint.files.tables.numbers import is_missing
from turnpoint.files.tables.rows import read_sheet

#: A daily indicator since 1854 has 125,000 cells and 800,000 bytes.
MAX_CELLS = 150_000
MAX_BYTES = 1_500_000

QUARTERLY = "the dates are quarters; each turning point was put in the last month of its quarter"

_ALMOST_A_DATE = re.compile(r"[^\W\d]{0,9}[ -]?\d[\w/.:-]*")
_SPAN_OF_YEARS = re.compile(r"(\d{4}) ?[-\u2013] ?(\d{4})(?: ?\(.*)?")
_WORD = re.compile(r"[^\W\d]{2,}")
_SENTENCE = 5  # words


@dataclass(frozen=True)
class Page:
    """The rows that are not blank, and the warnings."""

    rows: list[Row]
    warnings: list[str]

    @classmethod
    def of(cls, data: bytes) -> "Page":
        sheet = read_sheet(data)
        kinds = sheet.grid.kinds
        filled = np.flatnonzero(kinds.any(axis=1))
        if len(filled) * kinds.shape[1] > MAX_CELLS or len(sheet.grid.text) > MAX_BYTES:
            raise TooLargeError(
                f"a chronology may have up to {MAX_CELLS:,} cells and {MAX_BYTES / 1e6:g} MB of "
                "text; is this a panel?"
            )
        rows = [sheet.grid.row(index) for index in filled.tolist()]
        return cls(rows, list(sheet.warnings))

    def in_months(self) -> "Page | None":
        """The page with each quarter written as its last month; None if it has no quarters."""
        rows = [Row(row.number, [*map(_last_month, row.cells)]) for row in self.rows]
        return Page(rows, [*self.warnings, QUARTERLY]) if rows != self.rows else None

    @cached_property
    def dated(self) -> dict[int, list[int]]:
        """The columns in which each row holds a day or a month, by the row's number."""
        return {
            row.number: [j for j, c in enumerate(row.cells) if _is_date(c)] for row in self.rows
        }

    @cached_property
    def dated_rows(self) -> list[Row]:
        """The rows that hold a date, except for short notes such as "Updated,2024-03-01"."""
        rows = [row for row in self.rows if self.dated[row.number]]
        widths = sorted(sum(map(bool, row.cells)) for row in rows)
        return [row for row in rows if 2 * sum(map(bool, row.cells)) > widths[len(widths) // 2] - 1]

    def rows_of_data(self, after: int, columns: Sequence[int]) -> list[Row]:
        """The rows below row ``after`` with a date, or a mistyped one, in any of the columns."""
        return [row for row in self.rows if row.number > after and self._is_data(row, columns)]

    def account_for(self, body: Sequence[Row], header: Row | None, read: Collection[int]) -> None:
        """Refuse or warn of every date outside the columns ``read`` of the rows of data."""
        taken = {row.number for row in body}
        top = header.number if header else body[0].number if body else 0
        notes = []
        for row in self.rows:
            if row.number in taken or row is header:
                continue
            text = " ".join(filter(None, row.cells))
            count = max(count_dates(text), len(self.dated[row.number]))
            is_prose = len(_WORD.findall(text)) >= _SENTENCE or _is_average(row)
            below = row.number > top
            inside = below and bool(body) and row.number < body[-1].number
            if (not is_prose and count and (count > 1 or inside) and (below or not header)) or (
                len(self.dated[row.number]) > 1
                or (below and not is_prose and count and text[0].isdigit())
            ):
                raise InputError(
                    f"row {row.number}: {shown(text)} holds a date, but not in the columns of the "
                    "other rows; check its separators, or delete it"
                )
            if count or ((below or text[0].isdigit()) and has_year(text)):
                notes.append(row)
        if notes:
            numbers = ", ".join(str(row.number) for row in notes[:20])
            self.warnings.append(
                f"lines with a date were taken for titles, notes or averages, and left out: row "
                f"{numbers}{' and more' if notes[20:] else ''} "
                f"({shown(' '.join(filter(None, notes[0].cells)))})"
            )
        self._account_for_cells(body, header, read)

    def _account_for_cells(
        self, body: Sequence[Row], header: Row | None, read: Collection[int]
    ) -> None:
        others: dict[int, Row] = {}
        for row in body:
            for j, cell in enumerate(row.cells):
                if j not in read and j not in others and len(cell) > 4 and count_dates(cell):
                    if not (header and header.cell(j)) and j in self.dated[row.number]:
                        raise InputError(
                            f"{place(row.number, j)}: {shown(cell)} is a date in a column without "
                            "a name; a line may have been joined to another, or shifted"
                        )
                    others[j] = row
        for j, row in list(others.items())[:5]:
            where = place(row.number, j, header.cell(j) if header else "")
            self.warnings.append(f"the dates in column {j + 1} were not used, first at {where}")

    def _is_data(self, row: Row, columns: Sequence[int]) -> bool:
        cells = [row.cell(j) for j in columns]
        if any(j in self.dated[row.number] for j in columns):
            return True
        filled = [cell for cell in cells if not is_missing(cell)]
        # NBER's table ends in averages, each under a span of years such as 1945-2020.
        if len(filled) < len(columns) + (len(columns) == 1) and _is_average(row):
            return False
        if len(columns) > 1 and all(re.search(r"\d", cell) for cell in cells):
            return not _is_average(row) and len(_WORD.findall(" ".join(cells))) < _SENTENCE
        if any(len(_WORD.findall(cell)) > 2 and not has_year(cell) for cell in filled):
            return False  # a note that its own comma has split
        return any(_ALMOST_A_DATE.fullmatch(cell) for cell in filled)


def _is_date(cell: str) -> bool:
    return any(stamp.unit in "DM" for stamp in stamps(cell).values())


def _last_month(cell: str) -> str:
    found = [stamp for stamp in stamps(cell).values() if stamp.unit == "Q"]
    return f"{found[0].date().year}-{found[0].month + 2:02}" if found else cell


def _is_average(row: Row) -> bool:
    """Whether the row is an average, which starts with a span of ten years or more."""
    filled = [cell for cell in row.cells if cell]
    spans = [span for cell in filled[:2] if (span := _SPAN_OF_YEARS.fullmatch(cell))]
    return len(filled) > 1 and len(spans) == 1 and int(spans[0][2]) - int(spans[0][1]) >= 10
