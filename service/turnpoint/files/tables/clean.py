"""The fast path, for monthly files laid out as FRED-MD publishes them.

At the first surprise it gives the file up to ``forgiving``, which is the
definition of what a file means.
"""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from turnpoint.files.catalog import identity
from turnpoint.files.tables.bounds import MAX_COLUMNS
from turnpoint.files.tables.header import DATE_NAMES, key, tidy
from turnpoint.files.tables.panel import Panel

#: Under this size, loading the compiled loop would cost more than it could save.
MIN_BYTES = 30_000
#: No vintage is near this size. Over it, Numba and the work arrays would take too much memory.
MAX_BYTES = 2_000_000
_MOST_LEFT = 150_000

_TOP = re.compile(rb"((?:sas)?date(?:,[A-Za-z][\w&:. -]*)+)\r?\nTransform:((?:,[1-7])+)\r?\n")
_FLOAT = re.compile(rb"-?\d+(?:\.\d+)?(?:[eE][-+]?\d\d?)?")


def parse_clean(data: bytes) -> Panel | None:
    """The panel, or None if the file needs the forgiving path."""
    if not MIN_BYTES <= len(data) <= MAX_BYTES or not data.endswith(b"\n"):
        return None
    if not (top := _TOP.match(data)) or top[1].count(b",") >= MAX_COLUMNS:
        return None
    names = list(_names(top[1]))
    codes: list[int | None] = [int(code) for code in top[2].split(b",")[1:]]
    # Downloads often end in rows of bare commas.
    stop = data.index(b"\n", len(data.rstrip(b",\r\n"))) + 1
    text = np.frombuffer(data, np.uint8)[top.end() : stop]
    n_rows = int(np.count_nonzero(text == ord("\n")))
    if len(codes) != len(names):
        return None
    # Within one year the order of day and month is in doubt.
    if n_rows <= 12 or n_rows * len(names) > len(text):
        return None

    from turnpoint.files.tables.scan import scan

    dates = np.empty((n_rows, 3), np.int64)
    values = np.empty((n_rows, len(names)))
    rest = np.empty((values.size, 3), np.int64)
    left = scan(text, dates, values, rest)
    if left < 0:
        return None
    if left > _MOST_LEFT:
        return None
    for index, start, end in rest[:left].tolist():
        cell = data[top.end() + start : top.end() + end]
        if len(cell) > 100 or not _FLOAT.fullmatch(cell):
            return None
        values.flat[index] = float(cell)

    year, month, day = dates.T if dates[0, 0] > 12 else dates.T[[2, 0, 1]]
    ordinals = 12 * (year - 1970) + month - 1
    valid = (day == 1) & (month >= 1) & (month <= 12) & (year >= 1900) & (year < 2300)
    if not valid.all() or (np.diff(ordinals) != 1).any():
        return None
    columns = list(range(1, len(names) + 1))
    periods = pd.PeriodIndex.from_ordinals(ordinals, freq="M")
    return Panel(names, values, periods, codes, np.arange(3, n_rows + 3), columns, [])


@lru_cache(maxsize=4)  # consecutive vintages nearly always share their header
def _names(header: bytes) -> tuple[str, ...]:
    """The series' names, or none if any needs a closer look."""
    names = tuple(tidy(name) for name in header.decode().split(",")[1:])
    distinct = len({identity(name) for name in names}) == len(names)
    return names if distinct and all(names) and not DATE_NAMES & {*map(key, names)} else ()
