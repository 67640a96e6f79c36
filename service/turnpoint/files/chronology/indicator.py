"""Series that are 1 in a recession and 0 outside one, such as FRED's USREC."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from turnpoint.errors import InputError
from turnpoint.files.chronology.headings import phase_labelled, phase_named
from turnpoint.files.chronology.lines import QUARTERLY, Page
from turnpoint.files.chronology.soundness import Found, check_length, recession_at
from turnpoint.files.tables.grid import Row
from turnpoint.files.tables.messages import place, shown
from turnpoint.files.tables.numbers import is_missing
from turnpoint.files.tables.periods import read_periods
from turnpoint.files.tables.steps import unit_of

_NUMBER = re.compile(r"([01])(?:[.,]0+)?")
_WORDS = {"true": 1, "yes": 1, "recession": 1, "false": 0, "no": 0, "expansion": 0}
# FRED's names end in M where the ones include the peak, and in P where they also omit the trough.
_FRED_NAME = re.compile(r"[A-Z0-9]+RECD?([MP])", re.IGNORECASE)
_FEWEST_ROWS = 3


def read_indicator(page: Page) -> tuple[Found, str] | None:
    """The recessions and the last month, or None unless most rows hold one date and a 0 or 1."""
    rows = page.dated_rows[:: len(page.dated_rows) // 200 + 1]
    single = [row for row in rows if len(page.dated[row.number]) == 1]
    counts = Counter(j for row in single for j, c in enumerate(row.cells) if _state(c) is not None)
    flags = [j for j, count in counts.items() if 2 * count > len(rows)]
    if len(rows) < _FEWEST_ROWS or not flags:
        return None
    if len(flags) > 1:
        raise InputError("several columns hold zeros and ones; keep only the recession indicator")
    (flag,) = flags
    ((dates, _),) = Counter(page.dated[row.number][0] for row in single).most_common(1)
    start = next(row.number for row in page.dated_rows if _state(row.cell(flag)) is not None)
    titles = [row for row in page.rows if row.number < start and not page.dated[row.number]]
    header = next((row for row in titles[::-1] if row.cell(flag)[:1].isalpha()), None)
    name = header.cell(flag) if header else ""
    if phase_named(name) == "expansion":
        raise InputError(f"the column {shown(name)} marks expansions; it must be 1 in recessions")
    body = page.rows_of_data(header.number if header else 0, [dates])
    if not body:
        return None
    page.account_for(body, header, [dates])
    for row in page.rows:
        if row is not header and _state(row.cell(flag)) is not None and is_missing(row.cell(dates)):
            raise InputError(f"{place(row.number, dates)}: the date is missing")
    table = _by_month(body, dates, flag, page.warnings)
    through = str(table.index[-1])
    if table["state"].iloc[-1]:
        page.warnings.append(
            f"the indicator stops in {through}, during a recession; later months are unknown, and "
            "are neither learnt from nor scored"
        )
    return _recessions(table, name, page.warnings), through


def _state(cell: str) -> int | None:
    if number := _NUMBER.fullmatch(cell):
        return int(number[1])
    return _WORDS.get(cell.lower(), _WORDS.get(phase_labelled(cell[:20]) or ""))


def _by_month(body: list[Row], dates: int, flag: int, warnings: list[str]) -> pd.DataFrame:
    """Each month's ``state`` and row ``number``, oldest first."""
    cells = [row.cell(dates) for row in body]
    periods = read_periods(cells, lambda i: place(body[i].number, dates), warnings)
    if (unit := unit_of(periods)) not in ("quarter", "month", "day"):
        raise InputError(
            f"this 0/1 indicator has a row for each {unit}; it needs one for each month or quarter"
        )
    if unit == "quarter" and QUARTERLY not in warnings:
        warnings.append(QUARTERLY)
    order = periods.argsort().tolist()
    held = [at for at, i in enumerate(order) if not is_missing(body[i].cell(flag))]
    if not held:
        raise InputError("the 0/1 indicator has no values")
    if empty := len(order) - (held[-1] + 1 - held[0]):
        warnings.append(f"rows without a value at the start or end were left out ({empty})")
    order = order[held[0] : held[-1] + 1]
    rows = [body[i] for i in order]
    states = [_state(row.cell(flag)) for row in rows]
    if None in states:
        row = rows[states.index(None)]
        raise InputError(f"{place(row.number, flag)}: {shown(row.cell(flag))} is neither 0 nor 1")
    months = periods[order].asfreq("M")
    table = pd.DataFrame({"state": states, "number": [row.number for row in rows]}, months)
    repeats = months.duplicated()
    for number in table["number"][repeats & (table["state"].diff() != 0)].head(1):
        raise InputError(f"row {number}: the indicator changes within a month; give monthly values")
    return table[~repeats]


def _recessions(table: pd.DataFrame, name: str, warnings: list[str]) -> Found:
    fred = _FRED_NAME.fullmatch(name)
    method = fred[1].upper() if fred else ""
    months, numbers = table.index, table["number"].tolist()
    edges = np.flatnonzero(np.diff(table["state"], prepend=0, append=0)).reshape(-1, 2)
    check_length(len(edges))
    found = []
    for first, after in edges.tolist():
        if first == 0:
            warnings.append(
                f"the indicator starts in a recession, whose peak it does not show; the months "
                f"to {months[after - 1]} were left out"
            )
            continue
        peak = months[first if method else first - 1]
        trough = None if after == len(months) else str(months[after - (method != "P")])
        found.append(recession_at(numbers[first], str(peak), trough))
    return found
