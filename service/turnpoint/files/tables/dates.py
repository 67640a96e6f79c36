"""Reading one date. If a cell is ambiguous, ``periods`` decides from its whole column."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from regimefactor.arrays import Ints
from turnpoint.errors import InputError
from turnpoint.files.tables.bounds import MAX_SPELT_DATES, check_count
from turnpoint.files.tables.messages import shown
from turnpoint.files.tables.month_names import month_number

#: FRED-MD starts in 1959, so ``59`` to ``99`` are the 1900s and the rest the 2000s.
CENTURY_PIVOT = 59
ORDERS = ("mdy", "dmy", "ymd")
UNITS = " DMQY"

_TIME = re.compile(
    r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b|[年月日년월일]")
_SHAPE = re.compile(r"[a-z\d][a-z\d ,./:_-]*", re.ASCII)
_ISO_DAY = re.compile(r"((?:1[6-9]|2[0-2])\d\d)-(\d\d)-(\d\d)(?:[ T]00:00:00)?", re.ASCII)
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class Stamp(NamedTuple):
    """A day, month, quarter or year (``unit`` D, M, Q or Y). ``year`` may have two digits."""

    year: int
    month: int
    day: int
    unit: str

    def date(self, pivot: int = CENTURY_PIVOT) -> datetime.date:
        """The first day it covers; two-digit years from ``pivot`` on are the 1900s."""
        century = 0 if self.year >= 100 else 1900 if self.year >= pivot else 2000
        return datetime.date(century + self.year, self.month, self.day)


def parse_month(text: str) -> pd.Period:
    """The month in any spelling. Of ``12/1/2007`` the reading with day 1 is taken."""
    stamps = {stamp for stamp in readings(text).values() if stamp.unit in "DM"}
    stamps = {stamp for stamp in stamps if stamp.day == 1} or stamps
    day = _only({stamp.date().replace(day=1) for stamp in stamps}, text, "month", "YYYY-MM")
    return pd.Period(day, freq="M")


def parse_day(text: str) -> datetime.date:
    """The day in any spelling that leaves no doubt: ``03/04/2020`` is refused."""
    days = {stamp.date() for stamp in readings(text).values() if stamp.unit == "D"}
    return _only(days, text, "day", "YYYY-MM-DD")


def _only(days: set[datetime.date], text: str, unit: str, pattern: str) -> datetime.date:
    if not days:
        raise InputError(f"{shown(text)} is not a {unit}; write it as {pattern}")
    if len(days) > 1:
        choices = " or ".join(day.isoformat()[: len(pattern)] for day in sorted(days))
        raise InputError(f"{shown(text)} could be {choices}; write it as {pattern}")
    return days.pop()


def readings(text: str) -> dict[str, Stamp]:
    """What the text means under each of ``ORDERS`` that fits it; empty if it is no date."""
    return _readings(text.strip().lower()) if len(text) <= 60 else {}


def packed_readings(texts: Sequence[str]) -> Ints:
    """(texts, orders): each reading as the number UYYYYMMDD, or 0. U counts in ``UNITS``."""
    packed = np.zeros((len(texts), len(ORDERS)), np.int64)
    spelt = []
    for index, text in enumerate(texts):
        # Every month has 28 days, so most of a long daily file needs no closer look.
        if (iso := _ISO_DAY.fullmatch(text)) and "01" <= iso[2] <= "12" and "01" <= iso[3] <= "28":
            packed[index] = int(f"1{iso[1]}{iso[2]}{iso[3]}")
        else:
            spelt.append(index)
    check_count(len(spelt), MAX_SPELT_DATES, "different dates not written as YYYY-MM-DD")
    for index in spelt:
        for order, (year, month, day, unit) in readings(texts[index]).items():
            number = UNITS.index(unit) * 10**8 + year * 10**4 + month * 100 + day
            packed[index, ORDERS.index(order)] = number
    return packed


@lru_cache(maxsize=4096)  # finding the layout and reading the calendar ask about the same cells
def _readings(text: str) -> dict[str, Stamp]:
    if not text.isascii():
        text = unicodedata.normalize("NFKD", _FILLER.sub(" ", text))
        text = re.sub(r"[\u0300-\u036f]", "", re.sub(r"[\u2010-\u2015\u2212]", "-", text))
    text = _FILLER.sub(" ", _WEEKDAY.sub("", _TIME.sub("", text))).strip(" ,")
    if not _SHAPE.fullmatch(text):
        return {}
    if digits := re.fullmatch(r"(\d{4,8})(?:\.0)?", text):
        return _under_every_order(_from_digits(digits[1]))
    parts = re.findall(r"\d+|[a-z]+", text)
    words = [part for part in parts if part.isalpha()]
    figures = [part for part in parts if part.isdigit()]
    if not words:
        return _from_figures(figures, text)
    if len(words) > 1:
        return {}
    if words[0] in {"m", "q"} and len(figures) == 2:
        year, part = figures if len(figures[0]) == 4 or len(figures[1]) == 1 else figures[::-1]
        if words[0] == "q":
            return _under_every_order(_stamp(year, 3 * int(part) - 2, 1, "Q"))
        return _under_every_order(_stamp(year, int(part), 1, "M") if len(year) == 4 else None)
    month = month_number(words[0])
    if len(figures) == 1:
        return _under_every_order(_stamp(figures[0].zfill(2), month, 1, "M"))
    if len(figures) == 2:
        year, day = figures if len(figures[0]) == 4 else figures[::-1]
        return _under_every_order(_stamp(year, month, int(day), "D"))
    return {}


def _from_digits(digits: str) -> Stamp | None:
    if len(digits) == 5:
        day = _EXCEL_EPOCH + datetime.timedelta(days=int(digits))
        return Stamp(day.year, day.month, day.day, "D")
    unit = {4: "Y", 6: "M", 8: "D"}.get(len(digits))
    return _stamp(digits[:4], int(digits[4:6] or 1), int(digits[6:] or 1), unit) if unit else None


def _from_figures(figures: list[str], text: str) -> dict[str, Stamp]:
    found: dict[str, Stamp | None] = {}
    if len(figures) == 2:
        first, second = figures
        if len(first) == 4 or len(second) == 4:
            year, month = figures if len(first) == 4 else figures[::-1]
            return _under_every_order(_stamp(year, int(month), 1, "M") if len(month) < 3 else None)
        if "/" in text or "-" in text:  # with a point or comma it is a plain number
            found["mdy"] = found["dmy"] = _stamp(second, int(first), 1, "M")
            found["ymd"] = _stamp(first, int(second), 1, "M")
    elif len(figures) == 3:
        first, second, third = figures
        if len(first) == 4:
            return _under_every_order(_stamp(first, int(second), int(third), "D"))
        found["mdy"] = _stamp(third, int(first), int(second), "D")
        found["dmy"] = _stamp(third, int(second), int(first), "D")
        if len(second) == len(third) == 2:
            found["ymd"] = _stamp(first, int(second), int(third), "D")
    return {order: stamp for order, stamp in found.items() if stamp}


def _under_every_order(stamp: Stamp | None) -> dict[str, Stamp]:
    return dict.fromkeys(ORDERS, stamp) if stamp else {}


def _stamp(year: str, month: int, day: int, unit: str) -> Stamp | None:
    if len(year) != 2 and not (len(year) == 4 and 1600 <= int(year) < 2300):
        return None
    stamp = Stamp(int(year), month, day, unit)
    try:
        stamp.date()
    except (ValueError, OverflowError):
        return None
    return stamp
