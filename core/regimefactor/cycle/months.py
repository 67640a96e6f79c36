"""Months as ``YYYY-MM`` text, which sorts in time order and needs no heavy import."""

import re
from datetime import date
from functools import lru_cache

MONTH_PATTERN = r"^[12][0-9]{3}-(0[1-9]|1[0-2])$"
_MONTH = re.compile(MONTH_PATTERN)


def checked_month(month: object) -> str:
    """The text of a string or monthly Period, or a ValueError."""
    if not _MONTH.fullmatch(str(month)):
        raise ValueError(f"{str(month)!r} is not a month: write YYYY-MM, as in 2020-03")
    return str(month)


def month_of(day: date) -> str:
    return f"{day.year:04d}-{day.month:02d}"


def shift(month: str, by: int) -> str:
    return _month(_count(month) + by)


def between(earlier: str, later: str) -> int:
    """The number of months from one to the other; negative if they are the other way round."""
    return _count(later) - _count(earlier)


def span(first: str, last: str) -> list[str]:
    """Every month from ``first`` through ``last``."""
    return list(map(_month, range(_count(first), _count(last) + 1)))


@lru_cache(maxsize=4096)
def _count(month: str) -> int:
    return int(month[:4]) * 12 + int(month[5:7]) - 1


@lru_cache(maxsize=4096)
def _month(count: int) -> str:
    return f"{count // 12:04d}-{count % 12 + 1:02d}"
