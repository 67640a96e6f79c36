"""Finding the column of dates, and which rows have one."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from regimefactor.arrays import Bools, Floats, Ints
from turnpoint.files.tables.bounds import MAX_DATES, MAX_SPELT_DATES, check_count
from turnpoint.files.tables.dates import UNITS, packed_readings, readings
from turnpoint.files.tables.file_layout import column_headed
from turnpoint.files.tables.grid import Grid, Row
from turnpoint.files.tables.header import (
    DATE_NAMES,
    MONTH_NAMES,
    QUARTER_NAMES,
    VINTAGE_END_NAMES,
    VINTAGE_NAMES,
    YEAR_NAMES,
    key,
    sample,
)
from turnpoint.files.tables.messages import place, shown
from turnpoint.files.tables.periods import read_periods
from turnpoint.files.tables.shapes import CellKind
from turnpoint.files.tables.steps import UNIT_NAMES

_YEAR_FRACTION = re.compile(r"(1[6-9]|2[0-2])\d\d[.,]\d+")
_MOST_CANDIDATES = 100
_PARTS = YEAR_NAMES | MONTH_NAMES | QUARTER_NAMES
# Stata counts months and quarters from the start of 1960. Its users' names often say which.
_STATA_NAMES = {"mdate": "M", "modate": "M", "ym": "M", "qdate": "Q", "yq": "Q"}
_STATA_HINTS = dict.fromkeys(MONTH_NAMES | {"yearmonth"}, "M") | dict.fromkeys(QUARTER_NAMES, "Q")


@dataclass(frozen=True)
class DateColumn:
    """Where the dates are. They may be spread over columns for year, month and day."""

    columns: tuple[int, ...]
    joint: str = "-"
    stata_unit: str = ""

    def text(self, cells: list[str]) -> str:
        """A row's cells in ``columns`` as one date."""
        if self.stata_unit and re.fullmatch(r"-?\d{1,4}(\.0)?", cells[0]):
            years, part = divmod(int(float(cells[0])), 12 if self.stata_unit == "M" else 4)
            return f"{1960 + years}{self.stata_unit}{part + 1}"
        if len(cells) == 1:
            return cells[0]
        parts = [cell.removesuffix(".0").lstrip("Qq") for cell in cells]
        return self.joint.join(filter(None, parts))


