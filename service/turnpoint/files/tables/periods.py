"""A column of dates as a regular calendar: order of day and month, century and frequency."""

import re
from collections.abc import Sequence
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from regimefactor.arrays import Ints
from turnpoint.errors import InputError
from turnpoint.files.tables.bounds import MAX_SPELT_DATES
from turnpoint.files.tables.dates import CENTURY_PIVOT, UNITS, packed_readings
from turnpoint.files.tables.messages import shown
from turnpoint.files.tables.steps import UNIT_NAMES, Place, check_steps, frequency_of, unit_of

_UTC_EVENING = re.compile(r".*-(?:28|29|30|31)[T ](?:1[3-9]|2\d):[03]0\S* ?(?:Z|UTC|\+00:?00)")
_YEAR_AND_PART = re.compile(r"(\d{4})(?:([.,:])(\d{1,15}))?")


class _Stamps(NamedTuple):
    """A column of dates under one order of day and month. ``unit`` counts in ``UNITS``."""

    unit: Ints
    year: Ints
    month: Ints
    day: Ints

    @classmethod
    def of(cls, packed: Ints) -> "_Stamps":
        return cls(packed // 10**8, packed // 10**4 % 10**4, packed // 100 % 100, packed % 100)


def read_periods(
    cells: Sequence[str], where: Place, warnings: list[str], packed: Ints | None = None
) -> pd.PeriodIndex:
    """Give each cell its period, by the one reading under which the dates neither repeat nor skip.

    That settles ``01/02/1959`` even when no day exceeds 12: read the wrong way round, monthly
    dates are twelve days of each January. ``where(i)`` names cell ``i`` in a refusal, and
    ``packed`` is the cells' ``packed_readings`` if the caller has them.
    """
    if all(map(_UTC_EVENING.fullmatch, cells)):
        raise InputError(
            f"{where(0)}: {shown(cells[0])} may be local midnight of the next month; "
            "write the dates without a time zone"
        )
    respelt = _respell(cells)
    if packed is None or respelt is not cells:
        packed = packed_readings(respelt)
    counts = np.count_nonzero(packed, axis=0)
    orders = np.flatnonzero(counts == counts.max())
    if counts.max() < len(cells):
        index = int(packed[:, orders[0]].argmin())
        other_order = "puts day and month in another order than the rest"
        cause = other_order if packed[index].any() else "is not a date"
        raise InputError(f"{where(index)}: {shown(cells[index])} {cause}")
    distinct = {packed[:, order].tobytes(): order for order in orders}.values()
    columns = [_Stamps.of(packed[:, order]) for order in distinct]
    if len(columns) == 1 and _is_swapped(columns[0]):
        columns = [columns[0]._replace(month=columns[0].day, day=columns[0].month)]
        warnings.append(
            "every date is among the first twelve days of a January, as when a spreadsheet "
            "swaps day and month; the days were read as months"
        )
    # Should all readings fail, the one that spreads over most months has the telling error.
    columns.sort(key=lambda column: -len(np.unique(12 * column.year + column.month)))
    found: list[pd.PeriodIndex] = []
    errors: list[InputError] = []
    for column in columns:
        try:
            found.append(_regular(column, where))
        except InputError as error:
            errors.append(error)
    # A rival reading as days must not hide a month that is repeated or skipped.
    if not found or (errors and unit_of(found[0]) == "day" and _all_firsts(columns[0])):
        raise errors[0]
    best = found[0]
    for rival in found[1:]:
        if rival.equals(best):
            continue
        if unit_of(rival) == unit_of(best):
            index = int((rival != best).argmax())
            raise InputError(
                f"{where(index)}: {shown(cells[index])} could be {best[index]} or "
                f"{rival[index]}; write the dates as YYYY-MM-DD"
            )
        warnings.append(f"the dates could also be {unit_of(rival)}s; {_span(best)}")
    if re.fullmatch(r"\d{5}(\.0)?", cells[0]) and not _all_firsts(columns[0]):
        # Other programs count days from 1904, 1960 or 1970, which lands near a month's end.
        warnings.append(f"the dates were taken for Excel serial numbers; {_span(best)}")
    return best


def _span(periods: pd.PeriodIndex) -> str:
    return f"they were read as the {unit_of(periods)}s {periods.min()} to {periods.max()}"


def _all_firsts(stamps: _Stamps) -> bool:
    return bool((stamps.day == 1).all())


def _respell(cells: Sequence[str]) -> Sequence[str]:
    """Spell out the forms of year and fraction that only a whole column can tell apart."""
    matches = takewhile(bool, map(_YEAR_AND_PART.fullmatch, islice(cells, MAX_SPELT_DATES)))
    parts = [(match[1], match[2], match[3] or "0") for match in matches if match]
    tails = {tail for _, _, tail in parts}
    if len(parts) < len(cells) or tails == {"0"}:
        return cells
    if {int(tail) for tail in tails} == {1, 2, 3, 4} and len(cells) > 4:
        return [f"{year}Q{int(tail)}" for year, _, tail in parts]
    if any(mark == ":" for _, mark, _ in parts):
        return cells
    twelfths = [12 * float(f"0.{tail}") for _, _, tail in parts]
    if all(abs(twelfth - round(twelfth)) < 0.05 for twelfth in twelfths):
        return [f"{part[0]}-{round(t) + 1}" for part, t in zip(parts, twelfths, strict=True)]
    if any(tail.startswith("0") for tail in tails):  # stored as a number, 1959.10 became 1959.1
        return [f"{year}-{tail.ljust(2, '0')}" for year, _, tail in parts]
    return cells


def _is_swapped(stamps: _Stamps) -> bool:
    if not ((stamps.unit == UNITS.index("D")) & (stamps.month == 1) & (stamps.day <= 12)).all():
        return False
    return 1 < len(np.unique(stamps.year)) < len(np.unique(12 * stamps.year + stamps.day)) / 2


def _regular(stamps: _Stamps, where: Place) -> pd.PeriodIndex:
    kinds = np.maximum(stamps.unit, UNITS.index("M"))
    kind = UNITS[np.bincount(kinds).argmax()]
    for index in np.flatnonzero(kinds != UNITS.index(kind))[:1].tolist():
        raise InputError(
            f"{where(index)}: a {UNIT_NAMES[UNITS[kinds[index]]]} among {UNIT_NAMES[kind]}s"
        )
    # A run of two-digit years that passes through 58 and 59 began before 1959.
    years = set(np.unique(stamps.year).tolist())
    pivot = CENTURY_PIVOT
    while pivot in years and pivot - 1 in years:
        pivot -= 1
    year = stamps.year + np.select([stamps.year >= 100, stamps.year >= pivot], [0, 1900], 2000)
    months = (12 * (year - 1970) + stamps.month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (stamps.day - 1)
    if (days.astype("datetime64[M]") != months).any():  # 29 February of a year 00 that is now 1900
        raise InputError(f"{where(0)}: write the years with four digits")
    frequency = kind if kind != "M" else frequency_of(days.astype(np.int64), where)
    periods = pd.DatetimeIndex(days.astype("datetime64[s]")).to_period(frequency)
    check_steps(periods, where)
    return periods
