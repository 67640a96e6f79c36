"""Cells as numbers: decimal marks, thousands separators and the spellings of missing."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from regimefactor.arrays import Floats
from turnpoint.errors import InputError
from turnpoint.sources.reader.dates import readings
from turnpoint.sources.reader.messages import shown

_MISSING = frozenset(
    (
        *("", ".", "..", "...", "\u2026", ":", "?", "-", "--", "---", "\u2013", "\u2014", "\u2212"),
        *("na", "n/a", "n.a.", "n.a", "n/d", "nd", "n.d.", "(na)", "<na>", "nan", "-nan", "nat"),
        *("null", "(null)", "none", "nil", "missing", "\\n", "k.a."),
        *("#n/a", "#na", "#n/a n/a", "#nv", "#n/d", "#n/b"),  # Excel's NA() in several languages
    )
)
_PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)
_NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])?(?P<before>[$€£¥] ?)?(?P<late_sign>-)?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)(?P<exponent>[eE][-+]?\d+)?"
    r"(?P<after> ?[%$€£¥])?(?P<last_sign>-)?(?(open)\))",
    re.ASCII,
)
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
# The second form of grouping is the Indian one, 12,34,567.
_GROUPED = r"[1-9]\d{{0,2}}(?P<by>[{0}' ])\d{{3}}(?:(?P=by)\d{{3}})*|[1-9]\d?(?:,\d\d)+{0}\d{{3}}"
_WITH_POINT = re.compile(rf"(?P<whole>\d*|{_GROUPED.format(',')})(?:\.(?P<fraction>\d*))?")
_WITH_COMMA = re.compile(
    rf"(?P<whole>\d*|{_GROUPED.format('.').partition('|')[0]})(?:,(?P<fraction>\d+))?"
)

Place = Callable[[int, int], str]


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None if it can't be."""

    point: float | None
    comma: float | None
    unit: str = ""


Column = Sequence[Number | None]


def is_missing(text: str) -> bool:
    """Whether the cell is empty or says that there is no value."""
    return text.lower() in _MISSING


def parse_number(text: str) -> Number | None:
    """Both readings of a number, or None for anything else."""
    if plain := _PLAIN.fullmatch(text):
        if plain[1] is None:
            return Number(float(text), float(text))
        if len(plain[1]) != 4:  # only three decimals can be a group of thousands
            return Number(float(text), None)
    match = _NUMBER.fullmatch(text.translate(_TYPOGRAPHY))
    if not match:
        return None
    signs = [sign for sign in match.group("open", "sign", "late_sign", "last_sign") if sign]
    if len(signs) > 1:
        return None
    sign = "-" if signs and signs != ["+"] else ""
    point, comma = (
        float(
            f"{sign}0{''.join(filter(str.isdigit, parts['whole']))}"
            f".{parts['fraction'] or 0}{match['exponent'] or ''}"
        )
        if parts and not (parts["by"] and match["exponent"])
        else None
        for parts in (style.fullmatch(match["digits"]) for style in (_WITH_POINT, _WITH_COMMA))
    )
    if point is None and comma is None:
        return None
    return Number(point, comma, (match["before"] or match["after"] or "").strip())


def read_numbers(
    columns: Sequence[Sequence[str]], delimiter: str, where: Place
) -> tuple[Floats, list[str]]:
    """Values (rows, columns) and warnings. ``where(row, column)`` names a cell in a refusal.

    ``1,234`` and ``1.234`` follow the cells of their column that can be read only one way,
    failing those the rest of the file, and failing that the custom of the delimiter.
    """
    parsed = [_parse_column(cells, j, delimiter, where) for j, cells in enumerate(columns)]
    marks = [_decimal_mark(parsed[j], cells, j, where) for j, cells in enumerate(columns)]
    in_file = {mark for mark in marks if mark}
    values = np.empty((len(columns[0]), len(columns)))
    warnings: list[str] = []
    for j, (cells, column) in enumerate(zip(columns, parsed, strict=True)):
        mark = marks[j] or (next(iter(in_file)) if len(in_file) == 1 else None)
        doubtful = [
            i for i, cell in enumerate(column) if cell and None not in cell and cell[0] != cell[1]
        ]
        if mark is None and doubtful:
            mark = "," if delimiter == ";" else "."
            for i in doubtful:
                if in_file or mark not in cells[i]:
                    raise _ambiguous(where(i, j), cells[i])
            if mark == ",":
                warnings = [f"commas, as in {shown(cells[doubtful[0]])}, were read as decimals"]
        values[:, j] = [
            math.nan if cell is None else cell.comma if mark == "," else cell.point
            for cell in column
        ]
        for i in doubtful:
            if mark and mark not in cells[i] and _is_stray(values[:, j], i):
                raise _ambiguous(where(i, j), cells[i])
    for i, j in np.argwhere(np.isinf(values)).tolist():
        raise InputError(f"{where(i, j)}: {shown(columns[j][i])} is too large a number")
    return values, warnings


def _parse_column(cells: Sequence[str], j: int, delimiter: str, where: Place) -> Column:
    column = [parse_number(cell) for cell in cells]
    units = Counter(number.unit for number in column if number)
    usual = units.most_common(1)[0][0] if units else ""
    for i, (cell, number) in enumerate(zip(cells, column, strict=True)):
        if number is None:
            if not is_missing(cell):
                cause = "a date" if readings(cell) else "text"
                raise InputError(
                    f"{where(i, j)}: {shown(cell)} is {cause} among numbers; "
                    "correct it, or empty the cell if the value is missing"
                )
        elif number.unit != usual:  # 5% beside 0.05, or beside 5?
            raise InputError(f"{where(i, j)}: {shown(cell)} is not in the unit of its column")
        elif not delimiter and "." in cell and _PLAIN.fullmatch(cell):
            column[i] = number._replace(comma=None)  # a workbook stores numbers with a point
    return column


def _decimal_mark(column: Column, cells: Sequence[str], j: int, where: Place) -> str | None:
    points = [i for i, number in enumerate(column) if number and number.comma is None]
    commas = [i for i, number in enumerate(column) if number and number.point is None]
    if points and commas:
        odd, usual = sorted((commas, points), key=len)
        raise InputError(
            f"{where(odd[0], j)}: {shown(cells[odd[0]])} has another decimal mark than "
            f"{shown(cells[usual[0]])} in the same column"
        )
    return "." if points else "," if commas else None


def _is_stray(values: Floats, i: int) -> bool:
    """Whether a cell read as thousands would fit in beside a neighbour if read as a decimal."""
    decimal = abs(values[i]) / 1000
    return any(decimal / 2 < abs(value) < decimal * 2 for value in values[max(i - 1, 0) : i + 2])


def _ambiguous(where: str, cell: str) -> InputError:
    return InputError(
        f"{where}: the mark in {shown(cell)} could separate thousands or decimals; "
        "save the numbers without thousands separators"
    )