@dataclass(frozen=True)
class Dates:
    """The different texts in a column of dates, and which of them each row of the file has."""

    column: DateColumn
    texts: list[str]
    packed: Ints  # (texts, orders)
    which: Ints  # (rows of the file,)

    @classmethod
    def of(cls, grid: Grid, rows: Ints, column: DateColumn) -> "Dates":
        what = "different dates"
        parts = [grid.distinct(rows, j, MAX_DATES, what) for j in column.columns]
        texts, found = parts[0]
        if len(parts) > 1 and "" in texts:  # the year may stand only beside its first month
            is_gap = (found == texts.index("")) & (
                grid.tags[grid.ids(rows, column.columns)[:, 1]] > 0
            )
            found[:] = found[np.maximum.accumulate(np.where(is_gap, 0, np.arange(len(rows))))]
        if len(parts) > 1 or column.stata_unit:
            together = np.ravel_multi_index([p[1] for p in parts], [len(p[0]) for p in parts])
            _, firsts, found = np.unique(together, return_index=True, return_inverse=True)
            check_count(len(firsts), MAX_SPELT_DATES, what)
            texts = [column.text([part[at[i]] for part, at in parts]) for i in firsts.tolist()]
        which = np.zeros(len(grid.lengths), np.int64)
        which[rows] = found
        return cls(column, texts, packed_readings(texts), which)

    def held_by(self, rows: Ints) -> Bools:
        """Which rows are dated, counting fractions of a year such as 1959.083."""
        dated = np.asarray(self.packed.any(axis=1))
        dated[~dated] = [bool(_YEAR_FRACTION.fullmatch(self.texts[i])) for i in np.where(~dated)[0]]
        return np.asarray(dated[self.which[rows]])

    def finest(self, rows: Ints, warnings: list[str]) -> Ints:
        """The rows of the shortest periods, where a file lists years, quarters and months."""
        units = np.maximum(self.packed.max(axis=1) // 10**8, UNITS.index("M"))[self.which[rows]]
        is_finest = units == units.min()
        # One stray quarter, or a few stray months, are mistakes and will be refused.
        if is_finest.sum() < 12 or (~is_finest).sum() < 2:
            return rows
        kept, *others = (f"{UNIT_NAMES[UNITS[unit]]}s" for unit in np.unique(units))
        warnings.append(f"the {kept} were read, and the {' and '.join(others)} left out")
        return np.asarray(rows[is_finest])

    def calendar(self, rows: Ints, header: Row, warnings: list[str]) -> tuple[pd.PeriodIndex, Ints]:
        """Return the rows' periods, oldest first, and the order that sorts the rows so."""
        # If there are more rows than dates, one is repeated, and the first rows will show it.
        which, first = self.which[rows[: len(self.texts) + 1000]], self.column.columns[0]
        cells, name = [self.texts[i] for i in which.tolist()], header.cells[first]
        periods = read_periods(
            cells, lambda i: place(rows[i] + 1, first, name), warnings, self.packed[which]
        )
        if unit := self.column.stata_unit:
            warnings.append(
                f"the dates were taken for Stata's count of {UNIT_NAMES[unit]}s since 1960, which "
                f"makes them {periods.min()} to {periods.max()}"
            )
        return periods.sort_values(), periods.argsort()


def find_dates(
    grid: Grid, header: Row, body: Ints, heading: str | None = None
) -> DateColumn | None:
    """The column of dates, wherever it stands; None if the table has none."""
    keys = [key(name) for name in header.cells]
    if heading is not None:
        given = column_headed(header, heading)
        if keys[given] not in _PARTS | {*_STATA_NAMES}:
            return DateColumn((given,))
        keys = [name if name in _PARTS or j == given else "" for j, name in enumerate(keys)]
    rows = sample(body)

    def mostly_dates(candidate: DateColumn) -> bool:
        cells = map(grid.texts, grid.ids(rows, candidate.columns))
        return 2 * sum(_is_date(candidate.text(row)) for row in cells) >= len(rows)

    def named(names: frozenset[str], most: int = 1) -> list[int]:
        return [j for j, name in enumerate(keys) if name in names][:most]

    def dated(columns: list[int]) -> list[int]:
        return [j for j in columns[:_MOST_CANDIDATES] if mostly_dates(DateColumn((j,)))]

    def numbers(column: int) -> Floats:
        return grid.numbers(grid.ids(body, [column]))[:, 0]

    kinds = grid.kinds[rows, : len(keys)]
    textual = (kinds == CellKind.TEXT).any(axis=0) & (
        2 * (kinds < CellKind.WHOLE).sum(axis=0) > len(rows)
    )
    spelt = dated(np.flatnonzero(textual).tolist())
    # The day of publication is the same in many rows, and is the last choice.
    spelt.sort(
        key=lambda j: (
            keys[j] in VINTAGE_NAMES | VINTAGE_END_NAMES
            or len({*grid.texts(grid.ids(rows, [j]))}) == 1
        )
    )
    by_name = dated(named(DATE_NAMES - YEAR_NAMES, _MOST_CANDIDATES))
    if year := named(YEAR_NAMES):
        month, quarter = named(MONTH_NAMES), named(QUARTER_NAMES)
        spread = (
            DateColumn((*year, *month, *named(frozenset({"day"}))))
            if month
            else DateColumn((*year, *quarter), "Q")
        )
        is_needed = not by_name and (month or quarter or not spelt)
        if is_needed and 2 * Dates.of(grid, body, spread).held_by(body).sum() >= len(body):
            return spread
    for j in by_name + spelt:
        return DateColumn((j,))
    # Under another name, bare numbers are dates only if they step as dates do.
    for j in dated([0, 1][: len(keys)]):
        if _steps_like_dates(numbers(j)):
            return DateColumn((j,))
    for j in named(DATE_NAMES, 5):
        values = numbers(j)
        if unit := _stata_unit(keys[j], values):
            return DateColumn((j,), stata_unit=unit)
        if not counts_rows(values[:, None])[0]:
            return DateColumn((j,))  # reading it will name the cell that is no date
    return None


def counts_rows(values: Floats, with_gaps: Bools | bool = False) -> Bools:
    """Find the columns that number the rows. ``with_gaps`` allows for rows that were deleted."""
    ordered = np.sort(values, axis=0)
    whole = ((ordered == np.rint(ordered)) & (ordered >= 0) & (ordered < 1e9)).all(axis=0)
    ordered[:, ~whole] = 0
    close = ordered[-1] - ordered[0] < len(values) * (1 + with_gaps)
    return np.asarray(whole & close & (ordered[1:] > ordered[:-1]).all(axis=0))


def undated_because(grid: Grid, header: Row, body: Ints) -> str:
    """Why a column named like the dates was not taken for them; empty if there is none."""
    for j, name in enumerate(header.cells):
        if key(name) in DATE_NAMES:
            first = shown(grid.row(int(body[0])).cell(j))
            return f"{first} in column {j + 1} ({shown(name)}) is not a date such as 2007-12"
    return ""


def _is_date(text: str) -> bool:
    return bool(readings(text) or _YEAR_FRACTION.fullmatch(text))


def _stata_unit(name: str, values: Floats) -> str:
    """Return M or Q if the numbers can only be Stata's months or quarters, and otherwise ""."""
    numbers = np.unique(values[np.isfinite(values)])
    if 2 * np.isnan(values).sum() > len(values) or len(numbers) < 2 or np.abs(numbers).max() > 1200:
        return ""
    if (numbers % 1).any() or np.median(np.diff(numbers)) != 1:
        return ""
    if name in _STATA_NAMES or numbers[0] in (0, 1):  # from there, they may only number the rows
        return _STATA_NAMES.get(name, "")
    # As quarters, numbers over 360 would lie beyond 2050.
    if name in ("date", "dates", "sasdate", "datum", "fecha") and numbers[-1] > 360:
        return "M"
    return _STATA_HINTS.get(name, "") if numbers[-1] > 12 else ""


def _steps_like_dates(values: Floats) -> bool:
    numbers = np.unique(values[(values >= 1e3) & (values < 1e8)])
    steps = np.diff(numbers).round(2)
    # Years and their fractions, YYYYMM, YYYYMMDD and serial numbers.
    usual = [0.01, 0.08, 0.09, 0.25, 1, 3, 7, 28, 29, 30, 31, 90, 91, 92, 100, 300, 365, 366]
    regular = len(steps) > 1 and np.isin(steps, usual).mean() >= 0.7
    return bool(regular and len(numbers) > 0.9 * len(values))
