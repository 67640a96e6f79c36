"""The dates in a chronology's cells, with the quarters and footnote marks that people add."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from turnpoint.errors import InputError
from turnpoint.files.tables.dates import CENTURY_PIVOT, ORDERS, Stamp, readings
from turnpoint.files.tables.grid import Row
from turnpoint.files.tables.messages import listed, place, shown
from turnpoint.files.tables.month_names import month_number
from turnpoint.files.tables.numbers import is_missing

# NBER writes "December 2007 (2007Q4)" or "December 2007 (IV)".
_QUARTER = re.compile(
    r" ?[(\[] ?(?:(?:\d{4}\W?)?(?:[QT][1-4]|[IV]{1,3})|[QT][1-4]\W?\d{4}) ?[)\]]", re.I
)
_FOOTNOTE = re.compile(r"(?:\s?(?:[*†‡¹²³⁰⁴-⁹]|\[\d\d?\]|\(\d\d?\)|[(\[][^\d()\[\]]+[)\]]))+$")
_YEAR = r"(?:1[6-9]|2[0-2])\d\d"
_ANY_YEAR = re.compile(rf"(?<!\d){_YEAR}(?!\d)")
_IN_FIGURES = re.compile(
    rf"{_YEAR}(?:[-/.:]| ?[mq])\d\d?(?:[-/.]\d\d?)?(?!\d)|(?<!\d)(?:\d\d?[-/.]){{1,2}}{_YEAR}"
    rf"|(?<!\d)\d\d?[-/.]\d\d?[-/.]\d\d(?!\d)|(?<!\d){_YEAR}[01]\d(?:[0-3]\d)?(?!\d)",
    re.IGNORECASE,
)
_IN_WORDS = re.compile(r"\b([^\W\d]{3,10})[-. /]{0,2}(?:\d\d?,? )?\d\d(?:\d\d)?")
_DOUBTFUL_YEARS = range(30, CENTURY_PIVOT)


class Field(NamedTuple):
    """A cell that should hold a date: a month for a turning point, a day for an announcement."""

    number: int
    column: int
    name: str
    text: str

    @classmethod
    def at(cls, row: Row, column: int, name: str) -> "Field":
        return cls(row.number, column, name, row.cell(column))

    @property
    def is_turn(self) -> bool:
        return not self.name.endswith("announced")

    def refusal(self, cause: str) -> InputError:
        return InputError(
            f"{place(self.number, self.column, self.name)}: {shown(self.text)} {cause}"
        )


def stamps(text: str) -> dict[str, Stamp]:
    """The cell's readings as a date, without a quarter in brackets or a footnote mark."""
    if not 4 <= len(text) <= 80:
        return {}
    # A raised digit must go before it can be taken for one of the date's own.
    return readings(_FOOTNOTE.sub("", _QUARTER.sub("", text)))


def count_dates(text: str) -> int:
    """How many months or days are written anywhere in the text."""
    in_words = sum(bool(month_number(word.lower())) for word in _IN_WORDS.findall(text))
    return in_words + len(_IN_FIGURES.findall(text))


def has_year(text: str) -> bool:
    """Whether a year with four digits is written anywhere in the text."""
    return _ANY_YEAR.search(text) is not None


def read_dates(fields: Iterable[Field], warnings: list[str]) -> dict[Field, datetime.date]:
    """Read every date, using the one order of day and month that fits the whole file."""
    cells = {field: stamps(field.text) for field in fields if not is_missing(field.text)}
    counts = Counter(order for found in cells.values() for order in found)
    orders = [order for order in ORDERS if counts[order] == max(counts.values(), default=0)]
    for field, found in cells.items():
        unit, pattern = ("month", "YYYY-MM") if field.is_turn else ("day", "YYYY-MM-DD")
        if found and orders[0] not in found:
            raise field.refusal("puts day and month in another order than the rest")
        if not found or found[orders[0]].unit not in ("DM" if field.is_turn else "D"):
            raise field.refusal(f"is not a {unit}; write it as {pattern}")
        if found[orders[0]].year in _DOUBTFUL_YEARS:
            raise field.refusal("could be in either century; write the year with four digits")
    orders = [order for order in orders if all(order in found for found in cells.values())]
    # A spreadsheet stores a month as its first day.
    turns = [found for field, found in cells.items() if field.is_turn]
    orders = [order for order in orders if all(turn[order].day == 1 for turn in turns)] or orders
    for field, found in cells.items():
        if len({found[order] for order in orders}) > 1:
            raise field.refusal("could have its day or its month first; write YYYY-MM-DD")
    if marked := [field.text for field in cells if _FOOTNOTE.search(_QUARTER.sub("", field.text))]:
        warnings.append(f"dates with a mark or note were read without it: {listed(marked)}")
    days = {field: found[orders[0]].date() for field, found in cells.items()}
    serials = [field for field in cells if re.fullmatch(r"\d{5}(\.0)?", field.text)]
    for field in [field for field in serials if field.is_turn and days[field].day != 1][:1]:
        warnings.append(f"{shown(field.text)} was read as the Excel serial number of {days[field]}")
    return days
